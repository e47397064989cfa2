import { basename } from "node:path";
import { TilestageError } from "../../core/errors.js";
import type { Dataset, Source } from "../../steps/read/source.js";
import { judgeLocation } from "../../steps/prepare/locate/locator.js";
import type { PartStaging } from "../../steps/stage/map-stage.js";
import { shapeInputs } from "../../steps/prepare/shape/shaper.js";
import { checkUnchanged } from "../cache/contents.js";
import { digestOf } from "../cache/digest.js";
import { type Entry, keep, recall } from "../cache/entry.js";
import type { StoredPart, StorePartJob } from "../jobs/store-part.js";
import { layerOptions, type LayerSources, readOptions, storeOptions } from "./layers.js";
import { Phase, type Run, smallWorkFactor } from "./run.js";

/** Sources smaller than this in all are read on the calling thread. */
export const SMALL_INPUT = 256 << 10;

/** What is known of a dataset without opening its file. */
type DatasetOutline = Pick<Dataset, "format" | "label" | "name" | "notices"> & { partCount: number };

export interface StoredDataset extends DatasetOutline {
  layer: string;
  /** The layer named after its file, if the file splits into several. */
  fileLayer?: string;
  /** Whether it is a member of an archive. */
  zipped: boolean;
  parts: Entry<StoredPart>[];
}

/** Reads, stages and stores every source, and gives their datasets in order. */
export async function ingest(run: Run, layers: LayerSources[]): Promise<StoredDataset[]> {
  const sizeOf = (source: Source) => source.files.reduce((sum, file) => sum + run.stamps.get(file)!.size, 0);
  const sources = layers.flatMap((layer) => layer.sources.map((source) => ({ layer, source, size: sizeOf(source) })));
  const total = sources.reduce((sum, { size }) => sum + size, 0);
  const staged = new Map<Source, PartStaging[]>();
  for (const { staging } of layers) {
    if (!staging) continue;
    for (const entry of await (await import("../stage/layer.js")).judgeLayer(run, staging)) staged.set(...entry);
  }
  const phase = new Phase(run, "read", total, total < SMALL_INPUT * smallWorkFactor(run.options));
  // Without `input`, a layer of the data folder keeps its options to itself, so that editing them redoes no other.
  const { input, layers: configured = {} } = run.options;
  const sourceless = Object.keys(configured).filter(
    (name) => !configured[name].source && (input !== undefined || !layers.some((layer) => layer.name === name)),
  );
  const started = fromOwnShare(run, sources, ({ layer, source, size }) =>
    ingestSource(run, phase, layer, source, size, staged.get(source), sourceless),
  );
  const datasets = (await Promise.all(started)).flat();
  phase.finish();
  return datasets;
}

/**
 * Starts the work in another order for each shard, and gives it back in the order given. Shards that share a cache
 * then read different parts first, and find the rest already done.
 */
function fromOwnShare<Item, Result>(
  { options: { shard } }: Run,
  items: Item[],
  start: (item: Item, index: number) => Result,
): Result[] {
  const first = shard ? Math.floor(((shard.index - 1) * items.length) / shard.count) : 0;
  const results = new Array<Result>(items.length);
  for (let step = 0; step < items.length; step++) {
    const index = (first + step) % items.length;
    results[index] = start(items[index], index);
  }
  return results;
}

async function ingestSource(
  run: Run,
  phase: Phase,
  layer: LayerSources,
  source: Source,
  size: number,
  staged: PartStaging[] | undefined,
  sourceless: string[],
): Promise<StoredDataset[]> {
  const { shelf, scratch } = run.workspace;
  const crs = layer.staging?.settings.inputCrs;
  const options = { ...readOptions(layerOptions(run.options, layer.name)), ...(crs && { crs }) };
  const stamps = source.files.map((file) => run.stamps.get(file)!);
  const sourceKey = digestOf([
    "source",
    source.label,
    source.files.map((file) => [basename(file), run.contents.get(file) ?? file]),
    options,
  ]);
  const outlineOf = ({ format, label, name, notices, parts }: Dataset) => ({
    format,
    label,
    name,
    notices,
    partCount: parts.length,
  });
  let opening: Promise<Dataset[]> | undefined;
  const open = () => (opening ??= phase.job("openSource", { source, options, scratch }));
  const known = recall<DatasetOutline[]>(shelf, sourceKey);
  const { description: outlines } =
    known ??
    (await keep(shelf, sourceKey, async () => {
      const datasets = await open();
      checkUnchanged(stamps);
      return datasets.map(outlineOf);
    }));

  const stored = outlines.map(async (outline, index) => {
    const name = (layer.splits && outline.name) || layer.name;
    const fileLayer = name === layer.name ? undefined : layer.name;
    const job = partJob(run, name, fileLayer, outline.format === "geojson" ? sourceless : []);
    if (crs) job.options.crs = crs;
    const partsBefore = outlines.slice(0, index).reduce((sum, { partCount }) => sum + partCount, 0);
    const tables = [job.options, ...job.otherLayers.map(([, other]) => other)].flatMap((other) =>
      shapeInputs(other, run.root),
    );
    const datasetKey = [sourceKey, index, job, tables.map((table) => run.contents.get(table))];
    const storing = fromOwnShare(run, Array.from({ length: outline.partCount }), async (_, part) => {
      const staging = staged?.[partsBefore + part];
      const key = digestOf([datasetKey, part, staging]);
      let entry = known && !hasTransform(job) ? await phase.job("recallPart", { shelf, key }) : undefined;
      if (!entry) {
        const dataset = (await open())[index];
        const watched = shelf.reuse ? [...stamps, ...tables.map((table) => run.stamps.get(table)!)] : [];
        entry = await storePart(run, phase, {
          ...job,
          shelf,
          key,
          stamps: watched,
          root: run.root,
          staging,
          dataset: { ...dataset, parts: [dataset.parts[part]] },
        });
      }
      phase.advance(size / outlines.length / outline.partCount);
      return entry;
    });
    const parts = await inRowOrder(storing);
    judgeLocation(
      outline.label,
      parts.map(({ description }) => description.location),
    );
    return { ...outline, layer: name, fileLayer, zipped: /\.(zip|kmz|shz)$/i.test(source.path), parts };
  });
  return Promise.all(stored);
}

type PartOptions = Pick<StorePartJob, "layer" | "options" | "otherLayers" | "clip" | "clusters" | "search">;

/** `others` are the layers with options of their own that a feature may ask to be in, as GeoJSON's can. */
function partJob(
  { options: config }: Run,
  layer: string,
  fileLayer: string | undefined,
  others: string[],
): PartOptions {
  return {
    layer,
    options: storeOptions(layerOptions(config, layer, fileLayer)),
    otherLayers: others
      .filter((name) => name !== layer)
      .map((name) => [name, storeOptions(layerOptions(config, name))]),
    clip: config.clip,
    clusters: config.thinned === "cluster",
    search: config.search ?? false,
  };
}

function hasTransform({ options, otherLayers }: PartOptions): boolean {
  return !!options.transform || otherLayers.some(([, other]) => other.transform);
}

/**
 * What a function returns can depend on anything that it closes over or imports, so a part that goes through one is
 * never taken from the cache. Its tiles still are, where the features come out the same.
 */
async function storePart(run: Run, phase: Phase, job: StorePartJob): Promise<Entry<StoredPart>> {
  if (!hasTransform(job)) return (await phase.job("storePart", job))!;
  job = { ...job, shelf: run.workspace.passing };
  const { configFile } = run.options;
  const { transform, ...options } = job.options;
  const sendable = configFile !== undefined && !hasTransform({ ...job, options });
  const inWorker =
    sendable &&
    (await phase.job("storePart", { ...job, options, transformFrom: { configFile, text: String(transform) } }, false));
  return inWorker || (await phase.job("storePart", job, true))!;
}

/** Waits for parts in order, so that the first fault is the one reported, at its row in the whole dataset. */
async function inRowOrder(storing: Promise<Entry<StoredPart>>[]): Promise<Entry<StoredPart>[]> {
  for (const part of storing) part.catch(() => {});
  const parts = [];
  let rows = 0;
  try {
    for (const part of storing) rows += parts[parts.push(await part) - 1].description.counts.read;
  } catch (error) {
    const row = error instanceof TilestageError && /^row (\d+)$/.exec(error.details.place ?? "");
    if (!row || rows === 0 || !(error instanceof TilestageError) || error.code !== "config") throw error;
    throw new TilestageError(error.code, { ...error.details, place: `row ${rows + Number(row[1])}` });
  }
  return parts;
}
