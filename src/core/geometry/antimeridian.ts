import type { Bounds } from "./shapes.js";

/** A box wider than this whose east is less than its west more likely has the two swapped. */
const WIDEST_WRAPPED = 270;

/**
 * A box in degrees with its west within ±180 and its east after it, past 180 if it crosses the antimeridian.
 * The crossing may be written 178 to 182, or 178 to -178 as in RFC 7946. Nothing if the box is empty.
 */
export function unwrapBox([west, south, east, north]: Bounds): Bounds | undefined {
  const width = east < west ? east + 360 - west : east - west;
  if (!(width > 0 && south < north) || (east < west && width > WIDEST_WRAPPED)) return undefined;
  if (width >= 360) return [-180, south, 180, north];
  const turns = west === 180 ? -360 : turnsToward(west, 0);
  return [west + turns, south, east + turns + (east < west ? 360 : 0), north];
}

/** What a box has in common with another in each turn of the earth, in the first one's longitudes. */
export function overlaps(box: Bounds, other: Bounds): Bounds[] {
  return [-360, 0, 360]
    .map((turn): Bounds => [
      Math.max(box[0], other[0] + turn),
      Math.max(box[1], other[1]),
      Math.min(box[2], other[2] + turn),
      Math.min(box[3], other[3]),
    ])
    .filter(([west, south, east, north]) => (west < east || (west === east && box[0] === box[2])) && south <= north);
}

/** The whole turns, in degrees, that bring a longitude within 180 of another. */
export function turnsToward(longitude: number, target: number): number {
  return Math.abs(longitude - target) <= 180 ? 0 : 360 * Math.round((target - longitude) / 360);
}
