import { statSync } from "node:fs";
import type { Summary } from "../../core/summary/types.js";
import { checkUnchanged } from "../cache/contents.js";
import { digestOf } from "../cache/digest.js";
import { appendRange, keep, recall } from "../cache/entry.js";
import { configSchema, runFields } from "../options/config.js";
import { extractRange, type resolveDestination } from "./assemble.js";
import type { FoundSources } from "./layers.js";
import type { Run } from "./run.js";

type Places = Awaited<ReturnType<typeof resolveDestination>>;
type Range = ReturnType<typeof appendRange>;

interface Finished {
  summary: Summary;
  archive: Range;
  search?: Range;
}

/** The key of the whole build, so that one with nothing changed is a copy. Nothing if it cannot be known. */
export function finishedKey(
  { options, workspace, contents }: Run,
  found: FoundSources,
  { target }: Places,
): string | undefined {
  const transforms = [options, ...Object.values(options.layers ?? {})].some(({ transform }) => transform);
  if (!workspace.shelf.reuse || options.shard || transforms || target.format === "folder") return undefined;
  const keys = Object.keys(configSchema.entries).filter((key) => !(key in runFields)) as (keyof typeof options)[];
  const layers = found.layers.map(({ name, splits, sources }) => [
    name,
    splits,
    sources.map(({ label, files }) => [label, files.map((file) => contents.get(file))]),
  ]);
  return digestOf([
    "finished",
    // zlib compresses the archive's directories.
    process.versions.zlib,
    target.format,
    options.input === undefined,
    keys.map((key) => options[key]),
    layers,
    found.notices,
    [...contents.values()],
  ]);
}

export async function restoreFinished(
  { workspace, jobs }: Run,
  key: string,
  { target, searchPath }: Places,
): Promise<Summary | undefined> {
  const entry = recall<Finished>(workspace.shelf, key);
  if (!entry) return undefined;
  const { file, description } = entry;
  await extractRange({ file, ...description.archive }, target.path);
  if (description.search) await extractRange({ file, ...description.search }, searchPath);
  jobs.cached++;
  return description.summary;
}

export async function keepFinished(
  { workspace, stamps }: Run,
  key: string,
  summary: Summary,
  archive: string,
  search: string | undefined,
): Promise<void> {
  checkUnchanged([...stamps.values()]);
  await keep<Finished>(workspace.shelf, key, (sink) => {
    const append = (file: string) => appendRange({ file, offset: 0, length: statSync(file).size }, sink);
    return { summary, archive: append(archive), search: search === undefined ? undefined : append(search) };
  });
}
