export { mergeTiles, type MergeOptions } from "./build/merge-tiles.js";
export { tile } from "./build/tile.js";
export { type Config, defineConfig, type LayerConfig } from "./build/options/config.js";
export type { Progress, TileOptions, TileResult } from "./build/tile-options.js";
export { type ErrorCode, type ErrorDetails, TilestageError } from "./errors.js";
export type { AttributeSummary, LayerSummary, SourceLedger, Summary, ZoomSummary } from "./summary/types.js";
