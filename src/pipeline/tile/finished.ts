import { statSync } from "node:fs";
import type { Summary } from "../../core/summary/types.js";
import { keyOf } from "../cache/digest.js";
import { appendRange, keep, recall } from "../cache/entry.js";
import { checkUnchanged } from "../cache/stamps.js";
import { configSchema, runFields } from "../options/config.js";
import { hasExports } from "../options/layer-options.js";
import type { TileOptions } from "../options/tile-options.js";
import { contentOf } from "../run/inputs.js";
import type { Run } from "../run/run.js";
import { extractRange } from "./assemble.js";
import type { Destination } from "./destination.js";
import type { Export } from "./exports.js";
import type { FoundSources } from "./layers.js";

type Range = ReturnType<typeof appendRange>;

interface Finished {
  summary: Summary;
  archive: Range;
  search?: Range;
  exports: Export[];
}

/** The key of the whole build, so that one with nothing changed is a copy. Nothing if it cannot be known. */
export function finishedKey(run: Run<TileOptions>, found: FoundSources, { target }: Destination): string | undefined {
  const { options, workspace, hashes } = run;
  const transforms = [options, ...Object.values(options.layers ?? {})].some(({ transform }) => transform);
  if (!workspace.shelf.reuse || options.shard || transforms || target.format === "folder") return undefined;
  // Their tiles are in the cache already, and are too large to keep twice.
  if (found.rasters.length > 0) return undefined;
  const keys = Object.keys(configSchema.entries).filter((key) => !(key in runFields)) as (keyof typeof options)[];
  const layers = found.layers.map(({ name, splits, tentative, sources }) => [
    name,
    splits,
    tentative,
    sources.map(({ label, files }) => [label, contentOf(run, files)]),
  ]);
  return keyOf([
    "finished",
    // zlib compresses the archive's directories.
    process.versions.zlib,
    target.format,
    options.input === undefined,
    keys.map((key) => options[key]),
    layers,
    found.notices,
    [...hashes.values()],
  ]);
}

export async function restoreFinished(
  run: Run<TileOptions>,
  key: string,
  destination: Destination,
): Promise<Summary | undefined> {
  const { workspace, pool, options } = run;
  const { target, searchPath } = destination;
  const entry = recall<Finished>(workspace.shelf, key);
  if (!entry) return undefined;
  const { file, description } = entry;
  const exporter = hasExports(options) ? await import("./exports.js") : undefined;
  const exported = exporter ? exporter.recallExports(run, description.exports) : [];
  if (!exported) return undefined;
  await extractRange({ file, ...description.archive }, target.path);
  await exporter?.writeExports(exported, options, destination);
  if (description.search) await extractRange({ file, ...description.search }, searchPath);
  pool.jobs.cached++;
  return description.summary;
}

export async function keepFinished(
  { workspace, stamps }: Run,
  key: string,
  summary: Summary,
  archive: string,
  search: string | undefined,
  exported: Export[],
): Promise<void> {
  checkUnchanged([...stamps.values()]);
  await keep<Finished>(workspace.shelf, key, (sink) => {
    const append = (file: string) => appendRange({ file, offset: 0, length: statSync(file).size }, sink);
    const exports = exported.map(({ key, name }) => ({ key, name }));
    return { summary, exports, archive: append(archive), search: search === undefined ? undefined : append(search) };
  });
}
