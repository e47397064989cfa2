import { statSync } from "node:fs";
import { join } from "node:path";
import { TilestageError } from "../../core/errors.js";
import type { Summary } from "../../core/summary/types.js";
import { type FileRange, readRange } from "../../steps/store/files.js";
import { planBranches } from "../../steps/tile/plan.js";
import { keyOf } from "../cache/digest.js";
import { hasExports } from "../options/layer-options.js";
import { parseTileOptions, type TileOptions, type TileResult } from "../options/tile-options.js";
import { isLasting } from "../run/find-input.js";
import { hashFiles, sizeOf } from "../run/inputs.js";
import { isSmall, type Run, withRun } from "../run/run.js";
import { assemble, completeSummary, type Cover, extractRange, writeSummary } from "./assemble.js";
import { ingestProjected } from "./choose-projection.js";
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

/** Prepares and tiles vector files into one tileset. Earlier output is replaced only once the new one is whole. */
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
  const files = [...ofLayers, ...otherInputs(options, root)];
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
  const { datasets, notices: unused, projection } = await ingestProjected(run, found.layers);
  const ledger = keepLedger(datasets, options);
  const layers = gatherLayers(datasets, options);
  const notices = [
    ...found.notices,
    ...unused,
    ...checkLayerNames(
      options,
      [...layers, ...found.layers].map(({ name }) => name),
    ),
  ];
  const segments = await rankSegments(run, segmentsOf(layers));
  const { settings, notices: zoomNotices } = await settleLastZoom(run, layers, segments);

  // These are a few long jobs, and so go first.
  const exporter = hasExports(options) ? await import("./exports.js") : undefined;
  const exporting = exporter?.exportLayers(run, layers, settings);
  exporting?.catch(() => {});
  // The workers cut tiles while this thread writes the summary and the search index.
  const slicing = sliceBranches(run, shareOf(planBranches(segments, settings), options.shard), settings);
  slicing.catch(() => {});
  const outline = outlineSummary(options, datasets, layers, settings, ledger, [...notices, ...zoomNotices], projection);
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
    summary = completeSummary(outline, sections, statSync(target.path).size);
  } else {
    const keepCopy = (archive: string, made: Summary) => keepFinished(run, key!, made, archive, search?.file, exported);
    summary = await assemble(target, cover, sections, options, key ? keepCopy : undefined);
  }
  if (search && !options.shard) await extractRange(search, searchPath);
  await exporter?.writeExports(exported, options, destination);
  workspace.prune();
  return summary;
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
