import { setImmediate } from "node:timers/promises";
import type { FeatureBatch } from "../../core/features/batch.js";
import { judgeLocation } from "../../steps/prepare/locate/locator.js";
import { prepareDataset } from "../../steps/prepare/prepare.js";
import { nameLayers } from "../../steps/read/find.js";
import type { Dataset, ReadOptions } from "../../steps/read/source.js";
import { StatsCollector } from "../../steps/summarize/collect.js";
import { LayerStats } from "../../steps/summarize/layer.js";
import type { RemoteOptions } from "../run/fetch-sources.js";
import { findInput, isLasting } from "../run/find-input.js";
import { type Run, withRun } from "../run/run.js";
import { SourceReader } from "../run/source-reader.js";

export interface SourceOptions extends ReadOptions, RemoteOptions {
  /** Puts everything in one layer. */
  layer?: string;
  signal?: AbortSignal;
}

type Visit = (layer: string, batch: FeatureBatch) => void;

/** Reads files, folders, globs, URLs or `-` on this thread, and hands over each layer's features in WGS 84. */
export function readSources(patterns: string[], options: SourceOptions, visit: Visit) {
  return withRun({ signal: options.signal, cache: false }, async (run) => {
    const { sources, notices } = await findInput(run, patterns, options);
    const found = nameLayers(sources);
    for (const layer of found.layers) {
      for (const dataset of await new SourceReader(run, layer.sources[0], options, true).open()) {
        const said = await visitDataset(run, dataset, options.layer ?? dataset.name ?? layer.name, options.crs, visit);
        notices.push(...said.map((text) => `${dataset.label}: ${text}`));
      }
    }
    const files = sources
      .flatMap(({ files, reads = [] }) => [...files, ...reads])
      .filter((file) => isLasting(run, file));
    return { files, notices: [...notices, ...(options.layer ? [] : found.notices)] };
  });
}

/** Gives the dataset's notices. */
async function visitDataset(run: Run, dataset: Dataset, layer: string, crs: string | undefined, visit: Visit) {
  const openLayer = (name: string) => ({
    options: {},
    async add(batch: FeatureBatch) {
      if (batch.count > 0 || !batch.layers) visit(name, batch);
      await setImmediate();
      run.options.signal?.throwIfAborted();
      return batch;
    },
    finish: () => ({}),
  });
  const { location, counts, notices } = await prepareDataset(dataset, { root: run.root, layer, crs, openLayer });
  judgeLocation(dataset.label, [location]);
  const skips = counts.skipped.map(({ reason, count }) => `Rows skipped (${reason}): ${count}.`);
  return [...dataset.notices, ...notices, ...skips];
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
