import type { Summary } from "../../core/summary/types.js";
import type { Compression } from "../../steps/archive/decompress.js";

/** What the server needs of one map, be it stored or cut on demand. */
export interface TileSource {
  /** TileJSON, but for its version and its URLs. */
  description: Record<string, unknown> & { minzoom: number; maxzoom: number };
  compression?: Compression;
  /** Such as `webp`. Absent for vector tiles. */
  imageType?: string;
  getTile(z: number, x: number, y: number): Uint8Array | undefined;
  /** The PMTiles archive, which clients may read by ranges. */
  archive?: string;
  summary?: Summary;
  /** When one of these changes, the source is opened again. */
  files: string[];
  notices: string[];
  close(): void;
}
