import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { explainSystemError, TilestageError } from "../../core/errors.js";
import { type FileRange, readRange } from "../../steps/store/files.js";
import type { Summary } from "../../core/summary/types.js";
import { planBranches } from "../../steps/tile/plan.js";
import { hashContents, stampOf } from "../cache/contents.js";
import { digestOf } from "../cache/digest.js";
import { openWorkspace } from "../cache/workspace.js";
import { Pool } from "../workers/pool.js";
import { parseTileOptions, type TileOptions, type TileResult } from "../options/tile-options.js";
import { assemble, completeSummary, type Cover, extractRange, resolveDestination, writeSummary } from "./assemble.js";
import { keepLedger, outlineSummary } from "./describe.js";
import { finishedKey, keepFinished, restoreFinished } from "./finished.js";
import { ingest, SMALL_INPUT } from "./ingest.js";
import { settleLastZoom } from "./last-zoom.js";
import { checkLayerNames, findLayerSources, type FoundSources, otherInputs } from "./layers.js";
import { contentOf, shareOf, sliceBranches } from "./pyramid.js";
import { rankSegments } from "./rank.js";
import { type Run, smallWorkFactor } from "./run.js";
import { checkTilingOptions } from "./settings.js";
import { writeShard } from "./shard.js";
import { gatherLayers, type Layer, segmentsOf } from "./stored-layers.js";

type Places = Awaited<ReturnType<typeof resolveDestination>>;

/** Stages and tiles vector files into one tileset. Earlier output is replaced only once the new one is whole. */
export async function tile(given: TileOptions): Promise<TileResult> {
  const options = parseTileOptions(given);
  checkTilingOptions(options);
  const root = resolve(options.root ?? ".");
  try {
    const places = await resolveDestination(options, root);
    const pool = new Pool(options);
    const workspace = await openWorkspace(root, options).catch((error) =>
      pool.close().then(() => Promise.reject(error)),
    );
    try {
      const run: Run = {
        root,
        options,
        workspace,
        pool,
        stamps: new Map(),
        contents: new Map(),
        jobs: { run: 0, cached: 0 },
      };
      const found = await findInputs(run, places);
      const publishes = !options.shard && found.layers.some(({ staging }) => staging?.downloads);
      const staged = publishes
        ? await (await import("../stage/layer.js")).stageDownloads(run, found.layers)
        : undefined;
      const key = finishedKey(run, found, places);
      const summary = (key && (await restoreFinished(run, key, places))) || (await build(run, found, places, key));
      if (staged) summary.downloads = staged.map(({ listing }) => listing);
      await writeSummary(places.summaryPath, summary);
      const inputs = [...run.stamps.keys()].filter((path) => !path.startsWith(workspace.scratch));
      const searchIndex = options.search && !options.shard ? places.searchPath : undefined;
      const downloads = staged?.map(({ dir, listing }) => ({ dir, path: listing.path }));
      return { output: places.target.path, searchIndex, summary, downloads, inputs, jobs: run.jobs };
    } finally {
      await pool.close();
      workspace.close();
    }
  } catch (error) {
    throw explainSystemError(error);
  }
}

/** Finds the sources, and fills in the run's stamps and hashes of every file that it will read. */
async function findInputs(run: Run, { target, summaryPath }: Places): Promise<FoundSources> {
  const { root, options, workspace, pool } = run;
  const found = await findLayerSources(options, root, workspace.scratch);
  const files = found.layers.flatMap(({ sources, staging }) => [
    ...sources.flatMap((source) => source.files),
    ...(staging?.inputs ?? []),
  ]);
  run.stamps = new Map([...files, ...otherInputs(options, root)].map((file) => [file, stampOf(file)]));
  for (const file of [target.path, summaryPath]) {
    if (file && run.stamps.has(file))
      throw new TilestageError("output", {
        file,
        problem: "This file is one of the sources.",
        remedy: "Name another output.",
      });
  }
  const stamps = [...run.stamps.values()];
  if (stamps.reduce((sum, { size }) => sum + size, 0) >= SMALL_INPUT * smallWorkFactor(options)) pool.warm();
  if (workspace.shelf.reuse) run.contents = await hashContents(stamps, pool);
  return found;
}

async function build(
  run: Run,
  found: FoundSources,
  { target, searchPath }: Places,
  key: string | undefined,
): Promise<Summary> {
  const { options, workspace } = run;
  const datasets = await ingest(run, found.layers);
  const ledger = keepLedger(datasets, options);
  const layers = gatherLayers(datasets, options);
  const notices = [
    ...found.notices,
    ...checkLayerNames(
      options,
      [...layers, ...found.layers].map(({ name }) => name),
    ),
  ];
  const segments = await rankSegments(run, segmentsOf(layers));
  const { settings, notices: zoomNotices } = await settleLastZoom(run, layers, segments);

  // The workers cut tiles while this thread writes the summary and the search index.
  const slicing = sliceBranches(run, shareOf(planBranches(segments, settings), options.shard), settings);
  slicing.catch(() => {});
  const outline = outlineSummary(options, datasets, layers, settings, ledger, [...notices, ...zoomNotices]);
  const cover: Cover = {
    outline,
    compression: settings.compression,
    descriptions: layers.map((layer) => layer.options.description),
  };
  const search = options.search && (options.shard?.index ?? 1) === 1 ? await indexNames(run, layers, cover) : undefined;
  const sections = await slicing;

  let summary: Summary;
  if (options.shard) {
    const fingerprint = digestOf([settings, contentOf(segments), cover]);
    await writeShard(target.path, { ...options.shard, fingerprint, cover, sections, search });
    summary = completeSummary(outline, sections, statSync(target.path).size);
  } else {
    const keepCopy = (archive: string, made: Summary) => keepFinished(run, key!, made, archive, search?.file);
    summary = await assemble(target, cover, sections, options, key ? keepCopy : undefined);
  }
  if (search && !options.shard) await extractRange(search, searchPath);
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
