import { TilestageError } from "../../core/errors.js";
import { addUp } from "../../core/summary/ledger.js";
import { judgeLocation } from "../../steps/prepare/locate/locator.js";
import { shapeInputs } from "../../steps/prepare/shape/shaper.js";
import type { Source } from "../../steps/read/source.js";
import type { PartStaging } from "../../steps/stage/add-properties.js";
import { keyOf } from "../cache/digest.js";
import type { Entry } from "../cache/entry.js";
import type { StoredPart, StorePartJob } from "../jobs/store-part.js";
import { layerOptions, readOptions, storeOptions } from "../options/layer-options.js";
import type { TileOptions } from "../options/tile-options.js";
import { contentOf, sizeOf, stampsOf } from "../run/inputs.js";
import { Phase } from "../run/phase.js";
import { isSmall, type Run } from "../run/run.js";
import { type DatasetOutline, fromOwnShare, type SourcePart, SourceReader } from "../run/source-reader.js";
import type { LayerSources } from "./layers.js";

/** Sources smaller than this in all are read on the calling thread. */
export const SMALL_INPUT = 256 << 10;

export interface StoredDataset extends DatasetOutline {
  layer: string;
  /** The layer named after its file, if the file splits into several. */
  fileLayer?: string;
  /** Whether it is a member of an archive. */
  zipped: boolean;
  /** Each with the file of its entry. */
  parts: (StoredPart & { file: string })[];
}

/** Reads, prepares and stores every source, and gives their datasets in order, and why any source gave none. */
export async function ingest(
  run: Run<TileOptions>,
  layers: LayerSources[],
): Promise<{ datasets: StoredDataset[]; notices: string[] }> {
  const staged = new Map<Source, PartStaging[]>();
  for (const { staging } of layers) {
    if (!staging) continue;
    for (const entry of await (await import("./staged-layers.js")).judgeLayer(run, staging)) staged.set(...entry);
  }
  const sources = layers.flatMap((layer) => layer.sources.map((source) => ({ layer, source })));
  const total = sources.reduce((sum, { source }) => sum + sizeOf(run, source.files), 0);
  const here = isSmall(run, total, SMALL_INPUT);
  const phase = new Phase(run, "read", total, here);
  const sourceless = sourcelessLayers(run.options, layers);

  const storing = fromOwnShare(run, sources, async ({ layer, source }) => {
    const crs = layer.staging?.settings.inputCrs;
    const options = {
      ...readOptions(layerOptions(run.options, layer.name)),
      ...(crs && { crs }),
      tentative: layer.tentative,
    };
    const datasets = await new SourceReader(run, source, options, here).eachPart(phase, async (part) => {
      const job = partJob(run.options, layer, part.outline, sourceless);
      const { file, description } = await recallOrStore(run, phase, source, part, {
        ...job,
        staging: staged.get(source)?.[part.index],
      });
      return { ...description, file };
    });
    return datasets.map((dataset): StoredDataset => {
      const locations = dataset.parts.map(({ location }) => location);
      judgeLocation(dataset.label, locations);
      return { ...dataset, ...layerOf(layer, dataset), zipped: /\.(zip|kmz|shz)$/i.test(source.path) };
    });
  });
  const results = await Promise.all(
    storing.map((stored, index) => (sources[index].layer.tentative ? orReason(stored, sources[index].source) : stored)),
  );
  phase.finish();
  return {
    datasets: results.filter((result) => typeof result !== "string").flat(),
    notices: results.filter((result) => typeof result === "string"),
  };
}

/** A source's datasets, or else why it cannot be mapped. */
async function orReason(storing: Promise<StoredDataset[]>, { label }: Source): Promise<StoredDataset[] | string> {
  try {
    const datasets = await storing;
    const hasFeatures = datasets.some(({ parts }) => addUp(parts.map(({ counts }) => counts)).kept > 0);
    return hasFeatures ? datasets : `${label} was not used: none of its rows is on the map.`;
  } catch (error) {
    if (!(error instanceof TilestageError) || !["input", "crs", "limit"].includes(error.code)) throw error;
    const { place, problem, remedy } = error.details;
    return [`${label} was not used.`, place && `At ${place}:`, problem, remedy].filter(Boolean).join(" ");
  }
}

/** Without `input`, a layer of the data folder keeps its options to itself, so that editing them redoes no other. */
function sourcelessLayers({ input, layers: configured = {} }: TileOptions, layers: LayerSources[]): string[] {
  return Object.keys(configured).filter(
    (name) => !configured[name].source && (input !== undefined || !layers.some((layer) => layer.name === name)),
  );
}

function layerOf({ name, splits }: LayerSources, dataset: DatasetOutline): Pick<StoredDataset, "layer" | "fileLayer"> {
  const layer = (splits && dataset.name) || name;
  return { layer, fileLayer: layer === name ? undefined : name };
}

/** All that decides what is stored of a part, besides the content of files. */
type PartOptions = Pick<StorePartJob, "layer" | "options" | "otherLayers" | "clip" | "clusters" | "search" | "staging">;

/** A GeoJSON feature may ask to be in one of the `sourceless` layers, which have options of their own. */
function partJob(
  config: TileOptions,
  sources: LayerSources,
  dataset: DatasetOutline,
  sourceless: string[],
): PartOptions {
  const { layer, fileLayer } = layerOf(sources, dataset);
  const crs = sources.staging?.settings.inputCrs;
  const others = dataset.format === "geojson" ? sourceless.filter((name) => name !== layer) : [];
  return {
    layer,
    options: { ...storeOptions(layerOptions(config, layer, fileLayer)), ...(crs && { crs }) },
    otherLayers: others.map((name) => [name, storeOptions(layerOptions(config, name))]),
    clip: config.clip,
    clusters: config.thinned === "cluster",
    search: config.search ?? false,
  };
}

async function recallOrStore(run: Run<TileOptions>, phase: Phase, source: Source, part: SourcePart, job: PartOptions) {
  const {
    root,
    workspace: { shelf },
  } = run;
  const allOptions = [job.options, ...job.otherLayers.map(([, other]) => other)];
  const tables = allOptions.flatMap((options) => shapeInputs(options, root));
  const key = keyOf([part.key, job, contentOf(run, tables)]);
  const known = part.isKnown && !hasTransform(job) && (await phase.job("recallPart", { shelf, key }));
  const stamps = shelf.reuse ? stampsOf(run, [...source.files, ...tables]) : [];
  return known || storePart(run, phase, { ...job, shelf, key, stamps, root, dataset: await part.open() });
}

function hasTransform({ options, otherLayers }: PartOptions): boolean {
  return !!options.transform || otherLayers.some(([, other]) => other.transform);
}

/**
 * What a function returns can depend on anything that it closes over or imports, so a part that goes through one is
 * never taken from the cache. Its tiles still are, where the features come out the same.
 */
async function storePart(run: Run<TileOptions>, phase: Phase, job: StorePartJob): Promise<Entry<StoredPart>> {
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
