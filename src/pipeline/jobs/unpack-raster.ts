import { naming } from "../../core/errors.js";
import type { Window } from "../../core/raster/window.js";
import type { RasterFile } from "../../steps/raster/open.js";
import { unpackWindow } from "../../steps/raster/unpack.js";
import type { Source } from "../../steps/read/source.js";
import { keep, type Shelf } from "../cache/entry.js";
import { checkUnchanged, type Stamp } from "../cache/stamps.js";

interface UnpackJob {
  shelf: Shelf;
  key: string;
  stamps: Stamp[];
  source: Source;
  file: RasterFile;
  window: Window;
}

export async function run({ shelf, key, stamps, source, file, window }: UnpackJob) {
  const entry = await keep(shelf, key, (sink) => naming(source.label, unpackWindow(source, file, window, sink)));
  checkUnchanged(stamps);
  return entry;
}
