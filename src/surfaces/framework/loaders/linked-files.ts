import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import type { TileResult } from "../../../pipeline/options/tile-options.js";
import { note } from "../../report/output.js";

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
