import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { unreadable } from "../../steps/read/files.js";
import type { RunOptions } from "../options/run-options.js";
import type { StageConfig } from "../options/staging.js";
import type { StagingJob } from "./execute.js";
import type { StageResult } from "./result.js";

export interface StageOptions extends RunOptions {
  /** Worker threads. Default: one per core. */
  workers?: number;
  /** Called once, if another run is working in the output folder. This one starts when that ends. */
  onWait?: () => void;
}

/** A pdgstaging config, which may hold the keys of other pipeline steps too, or the path of its JSON file. */
type ConfigOrPath = (StageConfig & Record<string, unknown>) | StageConfig | string;

/** Stages every source under `dir_input`. Earlier output is brought up to date. */
export function stage(config: ConfigOrPath, options: StageOptions = {}): Promise<StageResult> {
  return stageWith(config, options);
}

/** Stages one file under `dir_input` into the output, in place of its earlier polygons. Other sources stay. */
export function stageFile(
  config: ConfigOrPath,
  path: string,
  options: Omit<StageOptions, "shard"> = {},
): Promise<StageResult> {
  return stageWith(config, { ...options, shard: undefined }, { only: path });
}

/** The sources that have no footprint, as paths below `dir_input`. */
export async function listMissingFootprints(
  config: ConfigOrPath,
  options: Pick<RunOptions, "root"> = {},
): Promise<string[]> {
  const { loadStageConfig } = await import("./config.js");
  const { findInputs, inputFolder, lacksFootprint, sourcesAt, toStagingSources } = await import("./sources.js");
  const root = resolve(options.root ?? ".");
  const loaded = loadStageConfig(config, root);
  const asked: StageConfig = { ...loaded.config, deduplicate_method: "footprints" };
  const found = await sourcesAt(await findInputs(asked, root, [], loaded.file, true), root);
  const sources = await toStagingSources(found, inputFolder(asked, root), asked, root);
  return sources.filter(lacksFootprint).map((source) => source.filename);
}

/** `overrides` are keys that count in place of the config's. */
export async function stageWith(
  given: ConfigOrPath,
  options: StageOptions,
  { only, overrides }: { only?: string; overrides?: StageConfig } = {},
): Promise<StageResult> {
  const { DEFAULT_MAX_FILES, loadStageConfig, toSettings } = await import("./config.js");
  const { findInputs, inputFolder, pathBelow, sourcesAt, toStagingSources } = await import("./sources.js");
  const { executeStaging } = await import("./execute.js");
  const root = resolve(options.root ?? ".");
  const loaded = loadStageConfig(given, root);
  const config = { ...loaded.config, ...overrides };
  const settings = await toSettings({ ...loaded, config }, root);
  const folder = inputFolder(config, root);
  const output = resolve(root, config.dir_staged ?? "staged");
  const name = config.filename_staging_summary ?? "staging_summary.csv";
  const summary = { name, path: resolve(root, name) };
  const describe = async (paths: string[]) => toStagingSources(await sourcesAt(paths, root), folder, config, root);

  const findAll: StagingJob["findSources"] = async (earlier) => ({
    sources: await describe(await findInputs(config, root, [output, summary.path], loaded.file, !earlier)),
  });
  const findOne: StagingJob["findSources"] = async (earlier) => {
    const path = resolve(root, only!);
    if (!existsSync(path)) throw unreadable(only!, { code: "ENOENT" });
    if (!pathBelow(folder, path)) {
      const problem = `This is not under \`dir_input\` (${config.dir_input ?? "input"}), where sources get their names.`;
      throw new TilestageError("config", { file: only, problem, remedy: "Move it there, or change `dir_input`." });
    }
    const staged = (earlier?.sources ?? []).map(({ filename }) => resolve(folder, filename));
    const sources = await describe([...new Set([...staged, path])]);
    return { sources, suspects: sources.filter((source) => source.path === path) };
  };
  const maxFiles = config.max_files ?? DEFAULT_MAX_FILES;
  const findSources = only === undefined ? findAll : findOne;
  const result = await executeStaging({ settings, output, summary, maxFiles, findSources }, options);
  return { ...result, notices: [...loaded.notices, ...result.notices] };
}
