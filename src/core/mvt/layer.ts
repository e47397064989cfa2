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
export interface EncodedLayer {
  name: string;
  bytes: Uint8Array;
}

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
