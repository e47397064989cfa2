// Which files are rasters, and so are not for the readers of features.
import { TilestageError } from "../../core/errors.js";
import { isTiff } from "../../core/raster/tiff.js";
import { readRange } from "./files.js";
import { isKnown } from "./formats.js";
import { statOf } from "./glob.js";
import { PICTURE, TIFF } from "./names.js";
import type { Source } from "./source.js";

/** For what reads only features. */
export class IsRaster extends TilestageError {
  constructor(file: string) {
    super("input", {
      file,
      problem: "This is a raster, and has no features.",
      remedy: "`tile` and `serve` read rasters.",
    });
  }
}

/** Of a file that was asked for. */
export function isRaster({ path }: Source): boolean {
  if (TIFF.test(path) || PICTURE.test(path)) return true;
  try {
    return !isKnown(path) && !!statOf(path)?.isFile() && isTiff(readRange(path, 0, 4));
  } catch {
    // Whoever opens it says why it cannot be read.
    return false;
  }
}

/** Those among files that nobody named. Most pictures are not maps, so one needs a world file, or to be `wanted`. */
export function rastersAmong(paths: string[], wanted?: (path: string) => boolean): string[] {
  const stemOf = (path: string) => path.replace(/\.\w+$/, "").toLowerCase();
  const placed = new Set(paths.filter((path) => /\.(pgw|pngw|jgw|jpe?gw|wld)$/i.test(path)).map(stemOf));
  return paths.filter(
    (path) => TIFF.test(path) || (PICTURE.test(path) && (placed.has(stemOf(path)) || wanted?.(path))),
  );
}
