import { createTransform, resolveCrs } from "../../core/crs/index.js";
import { TilestageError } from "../../core/errors.js";
import type { FeatureBatch } from "../../core/features/batch.js";
import { selectFeatures, skipFeatures } from "../../core/features/select.js";
import { boundsAt, boundsMeet, boundsOf, boundsWithin, padBounds } from "../../core/geometry/planar/bounds.js";
import type { Bounds, GeometryType } from "../../core/geometry/shapes.js";
import { type PartCounts, PartLedger } from "../../core/summary/ledger.js";
import { createPlacer } from "../../steps/prepare/place.js";
import { readDataset } from "../../steps/read/open.js";
import type { Dataset } from "../../steps/read/source.js";
import { mergeColumns, type TypedColumn, typeOfColumn } from "../../steps/stage/column-types.js";
import { type BlockEntry, writeBlocks } from "../../steps/stage/duplicates/blocks.js";
import { createFootprintJudge, type FootprintContext } from "../../steps/stage/duplicates/footprints.js";
import { measureBatch } from "../../steps/stage/measure-batch.js";
import { refuseTakenNames } from "../../steps/stage/properties.js";
import type { StagingSettings } from "../../steps/stage/settings.js";
import { type Interest, sieveFeatures } from "../../steps/stage/share.js";
import { ByteFile } from "../../steps/stage/spill/byte-file.js";
import { createSpiller } from "../../steps/stage/spill/spill-batch.js";
import { TileFinder } from "../../steps/stage/spill/tile-finder.js";
import { type TileRecords, TileSpill } from "../../steps/stage/spill/tile-spill.js";
import { createVerdicts, slotOf, type Verdicts } from "../../steps/stage/verdicts.js";

export interface StagePartJob {
  /** With only the part to read. */
  dataset: Dataset;
  filename: string;
  settings: StagingSettings;
  /** Where the part's records and blocks go. */
  file: string;
  /** The most tiles that the run may write. Absent when only verdicts are wanted. */
  maxFiles?: number;
  footprints?: FootprintContext;
  /** For a shard: its tiles, the ground that it must see, and the bounds that the source was trusted to keep to. */
  shard?: { share: Bounds; interest: Interest; stated?: Bounds };
}

export interface StagedPart {
  counts: PartCounts;
  partlyOutside: number;
  columns: TypedColumn[];
  runs: TileRecords[];
  blocks: BlockEntry[];
  /** By the footprints method. */
  verdicts: Verdicts;
  /** About how many tiles the part alone needs, when that is too many. Its runs are then incomplete. */
  excess?: number;
  notices: string[];
}

/** Reads a part, and spills its features by tile and, for the neighbor method, its polygons by place. */
export async function run(job: StagePartJob): Promise<StagedPart> {
  const { dataset, settings, shard, filename } = job;
  const { method } = settings;
  const placer = await createPlacer(dataset, settings);
  const clip = method?.name === "footprints" ? method.clip : undefined;
  const isDuplicate = job.footprints && (await createFootprintJudge(job.footprints, clip, placer));
  const distanceCrs = method?.name === "neighbor" && method.distanceCrs;
  const toDistanceCrs = distanceCrs
    ? createTransform(await resolveCrs(settings.tms.crs), await resolveCrs(distanceCrs))
    : () => {};
  const file = new ByteFile(job.file);
  const spill = new TileSpill(file);
  const finder = new TileFinder(settings, job.maxFiles ?? 0, shard?.share);
  const ledger = new PartLedger();
  const duplicates: number[] = [];
  const result = { partlyOutside: 0, columns: [] as TypedColumn[], blocks: [] as BlockEntry[] };

  for await (const read of readDataset(dataset)) {
    if (job.maxFiles) refuseTakenNames(read.columns, settings, dataset.label);
    let source = skipFeatures(read, (feature) =>
      settings.types.includes(read.types[feature] as GeometryType) ? undefined : "geometry type not staged",
    );
    const typed = source.columns.map((column) => ({ name: column.name, type: typeOfColumn(column) }));
    const places = mergeColumns(result.columns, typed);
    if (shard && source.count > 0) {
      checkStatedBounds(source, shard.stated, dataset.label);
      const wanted = sieveFeatures(source, placer, shard.interest);
      if (wanted.length < source.count) source = selectFeatures(source, wanted);
    }
    const measured = measureBatch(source, placer, settings);
    const spillFeature = createSpiller(spill, measured, places, placer, settings);
    const { batch } = measured;
    const inside = Array.from(batch.types.keys()).filter((feature) => {
      const box = boundsAt(measured.boxes, feature);
      const touched = job.maxFiles ? finder.find(measured, feature) : undefined;
      if (touched ? touched.first === undefined : !boundsMeet(box, finder.extent)) return false;
      if (finder.leavesExtent(box)) result.partlyOutside++;
      if (finder.overLimit) return true;
      if (isDuplicate?.(measured, feature)) duplicates.push(slotOf(batch, feature));
      if (touched) spillFeature(feature, touched);
      return true;
    });
    if (method?.name === "neighbor") {
      result.blocks.push(...writeBlocks(file, measured, inside, { settings, filename, toDistanceCrs }));
    }
    const kept = new Set(inside.length < batch.count ? inside : []);
    const reason = (feature: number) => (kept.has(feature) ? undefined : "outside the tile matrix set");
    ledger.add(inside.length < batch.count ? skipFeatures(batch, reason) : batch);
  }
  spill.flush();
  file.flush();
  const counts = ledger.finish();
  const verdicts = createVerdicts(counts.read, duplicates);
  return { ...result, counts, runs: spill.runs, verdicts, excess: finder.estimate(), notices: placer.from.notices };
}

/** Other shards have passed over the source on the word of its header, so they may lack some of its features. */
function checkStatedBounds(batch: FeatureBatch, stated: Bounds | undefined, file: string): void {
  const margin = stated ? padBounds(stated, (stated[2] - stated[0]) / 100, (stated[3] - stated[1]) / 100) : undefined;
  if (!margin || boundsWithin(boundsOf(batch.coords), margin)) return;
  throw new TilestageError("input", {
    file,
    problem: "Some shapes lie outside the bounds in this file's header, by which shards divide their work.",
    remedy: "Save the file again, which mends the header, or stage without --shard.",
  });
}
