// Each pixel is decoded once, into squares on disk. A tile then reads only the squares under it, whatever the file's layout.
import { readFileSync } from "node:fs";
import { damaged } from "../../core/raster/tiff.js";
import { type Pixels, readWindow, type Window } from "../../core/raster/window.js";
import type { Source } from "../read/source.js";
import type { Sink } from "../store/segment.js";
import type { NumbersPart } from "../summarize/numbers.js";
import { CODECS, decodePicture } from "./codecs.js";
import { levelsOf, type RasterFile } from "./open.js";
import { surveyPixels } from "./survey.js";

export const CHUNK_BITS = 8;
export const CHUNK = 1 << CHUNK_BITS;
const WINDOW_PIXELS = 1 << 21;

export interface Unpacked {
  window: Window;
  /** The name of the chunks' typed array. */
  type: string;
  /** Where each of the window's chunks is in the file, row by row; -1 for one with no data. */
  offsets: number[];
  /** By band. */
  survey: (NumbersPart | undefined)[];
}

/** The jobs that cover a file: whole chunks, and where it can be, whole blocks. */
export function windowsOf({ width, height, block }: RasterFile): Window[] {
  const roundUp = (size: number, unit: number) => Math.ceil(size / unit) * unit;
  const [unitAcross, unitDown] = block.map((size) => roundUp(size, CHUNK));
  const across = Math.min(width, roundUp(WINDOW_PIXELS / unitDown, unitAcross));
  const down = roundUp(WINDOW_PIXELS / across, unitDown);
  const windows: Window[] = [];
  for (let top = 0; top < height; top += down)
    for (let left = 0; left < width; left += across)
      windows.push([left, top, Math.min(across, width - left), Math.min(down, height - top)]);
  return windows;
}

export async function unpackWindow(source: Source, file: RasterFile, window: Window, sink: Sink): Promise<Unpacked> {
  const pixels =
    file.format === "geotiff"
      ? await readWindow((await levelsOf(source)).levels[0], file.reading, window, CODECS)
      : await readPicture(source, file.format, file.reading.noData);
  const [, , width, height] = window;
  const chunk = new (pixels.constructor as Uint32ArrayConstructor)(CHUNK * CHUNK);
  const blank = pixels instanceof Uint32Array ? 0 : NaN;
  const offsets: number[] = [];
  for (let top = 0; top < height; top += CHUNK) {
    for (let left = 0; left < width; left += CHUNK) {
      chunk.fill(blank);
      for (let row = top; row < Math.min(height, top + CHUNK); row++)
        chunk.set(
          pixels.subarray(row * width + left, row * width + Math.min(width, left + CHUNK)),
          (row - top) * CHUNK,
        );
      offsets.push(chunk.some((pixel) => !Object.is(pixel, blank)) ? sink.write(new Uint8Array(chunk.buffer)) : -1);
    }
  }
  return { window, type: pixels.constructor.name, offsets, survey: surveyPixels(pixels) };
}

async function readPicture({ path }: Source, format: "png" | "jpeg", noData = NaN): Promise<Pixels> {
  const rgba = await decodePicture(readFileSync(path), format).catch(() => {
    throw damaged(`This ${format.toUpperCase()} cannot be decoded.`);
  });
  const colors = new Uint32Array(rgba.buffer, rgba.byteOffset, rgba.length / 4);
  const clear = 0x010101 * noData;
  for (let at = 0; at < colors.length; at++)
    if (colors[at] >>> 24 === 0 || (colors[at] & 0xffffff) === clear) colors[at] = 0;
  return colors;
}
