import type { Bounds } from "../shapes.js";

export const emptyBounds = (): Bounds => [Infinity, Infinity, -Infinity, -Infinity];

/** The bounds stored `index` places into an array of four numbers each. */
export function boundsAt(boxes: ArrayLike<number>, index: number): Bounds {
  return [boxes[4 * index], boxes[4 * index + 1], boxes[4 * index + 2], boxes[4 * index + 3]];
}

/** The bounds of the x, y pairs from index `start` up to `end`. */
export function boundsOf(coords: Float64Array, start = 0, end = coords.length): Bounds {
  const bounds = emptyBounds();
  for (let at = start; at < end; at += 2) {
    const x = coords[at];
    const y = coords[at + 1];
    if (x < bounds[0]) bounds[0] = x;
    if (y < bounds[1]) bounds[1] = y;
    if (x > bounds[2]) bounds[2] = x;
    if (y > bounds[3]) bounds[3] = y;
  }
  return bounds;
}

/** Grows `bounds` in place. */
export function extendBounds(bounds: Bounds, other: Bounds): Bounds {
  if (other[0] < bounds[0]) bounds[0] = other[0];
  if (other[1] < bounds[1]) bounds[1] = other[1];
  if (other[2] > bounds[2]) bounds[2] = other[2];
  if (other[3] > bounds[3]) bounds[3] = other[3];
  return bounds;
}

export function padBounds([minX, minY, maxX, maxY]: Bounds, x: number, y = x): Bounds {
  return [minX - x, minY - y, maxX + x, maxY + y];
}

export function shiftBounds([minX, minY, maxX, maxY]: Bounds, x: number): Bounds {
  return [minX + x, minY, maxX + x, maxY];
}

/** Edges count. */
export function boundsMeet(a: Bounds, b: Bounds): boolean {
  return a[0] <= b[2] && a[2] >= b[0] && a[1] <= b[3] && a[3] >= b[1];
}

export function boundsWithin(inner: Bounds, outer: Bounds): boolean {
  return inner[0] >= outer[0] && inner[1] >= outer[1] && inner[2] <= outer[2] && inner[3] <= outer[3];
}
