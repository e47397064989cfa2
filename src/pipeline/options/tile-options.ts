import type { Feature } from "geojson";
import * as v from "valibot";
import type { Summary } from "../../core/summary/types.js";
import type { TilesetTarget } from "../../steps/archive/tileset.js";
import { type Config, configSchema } from "./config.js";
import { text, whole } from "./fields.js";
import { parseWith } from "./parse.js";
import type { RunOptions } from "./run-options.js";

export interface TileOptions extends Config, RunOptions {
  /**
   * Files, folders, globs or URLs, each file a layer; or features, which make the layer `features`.
   * Without it, `layers` and the `data` folder say what is read.
   */
  input?: string | string[] | Iterable<Feature> | AsyncIterable<Feature>;
  /** The query to read: PostgreSQL's if `input` is such a URL, and DuckDB's with no `input`. */
  sql?: string;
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
  /** With `rows`: the table's file, which is beside the output and ends in `.rows`. */
  rows?: string;
  /** The folder of the layers' downloads, if they have any, which is beside the output and ends in `-downloads`. */
  layerDownloads?: string;
  /** The archives of the rasters that have a `path` in the summary, which are in a folder that ends in `-rasters`. */
  rasters?: string[];
  summary: Summary;
  /** The folders of staged tiles that layers publish: where each is, and its `path` in `summary.downloads`. */
  downloads?: { dir: string; path: string }[];
  /** Absolute paths of the files that the result depends on, for watching. */
  inputs: string[];
  /** Jobs that ran, and jobs that the cache answered. */
  jobs: { run: number; cached: number };
}

const isIterable = (value: unknown) => Symbol.iterator in Object(value) || Symbol.asyncIterator in Object(value);

const tileOptionsSchema = v.strictObject({
  ...configSchema.entries,
  sql: v.optional(text),
  input: v.optional(v.custom(isIterable, "This must be a path, a list of paths, or features.")),
  layer: v.optional(text),
  output: text,
  format: v.optional(v.picklist(["pmtiles", "mbtiles", "folder"])),
  summary: v.optional(text),
  searchIndex: v.optional(text),
  configFile: v.optional(text),
  root: v.optional(text),
  signal: v.optional(v.instance(AbortSignal)),
  onProgress: v.optional(v.function()),
  shard: v.optional(
    v.pipe(
      v.strictObject({ index: whole(1), count: whole(1, 100_000) }),
      v.check(({ index, count }) => index <= count, "Shards are numbered from 1 to their count."),
    ),
  ),
});

export function parseTileOptions(options: TileOptions): TileOptions {
  return parseWith(tileOptionsSchema, options) as TileOptions;
}
