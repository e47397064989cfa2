import { join, posix, resolve } from "node:path";
import { explainSystemError, TilestageError } from "../../core/errors.js";
import { layerName } from "../../steps/read/find.js";
import { isUrl } from "../../steps/read/names.js";
import type { Config } from "../options/config.js";
import { CONFIG_NAMES, loadConfig } from "../options/load-config.js";
import type { RunOptions } from "../options/run-options.js";
import type { TileOptions, TileResult } from "../options/tile-options.js";
import { otherInputs } from "../tile/layers.js";
import { tile } from "../tile/tile.js";
import { extendSnapshot, type Snapshot, takeSnapshot } from "./snapshot.js";

/** What the loader and the Vite plugin take. Options given here win over those in the config file. */
export interface ProjectOptions extends Config {
  /** The config file. Default: `tilestage.config.ts`, `.js` or `.json`, if there is one. */
  config?: string;
}

export interface ProjectJob extends ProjectOptions, Omit<RunOptions, "shard"> {
  root: string;
  /** Files, folders or globs to tile, in place of the config's layers and data folder. */
  input?: string | string[];
  /** The input is one file, which no layer from a staging config's own folder is to join. */
  alone?: boolean;
  /** What holds unless the config says otherwise. */
  defaults?: Config;
  /** The folder to write in. */
  folder: string;
  /** The name of the archive, without its extension. */
  name?: string;
  /** The files that the last run depended on. A run that fails cannot learn them again. */
  previous?: Snapshot;
}

/** How a run ended, and the state of the files that another run would depend on. */
type Outcome = { snapshot: Snapshot } & ({ result: TileResult } | { error: unknown });

/** Tiles what a project's config describes, for the viewer. */
export async function tileProject(job: ProjectJob): Promise<Outcome> {
  const { config: configPath, folder, name = "tiles", previous, alone, defaults, ...overrides } = job;
  let snapshot = takeSnapshot(job.root, configPath ? [configPath] : CONFIG_NAMES);
  try {
    const { config, file, dependencies } = await loadConfig(job.root, configPath);
    const output = join(folder, `${name}.pmtiles`);
    const options = { generateIds: true, search: true, ...defaults, ...config, ...overrides, configFile: file, output };
    const patterns = [...dependencies, ...sourcePatterns(options), ...otherInputs(options, job.root)];
    snapshot = extendSnapshot(snapshot, patterns);
    const result = await tile({ ...options, ...onlyInput(options, alone) });
    return { result, snapshot: extendSnapshot(snapshot, result.inputs) };
  } catch (thrown) {
    const error = explainSystemError(thrown);
    return { error, snapshot: extendSnapshot(snapshot, [...(previous?.patterns ?? []), ...filesAtFault(error)]) };
  }
}

/** Where an error may be mended: in the file that it names, or by supplying what that file fails to import. */
export function filesAtFault(error: unknown): string[] {
  if (!(error instanceof TilestageError) || !error.details.file) return [];
  const { file, problem } = error.details;
  const missing = /Cannot find (?:module|package) '([^']+)'/.exec(problem)?.[1];
  if (!missing) return [file];
  if (!missing.startsWith(".")) return [file, missing, "package.json", `node_modules/${missing}/package.json`];
  // The import may leave out the extension, or say .js for .ts.
  return [file, `${posix.join(posix.dirname(file), missing).replace(/\.\w+$/, "")}.*`];
}

type Sources = Config & Pick<ProjectJob, "root" | "input">;

/** With an input, the config's layers lend their options and not their sources. */
function onlyInput({ root, input, layers = {} }: Sources, alone = false): Pick<TileOptions, "layers" | "layer"> {
  if (input === undefined) return {};
  const isInput = (source: unknown) =>
    typeof source === "string" && typeof input === "string" && resolve(root, source) === resolve(root, input);
  const entries = Object.entries(layers);
  const layer = entries.find(([, { source }]) => isInput(source))?.[0];
  const only = alone && (layer ?? layerName({ path: String(input), label: "", files: [] }));
  const lent = entries.map(([name, options]) => [
    name,
    { ...options, source: undefined, sql: undefined, staging: only && name !== only ? undefined : options.staging },
  ]);
  return { layers: Object.fromEntries(lent), layer };
}

/** Where a new file could change the result. */
function sourcePatterns({ input, data = "data", layers = {} }: Sources): string[] {
  return [input ?? [data, ...Object.values(layers).map(({ source }) => source ?? [])].flat()]
    .flat()
    .filter((pattern) => !isUrl(pattern));
}
