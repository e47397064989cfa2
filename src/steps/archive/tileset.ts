import type { Bounds } from "../../core/geometry/shapes.js";

/** Words of 32 bits in a tile's content hash. */
export const HASH_WORDS = 3;

/** Finished tiles in rising order of PMTiles tile id. Entry i stands for `runLengths[i]` consecutive, identical tiles. */
export interface TileBatch {
  count: number;
  tileIds: Float64Array;
  runLengths: Float64Array;
  lengths: Uint32Array;
  /** `HASH_WORDS` per entry. Entries with equal hashes have equal bytes. */
  hashes: Uint32Array;
  /** The entries' bytes, one after another, already compressed. */
  data: Uint8Array;
}

export interface TilesetInfo {
  minZoom: number;
  maxZoom: number;
  bounds: Bounds;
  center: [longitude: number, latitude: number, zoom: number];
  /** Absent for vector tiles. */
  tileType?: "webp";
  compression: "gzip" | "none";
  /** `name`, `description`, `attribution`, `vector_layers`, `tilestats` and the like. */
  metadata: Record<string, unknown>;
}

export interface TilesetTarget {
  path: string;
  format: "pmtiles" | "mbtiles" | "folder";
}
