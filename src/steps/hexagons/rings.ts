// Rings as x, y, x, y and so on, without their first vertex repeated.
import { signedArea } from "../../core/geometry/paths.js";
import { Outline } from "../../core/geometry/planar/outline.js";
import { POLYGON } from "../../core/geometry/shapes.js";

const ONE = {
  count: 1,
  types: Uint8Array.of(POLYGON),
  partStarts: Uint32Array.of(0, 1),
  ringStarts: Uint32Array.of(0, 1),
};

export function outlineOf(ring: Float64Array): Outline {
  return new Outline({ ...ONE, vertexStarts: Uint32Array.of(0, ring.length / 2), coords: ring }, 0);
}

export const areaOf = (ring: Float64Array) => Math.abs(signedArea(ring, 0, ring.length / 2));

export const moved = (ring: Float64Array, east: number) =>
  east === 0 ? ring : ring.map((value, at) => (at & 1 ? value : value + east));

/** What lies on one side of the line where x (axis 0) or y is `limit`. Its lobes stay joined along the line, with no area. */
export function cutRing(ring: Float64Array, axis: number, limit: number, side: 1 | -1): Float64Array {
  const kept: number[] = [];
  for (let at = 0, before = ring.length - 2; at < ring.length; before = at, at += 2) {
    const from = side * (ring[before + axis] - limit);
    const to = side * (ring[at + axis] - limit);
    if (from * to < 0) {
      const across = ring[before + 1 - axis] + ((ring[at + 1 - axis] - ring[before + 1 - axis]) * from) / (from - to);
      kept.push(axis ? across : limit, axis ? limit : across);
    }
    if (to >= 0) kept.push(ring[at], ring[at + 1]);
  }
  return Float64Array.from(kept);
}
