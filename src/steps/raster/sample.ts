// How a raster's pixels get into a tile. The nearest pixel alone says whether there is data, and only pixels that have
// data are ever blended, so no data neither spreads nor tints its neighbours.
import { codeOf } from "../../core/raster/values.js";
import type { ValueEncoding } from "../../core/summary/rasters.js";
import { type Chunks, placeInChunk } from "./chunks.js";
import type { Placed } from "./source.js";
import { CHUNK } from "./unpack.js";
import type { DrawRun } from "./warp.js";

/** Values keep those of the nearest pixel, unless they are to be `smooth`, as shading needs. */
export function drawValues(
  codes: Float32Array,
  chunks: Chunks,
  { width, height }: Placed,
  encoding: ValueEncoding,
  smooth: boolean,
): DrawRun {
  return (at, count, x, y, xStep, yStep) => {
    for (const end = at + count; at < end; at++, x += xStep, y += yStep) {
      if (!(x >= 0 && y >= 0 && x < width && y < height)) continue;
      let value = chunks.at(x | 0, y | 0);
      if (Number.isNaN(value)) continue;
      if (smooth) {
        const [across, down] = [Math.max(0, x - 0.5), Math.max(0, y - 0.5)];
        const [column, row] = [across | 0, down | 0];
        const [next, below] = [Math.min(column + 1, width - 1), Math.min(row + 1, height - 1)];
        const share = across - column;
        const upper = chunks.at(column, row) * (1 - share) + chunks.at(next, row) * share;
        const lower = chunks.at(column, below) * (1 - share) + chunks.at(next, below) * share;
        if (!Number.isNaN(upper + lower)) value = upper + (lower - upper) * (down - row);
      }
      codes[at] = codeOf(value, encoding);
    }
  };
}

export function drawColors(plane: Uint32Array, chunks: Chunks, { width, height }: Placed): DrawRun {
  const colors = new Int32Array(plane.buffer);
  return (...run) => drawColorRun(colors, chunks, width, height, ...run);
}

function drawColorRun(
  colors: Int32Array,
  chunks: Chunks,
  width: number,
  height: number,
  at: number,
  count: number,
  x: number,
  y: number,
  xStep: number,
  yStep: number,
): void {
  for (const end = at + count; at < end; at++, x += xStep, y += yStep) {
    if (x >= 0.5 && y >= 0.5 && x < width - 0.5 && y < height - 0.5) {
      const column = (x - 0.5) | 0;
      const row = (y - 0.5) | 0;
      const chunk = chunks.chunkAt(column, row);
      const place = placeInChunk(column, row);
      const isInside = (column + 1) & (CHUNK - 1) && (row + 1) & (CHUNK - 1);
      const a = chunk[place];
      const b = isInside ? chunk[place + 1] : chunks.at(column + 1, row);
      const c = isInside ? chunk[place + CHUNK] : chunks.at(column, row + 1);
      const d = isInside ? chunk[place + CHUNK + 1] : chunks.at(column + 1, row + 1);
      if ((a & b & c & d) >> 24 === -1) {
        const across = ((x - 0.5 - column) * 256 + 0.5) | 0;
        colors[at] = blend(blend(a, b, across), blend(c, d, across), ((y - 0.5 - row) * 256 + 0.5) | 0);
        continue;
      }
    }
    if (!(x >= 0 && y >= 0 && x < width && y < height)) continue;
    const color = chunks.at(x | 0, y | 0);
    if (color >>> 24 >= colors[at] >>> 24) colors[at] = color;
  }
}

/** Two opaque colours, with so many 256ths of the second. Red and blue are far enough apart to share a sum. */
function blend(first: number, second: number, share: number): number {
  const redAndBlue = (Math.imul(first & 0xff00ff, 256 - share) + Math.imul(second & 0xff00ff, share) + 0x800080) >> 8;
  const green = (Math.imul(first & 0xff00, 256 - share) + Math.imul(second & 0xff00, share) + 0x8000) >> 8;
  return (redAndBlue & 0xff00ff) | (green & 0xff00) | (0xff << 24);
}
