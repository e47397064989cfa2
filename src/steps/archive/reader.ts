import { TilestageError } from "../../core/errors.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import type { Compression } from "./decompress.js";
import type { TilesetTarget } from "./tileset.js";

/** `runLength` consecutive tiles, from `tileId` on. */
export interface TileSpan {
  tileId: number;
  runLength: number;
}

/** Tiles with the same bytes, as they are stored. */
export interface TileRun extends TileSpan {
  bytes: Uint8Array;
}

/** A tileset of any format and from any tool. What it does not state, or states unreadably, is absent. */
export interface Tileset {
  /** The path as the user gave it. */
  label: string;
  format: TilesetTarget["format"];
  minZoom: number;
  maxZoom: number;
  bounds?: Bounds;
  center?: [longitude: number, latitude: number, zoom: number];
  compression?: Compression;
  /** Such as `png`. Absent for vector tiles. */
  imageType?: string;
  /** `name`, `vector_layers` and the like: everything but the above. */
  metadata: Record<string, unknown>;
  /** Tiles met so far whose column or row lies outside the world. They are passed over. */
  strayTiles: number;
  getTile(z: number, x: number, y: number): Uint8Array | undefined;
  /** In rising order of tile id. */
  tilesAt(z: number): Iterable<TileRun>;
  /** Lets go of the file until it is next read, so that Windows can replace it meanwhile. */
  release?(): void;
  close(): void;
}

export function damaged(file: string, problem: string, place?: string): TilestageError {
  return new TilestageError("input", { file, place, problem, remedy: "Download or build it again." });
}

export function notVector(file: string, type: string): TilestageError {
  const problem = `This tileset holds ${type.toUpperCase()} tiles.`;
  return new TilestageError("input", { file, problem, remedy: "Only Mapbox Vector Tiles can be read." });
}
