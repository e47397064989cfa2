import { resolve } from "node:path";
import { findSources } from "../../steps/read/find.js";
import type { ReadOptions } from "../../steps/read/source.js";
import { DEFAULT_MAX_FILES, plainSettings } from "./config.js";
import { type ExecuteOptions, executeStaging } from "./execute.js";
import type { StageResult } from "./result.js";
import { pathBelow, toStagingSources } from "./sources.js";

export interface PlainOptions extends ExecuteOptions {
  /** Files, folders or globs. */
  input: string[];
  output: string;
  minZoom: number;
  maxZoom: number;
  crs?: string;
  read: ReadOptions;
  maxFiles?: number;
}

/** Splits any input into `z/x/y.geojson`. */
export async function stagePlain(options: PlainOptions): Promise<StageResult> {
  const root = process.cwd();
  const output = resolve(options.output);
  const { sources, notices } = await findSources(options.input, root);
  const result = await executeStaging(
    {
      settings: { ...plainSettings(options.minZoom, options.maxZoom, options.crs), read: options.read },
      output,
      maxFiles: options.maxFiles ?? DEFAULT_MAX_FILES,
      async findSources(earlier) {
        // An input folder may hold the output.
        const ours = new Set([...(earlier?.tiles ?? []).map((tile) => tile.path), earlier && "metadata.json"]);
        const inputs = sources.filter(({ path }) => !ours.has(pathBelow(output, path) ?? ""));
        return { sources: await toStagingSources(inputs, root, {}, root) };
      },
    },
    options,
  );
  return { ...result, notices: [...notices, ...result.notices] };
}
