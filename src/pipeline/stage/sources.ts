import { existsSync, statSync } from "node:fs";
import { basename, isAbsolute, relative, resolve, sep } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { listSome } from "../../core/figures.js";
import { unreadable } from "../../steps/read/files.js";
import { findSources } from "../../steps/read/find.js";
import { isClutter } from "../../steps/read/names.js";
import type { Source } from "../../steps/read/source.js";
import type { StageConfig } from "../options/staging.js";

export interface StagingSource extends Source {
  /** Its path below `dir_input`, with forward slashes. */
  filename: string;
  /** Where its footprint belongs, when the method needs one, and the footprint if it is there. */
  footprintPath?: string;
  footprint?: Source;
}

/** The path below a folder with forward slashes, or undefined when it is not there. */
export function pathBelow(folder: string, path: string): string | undefined {
  const steps = relative(folder, path);
  return isAbsolute(steps) || steps.split(sep)[0] === ".." ? undefined : steps.split(sep).join("/");
}

const dotted = (extension: string) => (extension.includes(".") ? extension : `.${extension}`);
const endsIn = (name: string, ending: string) => name.toLowerCase().endsWith(ending.toLowerCase());

export const inputFolder = (config: StageConfig, root: string) => resolve(root, config.dir_input ?? "input");
export const footprintFolder = (config: StageConfig, root: string) =>
  resolve(root, config.dir_footprints ?? "footprints");

/**
 * The paths of the files under `dir_input` that end in `ext_input`. Footprints and output there are not among them.
 * With `needsOne`, finding none is an error.
 */
export async function findInputs(
  config: StageConfig,
  root: string,
  outputs: string[],
  file: string | undefined,
  needsOne: boolean,
): Promise<string[]> {
  const folder = inputFolder(config, root);
  if (!existsSync(folder) || !statSync(folder).isDirectory()) {
    const problem = `There is no folder ${config.dir_input ?? "input"}.`;
    const remedy = "Name the folder of the sources. A relative path starts from the working directory.";
    throw new TilestageError("config", { file, place: "dir_input", problem, remedy });
  }
  const { default: fastGlob } = await import("fast-glob");
  const ours = [...outputs, resolve(root, config.dir_staged ?? "staged"), footprintFolder(config, root)];
  const inner = ours.flatMap((path) => pathBelow(folder, path) || []).map((path) => fastGlob.escapePath(path));
  const ignore = inner.flatMap((path) => [path, `${path}/**`]);
  const names = await fastGlob("**", { cwd: folder, onlyFiles: false, markDirectories: true, ignore }).catch(
    (error) => {
      throw unreadable(config.dir_input ?? "input", error);
    },
  );
  const ending = dotted(config.ext_input ?? ".shp");
  const inputs = names.filter((name) => endsIn(name, ending) && !isClutter(name));
  if (inputs.length > 0 || !needsOne) return inputs.map((name) => resolve(folder, name));
  const problem = `No file under ${config.dir_input ?? "input"} ends in ${ending}.`;
  throw new TilestageError("input", { file, problem, remedy: "Check `dir_input` and `ext_input`." });
}

/** The sources at these paths. One that is gone has no `files`. */
export async function sourcesAt(paths: string[], root: string): Promise<Source[]> {
  const present = paths.filter((path) => statSync(path, { throwIfNoEntry: false }));
  const { sources } = present.length > 0 ? await findSources(present, root) : { sources: [] };
  const found = new Map(sources.map((source) => [source.path, source]));
  return paths.map((path) => found.get(path) ?? { path, label: pathBelow(root, path) ?? basename(path), files: [] });
}

/** Names sources by their paths below `folder`, sorts them by those, and finds their footprints if the method asks. */
export async function toStagingSources(sources: Source[], folder: string, config: StageConfig, root: string) {
  const named = sources.map((source): StagingSource => ({
    ...source,
    filename: pathBelow(folder, source.path) || source.label,
  }));
  named.sort((a, b) => (a.filename < b.filename ? -1 : 1));
  if (config.deduplicate_method !== "footprints") return named;
  const ending = dotted(config.ext_input ?? ".shp");
  const paths = named.map(({ filename }) => {
    const whole = ending.startsWith(".") && endsIn(filename, ending);
    const stem = whole ? filename.slice(0, -ending.length) : filename.replace(/\.[^./]*(\.gz)?$/i, "");
    return resolve(footprintFolder(config, root), stem + dotted(config.ext_footprints ?? ".gpkg"));
  });
  for (const [index, footprint] of (await sourcesAt(paths, root)).entries()) {
    named[index].footprintPath = footprint.path;
    if (footprint.files.length > 0) named[index].footprint = footprint;
  }
  return named;
}

export function footprintNotices(sources: StagingSource[]): string[] {
  return missingFootprintNotices(sources.filter(lacksFootprint));
}

export function missingFootprintNotices(lacking: { filename: string }[]): string[] {
  const names = listSome(
    lacking.map((source) => source.filename),
    20,
  );
  return lacking.length > 0 ? [`These sources have no footprint, so all their polygons are kept: ${names}.`] : [];
}

export function lacksFootprint(source: StagingSource): boolean {
  return source.footprintPath !== undefined && !source.footprint;
}
