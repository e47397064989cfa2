// A tile at half its size, which is a quarter of the tile above it.
import { TILE_SIZE } from "../../core/raster/values.js";
import type { RasterDescription } from "../../core/summary/rasters.js";

/** A tile's packed colours, or its values' codes with their fractions. In both, 0 is no data. */
export type Plane = Uint32Array | Float32Array;

export const HALF = TILE_SIZE / 2;

export const newPlane = (kind: RasterDescription["kind"], size: number): Plane =>
  new (kind === "picture" ? Uint32Array : Float32Array)(size * size);

/** A pixel has data if any of its four has, so that a small raster stays in sight. */
export function halve(plane: Plane, kind: RasterDescription["kind"]): Plane {
  const half = newPlane(kind, HALF);
  const combine = kind === "picture" ? meanColor : kind === "classes" ? commonest : meanValue;
  // Signed, which V8 need not box.
  const four = plane instanceof Uint32Array ? new Int32Array(plane.buffer) : plane;
  for (let row = 0, to = 0; row < HALF; row++) {
    for (let from = 2 * row * TILE_SIZE, end = from + TILE_SIZE; from < end; from += 2)
      half[to++] = combine(four[from], four[from + 1], four[from + TILE_SIZE], four[from + TILE_SIZE + 1]);
  }
  return half;
}

function meanValue(a: number, b: number, c: number, d: number): number {
  return (a + b + c + d) / (+(a > 0) + +(b > 0) + +(c > 0) + +(d > 0) || 1);
}

function commonest(a: number, b: number, c: number, d: number): number {
  if (a && (a === b || a === c || a === d)) return a;
  if (b && (b === c || b === d)) return b;
  return c && c === d ? c : a || b || c || d;
}

/** Each colour weighs as much as it is opaque. */
function meanColor(a: number, b: number, c: number, d: number): number {
  if ((a & b & c & d) >>> 24 === 255) {
    const redAndBlue = ((a & 0xff00ff) + (b & 0xff00ff) + (c & 0xff00ff) + (d & 0xff00ff) + 0x020002) >> 2;
    const green = ((a & 0xff00) + (b & 0xff00) + (c & 0xff00) + (d & 0xff00) + 0x0200) >> 2;
    return (redAndBlue & 0xff00ff) | (green & 0xff00) | (0xff << 24);
  }
  const weight = (a >>> 24) + (b >>> 24) + (c >>> 24) + (d >>> 24);
  let mean = Math.ceil(weight / 4) << 24;
  for (let shift = 0; weight > 0 && shift < 24; shift += 8) {
    const part = (color: number) => ((color >> shift) & 255) * (color >>> 24);
    mean |= Math.round((part(a) + part(b) + part(c) + part(d)) / weight) << shift;
  }
  return mean;
}
