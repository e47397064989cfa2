import type { Bounds } from "../shapes.js";

/** The bounds that hold nothing, and that any others extend. */
export const emptyBounds = (): Bounds => [Infinity, Infinity, -Infinity, -Infinity];

/** The bounds stored `index` places into an array of four numbers each. */
export function boundsAt(boxes: ArrayLike<number>, index: number): Bounds {
  return [boxes[4 * index], boxes[4 * index + 1], boxes[4 * index + 2], boxes[4 * index + 3]];
}

/** The bounds of the x, y pairs from index `start` up to `end`. */
export function boundsOf(coords: Float64Array, start = 0, end = coords.length): Bounds {
  const bounds = emptyBounds();
  coverVertices(bounds, coords, start / 2, end / 2);
  return bounds;
}

/** Grows `box` to hold the vertices `start` up to `end`, moved east by `shift`. */
export function coverVertices(box: Bounds, coords: Float64Array, start: number, end: number, shift = 0): void {
  let west = box[0] - shift;
  let south = box[1];
  let east = box[2] - shift;
  let north = box[3];
  for (let at = 2 * start; at < 2 * end; at += 2) {
    const x = coords[at];
    const y = coords[at + 1];
    if (x < west) west = x;
    if (y < south) south = y;
    if (x > east) east = x;
    if (y > north) north = y;
  }
  box[0] = west + shift;
  box[1] = south;
  box[2] = east + shift;
  box[3] = north;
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
