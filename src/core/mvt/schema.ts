// The numbers of the Mapbox Vector Tile specification, version 2.1.

/** The fields of each message. */
export const TILE = { layer: 3 } as const;
export const LAYER = { name: 1, feature: 2, key: 3, value: 4, extent: 5, version: 15 } as const;
export const FEATURE = { id: 1, tags: 2, type: 3, geometry: 4 } as const;
export const VALUE = { string: 1, float: 2, double: 3, int: 4, uint: 5, sint: 6, bool: 7 } as const;

/** Wire types. A field starts with its number × 8, plus one of these. */
export const VARINT = 0;
export const FIXED_64 = 1;
export const DELIMITED = 2;
export const FIXED_32 = 5;

/** A geometry's commands. Each is written as its count × 8, plus one of these. */
export const MOVE_TO = 1;
export const LINE_TO = 2;
export const CLOSE_PATH = 7;

/** The fewest vertices of a path, by geometry type. */
export const LEAST_VERTICES = [0, 1, 2, 3];
