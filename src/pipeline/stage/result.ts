import type { SourceLedger } from "../../core/summary/types.js";

/** What became of a source's rows. `read` is `kept` plus the counts in `skipped`. */
export interface StagedSource extends Pick<SourceLedger, "read" | "kept" | "skipped" | "notices"> {
  /** Its path below `dir_input`. */
  filename: string;
  /** Among those kept, whether they are flagged in the tiles or left out of them. */
  duplicates: number;
  /** Kept features that reach beyond the tile matrix set. */
  partlyOutside: number;
  /** NaN and infinite values that became null. */
  nonFiniteValues: number;
  /** Set when the footprints method found no footprint for it, so that all its polygons are kept. */
  missingFootprint?: true;
}

export interface StageResult {
  /** The folder of the tiles and `metadata.json`. Absolute. */
  output: string;
  /** The summary CSV. Absolute. Plain tiles and shards have none. */
  summary?: string;
  /** Tile files in the folder, and those that this run wrote and removed. */
  tiles: number;
  written: number;
  removed: number;
  bytes: number;
  sources: StagedSource[];
  notices: string[];
}
