import type { Feature } from "geojson";
import type { TilesetTarget } from "../archive/tileset.js";
import type { Summary } from "../summary/types.js";
import type { Config } from "./options/config.js";

export interface Progress {
  phase: "read" | "stage" | "rank" | "tile" | "write";
  /** Work done and work in all, in this phase's own units. */
  done: number;
  total: number;
}

/** What every long-running function takes. */
export interface RunOptions {
  /** The folder that relative paths start from. Default: the working directory. */
  root?: string;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Does only share `index` (from 1) of `count`, for `merge` to assemble. */
  shard?: { index: number; count: number };
}

export interface TileOptions extends Config, RunOptions {
  /**
   * Files, folders or globs, each file a layer; or features, which make the layer `features`.
   * Without it, `layers` and the `data` folder say what is read.
   */
  input?: string | string[] | Iterable<Feature> | AsyncIterable<Feature>;
  /** Puts all of `input` in one layer of this name. */
  layer?: string;
  /** A `.pmtiles` or `.mbtiles` file, or a folder with `format: "folder"`. */
  output: string;
  format?: TilesetTarget["format"];
  /** Where to write the summary as JSON. */
  summary?: string;
  /** Where to write the search index, when `search` is on. Default: beside the output, ending in `.search`. */
  searchIndex?: string;
  /** The config file that these options came from, so that workers can load its functions. */
  configFile?: string;
}

export interface TileResult {
  /** Absolute. */
  output: string;
  searchIndex?: string;
  summary: Summary;
  /** Absolute paths of the files that the result depends on, for watching. */
  inputs: string[];
  /** Jobs that ran, and jobs that the cache answered. */
  jobs: { run: number; cached: number };
}
