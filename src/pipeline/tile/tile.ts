import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { TilestageError } from "../../core/errors.js";
import type { Summary } from "../../core/summary/types.js";
import { type FileRange, readRange } from "../../steps/store/files.js";
import { planBranches } from "../../steps/tile/plan.js";
import type { LayerSegment, TileSettings } from "../../steps/tile/settings.js";
import { keyOf } from "../cache/digest.js";
import { hasExports } from "../options/layer-options.js";
import { parseTileOptions, type TileOptions, type TileResult } from "../options/tile-options.js";
import { isLasting } from "../run/find-input.js";
import { hashFiles, sizeOf } from "../run/inputs.js";
import { isSmall, type Run, withRun } from "../run/run.js";
import { assemble, completeSummary, extractRange, writeSummary } from "./assemble.js";
import { ingestProjected } from "./choose-projection.js";
import type { Cover } from "./cover.js";
import { keepLedger, outlineSummary } from "./describe.js";
import { type Destination, resolveDestination } from "./destination.js";
import { finishedKey, keepFinished, restoreFinished } from "./finished.js";
import { SMALL_INPUT } from "./ingest.js";
import { settleLastZoom } from "./last-zoom.js";
import { checkLayerNames, findLayerSources, type FoundSources, otherInputs } from "./layers.js";
import { digestsOf, shareOf, sliceBranches } from "./pyramid.js";
import { rankSegments } from "./rank.js";
import { checkTilingOptions } from "./settings.js";
import { writeShard } from "./shard.js";
import { gatherLayers, type Layer, segmentsOf } from "./stored-layers.js";
import type { MapRaster } from "./with-rasters.js";

/** Tiles sources into one tileset, with any rasters beside it. Earlier output stays until the new one is whole. */
export async function tile(given: TileOptions): Promise<TileResult> {
  const options = parseTileOptions(given);
  checkTilingOptions(options);
  const destination = await resolveDestination(options);
  return withRun(options, async (run) => {
    const found = await findInputs(run, destination);
    const publishes = !options.shard && found.layers.some(({ staging }) => staging?.downloads);
    const staged = publishes ? await (await import("./staged-layers.js")).stageDownloads(run, found.layers) : undefined;
    const key = finishedKey(run, found, destination);
    const restored = key && (await restoreFinished(run, key, destination));
    const summary = restored || (await makeTileset(run, found, destination, key));
    if (staged) summary.downloads = staged.map(({ listing }) => listing);
    await writeSummary(destination.summaryPath, summary);
    return {
      output: destination.target.path,
      searchIndex: options.search && !options.shard ? destination.searchPath : undefined,
      rows: options.rows && !options.shard ? destination.rowsPath : undefined,
      layerDownloads: summary.layers.some(({ downloads }) => downloads) ? destination.downloadsPath : undefined,
      rasters: summary.rasters?.flatMap(({ path }) => (path ? join(dirname(destination.target.path), path) : [])),
      summary,
      downloads: staged?.map(({ dir, listing }) => ({ dir, path: listing.path })),
      inputs: [...run.stamps.keys()].filter((path) => isLasting(run, path)),
      jobs: run.pool.jobs,
    };
  });
}

/** Finds the sources, and has the run stamp and hash every file that it will read. */
async function findInputs(run: Run<TileOptions>, { target, summaryPath }: Destination): Promise<FoundSources> {
  const { root, options } = run;
  let found = await findLayerSources(run);
  if (Object.values(options.layers ?? {}).some(({ staging }) => staging !== undefined))
    found = await (await import("./staging-plan.js")).planStagedLayers(found, options, root);
  const ofLayers = found.layers.flatMap(({ sources, staging }) => [
    ...sources.flatMap((source) => source.files),
    ...(staging?.inputs ?? []),
  ]);
  const ofRasters = found.rasters.flatMap(({ sources }) => sources.flatMap((source) => source.files));
  const files = [...ofLayers, ...ofRasters, ...otherInputs(options, root)];
  const file = [target.path, summaryPath].find((output) => output && files.includes(output));
  if (file)
    throw new TilestageError("output", {
      file,
      problem: "This file is one of the sources.",
      remedy: "Name another output.",
    });
  if (!isSmall(run, sizeOf(run, files), SMALL_INPUT)) run.pool.warm();
  if (run.workspace.shelf.reuse) await hashFiles(run, files);
  return found;
}

async function makeTileset(
  run: Run<TileOptions>,
  found: FoundSources,
  destination: Destination,
  key: string | undefined,
): Promise<Summary> {
  const { target, searchPath } = destination;
  const { options, workspace } = run;
  const ofRasters: string[] = [];
  const prepared =
    found.rasters.length > 0
      ? await (await import("./with-rasters.js")).prepareRasters(run, found.rasters, ofRasters)
      : undefined;
  const { datasets, notices: unused, projection } = await ingestProjected(run, found.layers, prepared);
  const ledger = keepLedger(datasets, options);
  const layers = gatherLayers(datasets, options);
  const names = layers.map(({ name }) => name);
  const rasters = (await prepared?.place(projection, names)) ?? [];
  const notices = [
    ...found.notices,
    ...unused,
    ...ofRasters,
    ...checkLayerNames(
      options,
      [...layers, ...found.layers, ...found.rasters, ...rasters.map(({ summary }) => summary)].map(({ name }) => name),
    ),
  ];
  const ranked = await rankSegments(run, segmentsOf(layers));
  const { notices: zoomNotices, ...settled } = await settleLastZoom(run, layers, ranked);
  const plain = { ...settled, segments: ranked };
  const hexagons = layers.some((layer) => layer.options.hexagons)
    ? await (await import("./with-hexagons.js")).addHexagons(run, layers, plain, projection, zoomNotices)
    : undefined;
  const { segments, settings } = hexagons ?? plain;

  // These are a few long jobs, and so go first.
  const exporter = hasExports(options) ? await import("./exports.js") : undefined;
  const exporting = exporter?.exportLayers(run, layers, settings);
  exporting?.catch(() => {});
  // The workers cut tiles while this thread writes the summary and the search index.
  const slicing = cutTiles(run, segments, settings, rasters);
  slicing.catch(() => {});
  const outline = outlineSummary(
    options,
    datasets,
    layers,
    settings,
    ledger,
    [...notices, ...zoomNotices],
    projection,
    rasters,
  );
  for (const layer of outline.layers) Object.assign(layer, hexagons?.described.get(layer.name));
  const cover: Cover = {
    outline,
    compression: settings.compression,
    descriptions: layers.map((layer) => layer.options.description),
  };
  const search = options.search && (options.shard?.index ?? 1) === 1 ? await indexNames(run, layers, cover) : undefined;
  const [sections, ofLayers = []] = await Promise.all([slicing, exporting]);
  const exported = ofLayers.flatMap(({ made, downloads, notices: said }, index) => {
    if (downloads.length > 0) outline.layers[index].downloads = downloads;
    outline.notices.push(...said);
    return made;
  });

  let summary: Summary;
  if (options.shard) {
    const fingerprint = keyOf([settings, digestsOf(segments), cover]);
    await writeShard(target.path, { ...options.shard, fingerprint, cover, sections, search });
    summary = completeSummary(
      outline,
      sections.filter(({ raster }) => raster === undefined),
      statSync(target.path).size,
    );
  } else {
    const keepCopy = (archive: string, made: Summary) => keepFinished(run, key!, made, archive, search?.file, exported);
    summary = await assemble(target, cover, sections, options, key ? keepCopy : undefined);
  }
  if (search && !options.shard) await extractRange(search, searchPath);
  await exporter?.writeExports(exported, options, destination);
  workspace.prune();
  return summary;
}

async function cutTiles(run: Run<TileOptions>, segments: LayerSegment[], settings: TileSettings, rasters: MapRaster[]) {
  const sections = [await sliceBranches(run, shareOf(planBranches(segments, settings), run.options.shard), settings)];
  for (const { draw } of rasters) sections.push(await draw());
  return sections.flat();
}

async function indexNames({ workspace: { scratch } }: Run, layers: Layer[], { outline }: Cover): Promise<FileRange> {
  const { writeSearchIndex } = await import("../../steps/summarize/search/write.js");
  const file = join(scratch, "search");
  const searched = layers.map(({ name, parts }, index) => ({
    name,
    summary: outline.layers[index],
    parts: parts.map((part) => ({ read: () => readRange({ file: part.file, ...part.names! }), firstId: part.firstId })),
  }));
  await writeSearchIndex(file, searched, scratch);
  return { file, offset: 0, length: statSync(file).size };
}
