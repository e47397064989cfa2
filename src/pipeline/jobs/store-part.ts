import { type Bounds, POLYGON } from "../../core/geometry/shapes.js";
import { type FeatureBatch, zoomMask } from "../../core/features/batch.js";
import { readDataset } from "../../steps/read/formats.js";
import type { Dataset } from "../../steps/read/source.js";
import { splitByLayer } from "../../steps/read/split-layers.js";
import { liftIslands } from "../../steps/prepare/lift-islands.js";
import { createLocator, type LocateReport } from "../../steps/prepare/locate/locator.js";
import type { PartStaging } from "../../steps/stage/map-stage.js";
import { createShaper } from "../../steps/prepare/shape/shaper.js";
import type { ShapeReport } from "../../steps/prepare/shape/report.js";
import type { Sink } from "../../steps/store/segment.js";
import { type StoredLayer, StoreWriter } from "../../steps/store/store-writer.js";
import { type PartStats, StatsCollector } from "../../steps/summarize/collect.js";
import { type PartCounts, PartLedger } from "../../core/summary/ledger.js";
import { checkUnchanged, type Stamp } from "../cache/contents.js";
import { type Entry, remember, type Shelf } from "../cache/entry.js";
import type { StoreOptions } from "../tile/layers.js";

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
export interface PartLayer extends StoredLayer {
  name: string;
  /** The layer whose options it was stored by: its own, or else its dataset's. */
  optionsOf: string;
  /** Whether any polygon became a label point. */
  labelled: boolean;
  stats: PartStats;
  shaping: ShapeReport;
  /** The greatest id that a feature brought with it, or 0. */
  lastId: number;
  /** Where its names for the search index are, in the entry. */
  names?: { offset: number; length: number };
}

export interface StoredPart {
  layers: PartLayer[];
  counts: PartCounts;
  duplicates: number;
  crs: string;
  notices: string[];
  location: LocateReport;
}

/** Reads, stages and stores one part of a dataset. Gives nothing if the config file lacks the `transform` meant. */
export async function run(job: StorePartJob): Promise<Entry<StoredPart> | undefined> {
  if (job.transformFrom) {
    const transform = await (
      await import("../tile/load-transform.js")
    ).loadTransform(job.root, job.layer, job.transformFrom);
    if (!transform) return undefined;
    job = { ...job, options: { ...job.options, transform } };
  }
  return remember(job.shelf, job.key, async (sink) => {
    const locator = await createLocator(job.dataset, job.options);
    const stager =
      job.staging && (await (await import("../../steps/stage/map-stage.js")).createMapStager(job.staging, job.dataset));
    const ledger = new PartLedger();
    const stores = new Map([[job.layer, await openLayer(job, job.layer, sink)]]);
    for await (const batch of readDataset(job.dataset)) {
      for (const [name, features] of splitByLayer(locator.locate(stager?.stage(batch) ?? batch), job.layer)) {
        if (!stores.has(name)) stores.set(name, await openLayer(job, name, sink));
        ledger.add(stores.get(name)!.add(features));
      }
    }
    const layers = Array.from(stores.values(), (store) => store.finish());
    checkUnchanged(job.stamps);
    return {
      layers,
      counts: ledger.finish(),
      duplicates: stager?.duplicates ?? 0,
      crs: locator.crs,
      notices: locator.notices,
      location: locator.report(),
    };
  });
}

async function openLayer(job: StorePartJob, name: string, sink: Sink) {
  const [optionsOf, options] = job.otherLayers.find(([other]) => other === name) ?? [job.layer, job.options];
  const shaper = await createShaper(options, { root: job.root, label: job.dataset.label });
  const labels = options.labelPoints ? await import("../../steps/prepare/label-points.js") : undefined;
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
  let labelled = false;
  return {
    /** Gives the batch as it was stored. */
    add(batch: FeatureBatch): FeatureBatch {
      const shaped = liftIslands(shaper.shape(batch));
      if (labels) labelled ||= shaped.types.includes(POLYGON);
      const stored = writer.add(labels ? labels.toLabelPoints(shaped) : shaped);
      stats.add(stored);
      names?.add(stored);
      for (let feature = 0; feature < stored.count; feature++)
        if (stored.ids[feature] > lastId) lastId = stored.ids[feature];
      return stored;
    },
    finish(): PartLayer {
      const bytes = names?.finish();
      const range = bytes && { offset: sink.write(bytes), length: bytes.length };
      return {
        ...writer.finish(),
        name,
        optionsOf,
        labelled,
        stats: stats.finish(),
        shaping: shaper.report(),
        lastId,
        names: range,
      };
    },
  };
}
