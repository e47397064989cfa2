/** An integer is a bigint only when a double cannot hold it. */
export type TileValue = string | number | boolean | bigint;

export interface TileFeature {
  id?: number | bigint;
  /** A `GeometryType`, or 0 for unknown. */
  type: number;
  properties: Map<string, TileValue>;
  /** Still encoded, so that a change of attributes cannot disturb it. */
  geometry: Uint8Array;
}

export interface TileLayer {
  name: string;
  version: number;
  extent: number;
  features: TileFeature[];
}

/** A layer's message, of which only the name has been read. */
export interface StoredLayer {
  name: string;
  bytes: Uint8Array;
}

/** Field numbers of the vector tile schema. */
export const TILE = { layer: 3 };
export const LAYER = { name: 1, feature: 2, key: 3, value: 4, extent: 5, version: 15 };
export const FEATURE = { id: 1, tags: 2, type: 3, geometry: 4 };
export const VALUE = { string: 1, float: 2, double: 3, int: 4, uint: 5, sint: 6, bool: 7 };

/** Thrown without a place, which the caller adds. */
export class MalformedTile extends Error {}

/** Takes any failure of `read` for a fault of the tile. */
export function strictly<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw new MalformedTile((error as Error).message);
  }
}
