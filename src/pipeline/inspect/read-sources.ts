import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import type { FeatureBatch } from "../../core/features/batch.js";
import { findSources, nameLayers } from "../../steps/read/find.js";
import { openSource, readDataset as readBatches } from "../../steps/read/formats.js";
import { selectFeatures } from "../../core/features/select.js";
import type { Dataset, ReadOptions, Source } from "../../steps/read/source.js";
import { spoolStream } from "../../steps/read/spool.js";
import { liftIslands } from "../../steps/prepare/lift-islands.js";
import { createLocator, judgeLocation } from "../../steps/prepare/locate/locator.js";
import { StatsCollector } from "../../steps/summarize/collect.js";
import { LayerStats } from "../../steps/summarize/layer.js";

export interface SourceOptions extends ReadOptions {
  crs?: string;
  /** Puts everything in one layer. */
  layer?: string;
  signal?: AbortSignal;
}

type Visit = (layer: string, batch: FeatureBatch) => void;

/** Reads files, folders, globs or `-` on this thread, and hands over each layer's features in WGS 84. */
export async function readSources(patterns: string[], options: SourceOptions, visit: Visit) {
  const scratch = mkdtempSync(join(tmpdir(), "tilestage-"));
  try {
    const named = patterns.filter((pattern) => pattern !== "-");
    const { sources, notices } = await findSources(named, process.cwd());
    const files = sources.flatMap((source) => source.files);
    if (named.length < patterns.length) sources.push(await spoolInput(scratch, options.signal));
    const found = nameLayers(sources);
    for (const layer of found.layers) {
      for (const dataset of await openSource(layer.sources[0], options, scratch)) {
        const name = options.layer ?? dataset.name ?? layer.name;
        notices.push(...(await readDataset(dataset, name, options, visit)).map((text) => `${dataset.label}: ${text}`));
      }
    }
    return { files, notices: [...notices, ...(options.layer ? [] : found.notices)] };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function spoolInput(scratch: string, signal?: AbortSignal): Promise<Source> {
  signal?.addEventListener("abort", () => process.stdin.destroy());
  return spoolStream(process.stdin, scratch);
}

async function readDataset(dataset: Dataset, name: string, options: SourceOptions, visit: Visit): Promise<string[]> {
  const locator = await createLocator(dataset, options);
  const skipped = new Map<string, number>();
  for await (const read of readBatches(dataset)) {
    const batch = liftIslands(locator.locate(read));
    for (const { reason } of batch.skipped) skipped.set(reason, (skipped.get(reason) ?? 0) + 1);
    for (const [layer, features] of byLayer(batch, name)) visit(layer, features);
    await setImmediate();
    options.signal?.throwIfAborted();
  }
  judgeLocation(dataset.label, [locator.report()]);
  const skips = Array.from(skipped, ([reason, count]) => `Rows skipped (${reason}): ${count}.`);
  return [...dataset.notices, ...locator.notices, ...skips];
}

/** A feature may name a layer of its own. */
function byLayer(batch: FeatureBatch, name: string): [string, FeatureBatch][] {
  if (!batch.layers) return [[name, batch]];
  const groups = new Map<string, number[]>();
  for (let feature = 0; feature < batch.count; feature++) {
    const layer = batch.layers[feature] ?? name;
    if (!groups.get(layer)?.push(feature)) groups.set(layer, [feature]);
  }
  return Array.from(groups, ([layer, features]) => [layer, selectFeatures(batch, features)]);
}

/** As `readSources`, and gathers each layer's statistics on the way. */
export async function surveySources(patterns: string[], options: SourceOptions, visit?: Visit) {
  const collectors = new Map<string, StatsCollector>();
  const read = await readSources(patterns, options, (layer, batch) => {
    if (!collectors.has(layer)) collectors.set(layer, new StatsCollector());
    collectors.get(layer)!.add(batch);
    visit?.(layer, batch);
  });
  const layers = Array.from(collectors, ([name, collector]) => {
    const stats = new LayerStats();
    stats.add(collector.finish());
    return { name, stats };
  });
  return { ...read, layers };
}
