import { extendBounds, shiftBounds } from "./planar/bounds.js";
import type { Bounds } from "./shapes.js";

export { coverVertices, emptyBounds as emptyBox } from "./planar/bounds.js";

/** Grows `box` to hold `other`, moved east by `shift`. */
export function extendBox(box: Bounds, other: Bounds, shift = 0): void {
  extendBounds(box, shiftBounds(other, shift));
}

/** The whole turns, in degrees, that bring a longitude within 180 of another. */
export function turnsToward(longitude: number, target: number): number {
  return Math.abs(longitude - target) <= 180 ? 0 : 360 * Math.round((target - longitude) / 360);
}
