import { hilbertCell, hilbertKey } from "../geometry/hilbert.js";

/** The deepest zoom whose tile ids a double holds exactly. */
export const MAX_ID_ZOOM = 26;

/** By zoom: the number of tiles at all zooms before it. */
const FIRST_IDS = new Float64Array(MAX_ID_ZOOM + 2);
for (let z = 1; z < FIRST_IDS.length; z++) FIRST_IDS[z] = 4 * FIRST_IDS[z - 1] + 1;

/** The id of the first tile of a zoom. */
export function firstTileId(z: number): number {
  return FIRST_IDS[z];
}

/** A tile's place in a PMTiles archive: zoom after zoom, and along a Hilbert curve within each. */
export function tileId(z: number, x: number, y: number): number {
  return FIRST_IDS[z] + hilbertKey(x, y, z);
}

export function zoomOfTileId(id: number): number {
  let z = 0;
  while (id >= FIRST_IDS[z + 1]) z++;
  return z;
}

/** The inverse of `tileId`. */
export function tileAt(id: number): [z: number, x: number, y: number] {
  const z = zoomOfTileId(id);
  const [x, y] = hilbertCell(id - FIRST_IDS[z], z);
  return [z, x, y];
}

/** Whether there is such a tile, with an id. */
export function isTile(z: number, x: number, y: number): boolean {
  const within = (value: number, end: number) => Number.isInteger(value) && value >= 0 && value < end;
  return within(z, MAX_ID_ZOOM + 1) && within(x, 2 ** z) && within(y, 2 ** z);
}
