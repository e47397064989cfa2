import { TilestageError } from "../../core/errors.js";
import { layerName } from "../../steps/read/find.js";
import { groupBy } from "../../steps/read/group-by.js";
import { isUrl } from "../../steps/read/names.js";
import { isRaster } from "../../steps/read/rasters.js";
import type { Source } from "../../steps/read/source.js";
import type { RasterSources } from "../raster/open-rasters.js";

/** Whether the sources of one layer are rasters. They cannot be both. */
export function areRasters(name: string, sources: Source[]): boolean {
  const [raster, other] = [sources.find(isRaster), sources.find((source) => !isRaster(source))];
  if (!raster || !other) return !!raster;
  const problem = `The layer "${name}" has both a raster, ${raster.label}, and features, ${other.label}.`;
  throw new TilestageError("config", { problem, remedy: "Put them in two layers." });
}

/** A layer for each file, and one for those of a folder or glob. `taken` are the names of other layers. */
export function nameRasters(sources: Source[], taken: string[]): RasterSources[] {
  return Array.from(groupBy(sources, layerName), ([name, group]) => ({
    name: taken.includes(name) ? group[0].label : name,
    sources: group,
  }));
}

export function rasterInPlace(name: string | undefined, source: unknown): RasterSources {
  const [url, ...more] = [source].flat();
  if (typeof url === "string" && more.length === 0 && isUrl(url) && /^http/i.test(url)) {
    const path = url.replace(/[?#].*/s, "");
    return { name: name ?? layerName({ path, label: "", files: [] }), sources: [], url };
  }
  const [problem, remedy] = [
    "`raster.inPlace` needs one URL as the source.",
    "Leave it out, to have the raster tiled.",
  ];
  throw new TilestageError("config", { place: name && `layers.${name}`, problem, remedy });
}
