import { addUp } from "../../core/summary/ledger.js";
import type { SourceLedger } from "../../core/summary/types.js";
import { judgeLocation } from "../../steps/prepare/locate/locator.js";
import type { ReadOptions, Source } from "../../steps/read/source.js";
import { orNotice } from "../../steps/read/unused.js";
import type { PartStaging } from "../../steps/stage/add-properties.js";
import { hasExports, layerOptions, ownOptions, readOptions, storeOptions } from "../options/layer-options.js";
import type { TileOptions } from "../options/tile-options.js";
import { sizeOf } from "../run/inputs.js";
import { Phase } from "../run/phase.js";
import { isSmall, type Run } from "../run/run.js";
import { type DatasetOutline, fromOwnShare, SourceReader } from "../run/source-reader.js";
import type { LayerSources } from "./layers.js";
import { type Found, matchTables, type PlacedTable } from "./match-tables.js";
import { type PartInFile, type PartOptions, recallOrStore, storeOutlines } from "./store-parts.js";

/** Sources smaller than this in all are read on the calling thread. */
export const SMALL_INPUT = 256 << 10;

export interface StoredDataset extends DatasetOutline {
  layer: string;
  /** The layer named after its file, if the file splits into several. */
  fileLayer?: string;
  /** Whether it is a member of an archive. */
  zipped: boolean;
  tentative?: boolean;
  parts: PartInFile[];
  /** For a table of values, whose parts are any built-in boundaries: its match, and what became of its rows. */
  table?: PlacedTable;
  ledger?: SourceLedger;
}

/** Reads, prepares and stores every source, and gives their datasets in order, and why any source gave none. */
export async function ingest(
  run: Run<TileOptions>,
  layers: LayerSources[],
  projection?: PartOptions["projection"],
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
  const notices = sources.map((): string[] => []);
  const orNothing = async <Item>(work: Promise<Item[]>, at: number) =>
    (await orNotice(work, sources[at].layer.tentative, sources[at].source.label, notices[at])) ?? [];

  const opening = fromOwnShare(run, sources, async ({ layer, source }, at) => {
    const reader = new SourceReader(run, source, readingOf(run.options, layer, layers.length === 1), here);
    const outlines = await orNothing(reader.outlines(), at);
    const { tentative } = layer;
    return outlines.map((outline, index): Found => ({ reader, index, outline, tentative, ...layerOf(layer, outline) }));
  });
  const found = await Promise.all(opening);
  const { placed, notices: unplaced } = await matchTables(run, phase, found.flat());

  const storing = fromOwnShare(run, sources, async ({ layer, source }, at) => {
    const jobFor = (dataset: Found) => ({ ...partJob(run.options, layer, dataset, sourceless), projection });
    const datasets = await found[at][0]?.reader.eachPart(phase, (part) => {
      const dataset = found[at].find(({ outline }) => outline === part.outline)!;
      const job = { ...jobFor(dataset), staging: staged.get(source)?.[part.index] };
      const tables = placed.filter((table) => !table.outlines && table.layer === job.layer);
      const matched = tables.map(({ file, values }) => ({ file, ...values }));
      return recallOrStore(run, phase, source, part, job, matched);
    });
    const stored = (datasets ?? []).map(async (dataset, index): Promise<StoredDataset | []> => {
      judgeLocation(
        dataset.label,
        dataset.parts.map(({ location }) => location),
      );
      const own = found[at][index];
      const known = {
        ...dataset,
        layer: own.layer,
        fileLayer: own.fileLayer,
        tentative: own.tentative,
        zipped: /\.(zip|kmz|shz)$/i.test(source.path),
      };
      if (!dataset.values) return known;
      const table = placed.find(({ sources: all }) => all.includes(own));
      if (!table) return [];
      const place = table.sources.indexOf(own);
      const parts = place === 0 ? await storeOutlines(run, phase, source, table, jobFor(own)) : [];
      return { ...known, layer: table.layer, parts, table, ledger: table.ledger[place] };
    });
    return (await Promise.all(stored)).flat();
  });
  const results = await Promise.all(storing.map(orNothing));
  phase.finish();
  const datasets = results.flatMap((some, at) => {
    const isUsed = ({ parts, table }: StoredDataset) => table || addUp(parts.map(({ counts }) => counts)).kept > 0;
    if (!sources[at].layer.tentative || some.length === 0 || some.some(isUsed)) return some;
    notices[at].push(`${sources[at].source.label} was not used: none of its rows is on the map.`);
    return [];
  });
  return { datasets, notices: [...notices.flat(), ...unplaced] };
}

/** `boundaries` at the top level leaves other layers their coordinates. */
function readingOf(config: TileOptions, { name, staging, tentative }: LayerSources, isAlone: boolean): ReadOptions {
  const options = layerOptions(config, name);
  const crs = staging?.settings.inputCrs;
  const isAskedFor = (isAlone ? options : ownOptions(config, name)).boundaries;
  const values = staging || options.boundaries === false ? undefined : isAskedFor ? "only" : "allowed";
  return { ...readOptions(options), ...(crs && { crs }), tentative, values };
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

/** A GeoJSON feature may ask to be in one of the `sourceless` layers, which have options of their own. */
function partJob(
  config: TileOptions,
  sources: LayerSources,
  { layer, fileLayer, outline }: Found,
  sourceless: string[],
): PartOptions {
  const crs = sources.staging?.settings.inputCrs;
  const others = outline.format === "geojson" ? sourceless.filter((name) => name !== layer) : [];
  return {
    layer,
    options: { ...storeOptions(layerOptions(config, layer, fileLayer)), ...(crs && { crs }) },
    otherLayers: others.map((name) => [name, storeOptions(layerOptions(config, name))]),
    clip: config.clip,
    clusters: config.thinned === "cluster",
    search: config.search ?? false,
    keeps: hasExports(config) || [layer, ...others].some((name) => layerOptions(config, name, fileLayer).hexagons),
  };
}
