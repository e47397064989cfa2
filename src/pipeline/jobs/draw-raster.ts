import { drawBranch, type DrawnBranch, type RasterBranch, type RasterSettings } from "../../steps/raster/branch.js";
import { keep, recall, type Shelf } from "../cache/entry.js";

/** With no `branch`, it only looks in the cache. */
export function run({
  shelf,
  key,
  branch,
  settings,
}: {
  shelf: Shelf;
  key: string;
  branch?: RasterBranch;
  settings: RasterSettings;
}) {
  return branch ? keep(shelf, key, (sink) => drawBranch(branch, settings, sink)) : recall<DrawnBranch>(shelf, key);
}
