import type { Bounds } from "./shapes.js";

/** The box that holds nothing, and that any box extends. */
export function emptyBox(): Bounds {
  return [Infinity, Infinity, -Infinity, -Infinity];
}

/** Grows `box` to hold `other`, moved east by `shift`. */
export function extendBox(box: Bounds, other: Bounds, shift = 0): void {
  if (other[0] + shift < box[0]) box[0] = other[0] + shift;
  if (other[1] < box[1]) box[1] = other[1];
  if (other[2] + shift > box[2]) box[2] = other[2] + shift;
  if (other[3] > box[3]) box[3] = other[3];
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

/** The whole turns, in degrees, that bring a longitude within 180 of another. */
export function turnsToward(longitude: number, target: number): number {
  return Math.abs(longitude - target) <= 180 ? 0 : 360 * Math.round((target - longitude) / 360);
}
