import { deserialize } from "node:v8";
import { zoomMask } from "../../core/features/batch.js";
import { unwrapBox } from "../../core/geometry/antimeridian.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import type { MapProjection } from "../../core/projection/types.js";
import type { KeptPart } from "../../steps/export/kept.js";
import type { Attacher } from "../../steps/prepare/match/attach.js";
import { type LayerOutput, prepareDataset, type PreparedDataset } from "../../steps/prepare/prepare.js";
import type { Dataset } from "../../steps/read/source.js";
import type { PartStaging } from "../../steps/stage/add-properties.js";
import { type FileRange, readRange } from "../../steps/store/files.js";
import type { Sink } from "../../steps/store/segment.js";
import { type StoredLayer, StoreWriter } from "../../steps/store/store-writer.js";
import { type PartStats, StatsCollector } from "../../steps/summarize/collect.js";
import { Places } from "../../steps/summarize/places.js";
import { type Entry, remember, type Shelf } from "../cache/entry.js";
import { checkUnchanged, type Stamp } from "../cache/stamps.js";
import { priorityOf, type StoreOptions } from "../options/layer-options.js";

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
  /** `survey` is Web Mercator, with a note of where the features would be if it had no edge. */
  projection?: MapProjection | "survey";
  /** Whether any tile over its budget makes clusters. */
  clusters: boolean;
  search: boolean;
  /** Whether to keep the features whole too, for a table of rows or a download. */
  keeps?: boolean;
  staging?: PartStaging;
  /** The values of the tables that were matched to its features. */
  tables?: FileRange[];
  /** Whether its features are only a backdrop: boundaries that a table has no row for. */
  isBare?: boolean;
  /** A function cannot be sent to a worker, so it takes the layer's `transform` from this file. */
  transformFrom?: { configFile: string; text: string };
}

/** What one part holds of one layer. */
interface PartLayer extends StoredLayer {
  /** The layer whose options it was stored by: its own, or else its dataset's. */
  optionsOf: string;
  stats: PartStats;
  /** Packed `Places`: on the projection's square, or for a survey in degrees. */
  reach?: Float64Array;
  /** The greatest id that a feature brought with it, or 0. */
  lastId: number;
  isBare?: boolean;
  kept?: KeptPart;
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
    const attachers = await openAttachers(job.tables ?? []);
    const prepared = await prepareDataset(dataset, {
      root,
      layer,
      crs: job.options.crs,
      coversPoles: typeof job.projection === "object",
      before: (batch) => attachers.reduce((joined, each) => each.addColumns(joined), stager?.stage(batch) ?? batch),
      openLayer: (name) => openLayer(job, name, sink, attachers),
    });
    checkUnchanged(job.stamps);
    return { ...prepared, duplicates: stager?.duplicates ?? 0 };
  });
}

async function openAttachers(tables: FileRange[]): Promise<Attacher[]> {
  if (tables.length === 0) return [];
  const { createAttacher } = await import("../../steps/prepare/match/attach.js");
  return tables.map((range) => createAttacher(deserialize(readRange(range))));
}

async function openLayer(
  job: StorePartJob,
  name: string,
  sink: Sink,
  attachers: Attacher[],
): Promise<LayerOutput<PartLayer>> {
  const [optionsOf, options] = job.otherLayers.find(([other]) => other === name) ?? [job.layer, job.options];
  const names = job.search
    ? new (await import("../../steps/summarize/search/collect.js")).NameCollector(options.searchFields)
    : undefined;
  const writer = new StoreWriter(sink, {
    zooms: zoomMask(options.minZoom, options.maxZoom),
    clip: job.clip,
    separatesPoints: job.clusters || options.clusters,
    priority: priorityOf(options),
  });
  const project =
    typeof job.projection === "object"
      ? await (
          await import("../../steps/prepare/project-batch.js")
        ).createBatchProjector(job.projection, job.clip && unwrapBox(job.clip))
      : undefined;
  const reach = job.projection && new Places();
  const keeper = job.keeps && !job.isBare ? new (await import("../../steps/export/kept.js")).Keeper(sink) : undefined;
  const stats = new StatsCollector();
  let lastId = 0;
  return {
    options,
    add(batch) {
      const steps = attachers.flatMap((each) => each.stepColumns(batch));
      const projected = project?.(batch);
      reach?.addShapes(projected?.shapes ?? batch);
      let stored = writer.add(
        steps.length > 0 ? { ...batch, columns: [...batch.columns, ...steps] } : batch,
        projected,
      );
      keeper?.add(stored);
      // A series is summarized whole, and not step by step.
      if (steps.length > 0) stored = { ...stored, columns: stored.columns.slice(0, batch.columns.length) };
      stats.add(stored);
      if (!job.isBare) names?.add(stored);
      for (let feature = 0; feature < stored.count; feature++)
        if (stored.ids[feature] > lastId) lastId = stored.ids[feature];
      return stored;
    },
    finish() {
      const bytes = names?.finish();
      const range = bytes && { offset: sink.write(bytes), length: bytes.length };
      return {
        ...writer.finish(),
        optionsOf,
        stats: stats.finish(),
        reach: reach?.pack(),
        lastId,
        kept: keeper?.finish(),
        names: range,
        isBare: job.isBare,
      };
    },
  };
}
