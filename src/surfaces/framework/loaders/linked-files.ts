import { cpSync, existsSync, rmSync } from "node:fs";
import { join, posix } from "node:path";
import { hashFile } from "../../../pipeline/cache/digest.js";
import type { TileResult } from "../../../pipeline/options/tile-options.js";
import { note } from "../../report/output.js";
import { builtFolder, downloadsFolder } from "./runs.js";

/** The staged downloads and local basemaps that a summary links to: where each is on disk, by its path in the site. */
export function linkedFiles({ summary, downloads = [] }: TileResult, root: string): Record<string, string> {
  const files = Object.fromEntries(downloads.map(({ path, dir }) => [path, dir]));
  const { light, dark } = summary.site?.basemap || {};
  for (const basemap of new Set([light, dark])) {
    // Presets are one word, and URLs start with a scheme or a slash.
    if (typeof basemap !== "string" || !/[./]/.test(basemap) || /^(\w+:|\/)/.test(basemap)) continue;
    // For tiles named by a template, that is their folder.
    const path = posix.normalize(basemap.replace(/\?.*/, "").replace(/\/?[^/]*\{.*/, ""));
    if (path !== "." && !path.startsWith("..") && existsSync(join(root, path))) files[path] = join(root, path);
    else note(`Warning: the basemap ${basemap} is not in this project, so it is not published with the site.`);
  }
  return files;
}

/** Copies the layers' downloads out of the loader's passing folder, and gives them their paths in the site. */
export function keepDownloads(result: TileResult, { sourceRoot, loader }: { sourceRoot: string; loader: string }) {
  const folder = downloadsFolder(sourceRoot, loader);
  rmSync(folder, { recursive: true, force: true });
  if (!result.layerDownloads) return {};
  cpSync(result.layerDownloads, folder, { recursive: true });
  // A site may have several maps, each with a layer of one name.
  const name = loader.replaceAll("\\", "/").replace(/^data\/|\.[^/]*$/g, "");
  const downloads = result.summary.layers.flatMap((layer) => layer.downloads ?? []);
  return Object.fromEntries(
    downloads.map((download) => {
      const file = join(folder, download.path);
      return [(download.path = `downloads/${name}/${download.path}`), file];
    }),
  );
}

/** The same for the rasters' archives, which go beside the map's own under names that change with their bytes. */
export function keepRasters(
  { summary, rasters = [] }: TileResult,
  { sourceRoot, loader }: { sourceRoot: string; loader: string },
) {
  const beside = builtFolder(loader);
  const entries = (summary.rasters ?? [])
    .filter(({ path }) => path)
    .map((raster, at) => {
      raster.path = raster.path!.replace(/pmtiles$/, `${hashFile(rasters[at]).slice(0, 8)}.pmtiles`);
      const file = join(downloadsFolder(sourceRoot, loader), raster.path);
      cpSync(rasters[at], file);
      return [`${beside}/${raster.path}`, file] as const;
    });
  return Object.fromEntries(entries);
}
