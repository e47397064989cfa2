import { resolve } from "node:path";
import type { ReadOptions } from "../../steps/read/source.js";
import type { RemoteOptions } from "../run/fetch-sources.js";
import { findInput } from "../run/find-input.js";
import { type Run, withRun } from "../run/run.js";
import { DEFAULT_MAX_FILES, plainSettings } from "./config.js";
import { type ExecuteOptions, executeStaging } from "./execute.js";
import type { StageResult } from "./result.js";
import { pathBelow, toStagingSources } from "./sources.js";

export interface PlainOptions extends ExecuteOptions {
  /** Files, folders, globs or URLs. */
  input: string[];
  output: string;
  minZoom: number;
  maxZoom: number;
  crs?: string;
  read: ReadOptions;
  remote?: RemoteOptions;
  maxFiles?: number;
}

/** Splits any input into `z/x/y.geojson`. */
export function stagePlain(options: PlainOptions): Promise<StageResult> {
  // Copies of URLs last as long as this run.
  return withRun({ signal: options.signal, cache: false }, (run) => stageInput(run, options));
}

async function stageInput(run: Run, options: PlainOptions): Promise<StageResult> {
  const { root } = run;
  const output = resolve(options.output);
  const { sources, notices } = await findInput(run, options.input, { ...options.read, ...options.remote });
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
