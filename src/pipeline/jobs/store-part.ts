import { zoomMask } from "../../core/features/batch.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { type LayerOutput, prepareDataset, type PreparedDataset } from "../../steps/prepare/prepare.js";
import type { Dataset } from "../../steps/read/source.js";
import type { PartStaging } from "../../steps/stage/add-properties.js";
import type { Sink } from "../../steps/store/segment.js";
import { type StoredLayer, StoreWriter } from "../../steps/store/store-writer.js";
import { type PartStats, StatsCollector } from "../../steps/summarize/collect.js";
import { type Entry, remember, type Shelf } from "../cache/entry.js";
import { checkUnchanged, type Stamp } from "../cache/stamps.js";
import type { StoreOptions } from "../options/layer-options.js";

export interface StorePartJob {
  shelf: Shelf;
  key: string;
  stamps: Stamp[];
  root: string;
  /** With only the part to read. */
  dataset: Dataset;
  layer: string;
  options: StoreOptions;
  /** The options of other layers that features may ask to be in. */
  otherLayers: [name: string, options: StoreOptions][];
  clip?: Bounds;
  /** Whether any tile over its budget makes clusters. */
  clusters: boolean;
  search: boolean;
  staging?: PartStaging;
  /** A function cannot be sent to a worker, so it takes the layer's `transform` from this file. */
  transformFrom?: { configFile: string; text: string };
}

/** What one part holds of one layer. */
interface PartLayer extends StoredLayer {
  /** The layer whose options it was stored by: its own, or else its dataset's. */
  optionsOf: string;
  stats: PartStats;
  /** The greatest id that a feature brought with it, or 0. */
  lastId: number;
  /** Where its names for the search index are, in the entry. */
  names?: { offset: number; length: number };
}

export interface StoredPart extends PreparedDataset<PartLayer> {
  duplicates: number;
}

/** Reads, prepares and stores one part of a dataset. Gives nothing if the config file lacks the `transform` meant. */
export async function run(job: StorePartJob): Promise<Entry<StoredPart> | undefined> {
  const { root, dataset, layer, staging } = job;
  if (job.transformFrom) {
    const { loadTransform } = await import("./load-transform.js");
    const transform = await loadTransform(root, layer, job.transformFrom);
    if (!transform) return undefined;
    job = { ...job, options: { ...job.options, transform } };
  }
  return remember(job.shelf, job.key, async (sink) => {
    const stager =
      staging && (await (await import("../../steps/stage/add-properties.js")).createMapStager(staging, dataset));
    const prepared = await prepareDataset(dataset, {
      root,
      layer,
      crs: job.options.crs,
      before: stager?.stage,
      openLayer: (name) => openLayer(job, name, sink),
    });
    checkUnchanged(job.stamps);
    return { ...prepared, duplicates: stager?.duplicates ?? 0 };
  });
}

async function openLayer(job: StorePartJob, name: string, sink: Sink): Promise<LayerOutput<PartLayer>> {
  const [optionsOf, options] = job.otherLayers.find(([other]) => other === name) ?? [job.layer, job.options];
  const names = job.search
    ? new (await import("../../steps/summarize/search/collect.js")).NameCollector(options.searchFields)
    : undefined;
  const writer = new StoreWriter(sink, {
    zooms: zoomMask(options.minZoom, options.maxZoom),
    clip: job.clip,
    separatesPoints: job.clusters || options.clusters,
  });
  const stats = new StatsCollector();
  let lastId = 0;
  return {
    options,
    add(batch) {
      const stored = writer.add(batch);
      stats.add(stored);
      names?.add(stored);
      for (let feature = 0; feature < stored.count; feature++)
        if (stored.ids[feature] > lastId) lastId = stored.ids[feature];
      return stored;
    },
    finish() {
      const bytes = names?.finish();
      const range = bytes && { offset: sink.write(bytes), length: bytes.length };
      return { ...writer.finish(), optionsOf, stats: stats.finish(), lastId, names: range };
    },
  };
}
