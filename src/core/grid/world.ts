import { overlaps, unwrapBox } from "../geometry/antimeridian.js";
import type { Box } from "../geometry/box.js";
import type { Bounds } from "../geometry/shapes.js";

/** The store's grid: Web Mercator in whole units, 9 mm at the equator, from the north-west corner. */
export const WORLD = 2 ** 32;
export const METRES_PER_UNIT = 40_075_016.686 / WORLD;

/** The poles are infinitely far away, so anything nearer than this is drawn here, and then clipped. */
const LAST_LATITUDE = 89.9;

export function worldX(longitude: number): number {
  return withinEdge(Math.floor((longitude / 360 + 0.5) * WORLD + 0.5));
}

export function worldY(latitude: number): number {
  const bounded = latitude > LAST_LATITUDE ? LAST_LATITUDE : latitude < -LAST_LATITUDE ? -LAST_LATITUDE : latitude;
  const sine = Math.sin(bounded * (Math.PI / 180));
  return withinEdge(Math.floor((0.5 - Math.log((1 + sine) / (1 - sine)) / (4 * Math.PI)) * WORLD + 0.5));
}

/** The map's east and south edges are one past the last unit. */
function withinEdge(value: number): number {
  return value === WORLD ? WORLD - 1 : value;
}

const EARTH: Bounds = [-180, -90, 180, 90];

/** The map within these degrees: one box, or one on each side of the antimeridian. */
export function worldBoxes(bounds = EARTH): Box[] {
  return overlaps(EARTH, unwrapBox(bounds)!).map(([west, south, east, north]) => ({
    left: worldX(west),
    top: Math.max(0, worldY(north)),
    right: worldX(east),
    bottom: Math.min(WORLD - 1, worldY(south)),
  }));
}
