import Flatbush from "flatbush";
import { shiftBounds } from "../../core/geometry/planar/bounds.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { splitPlane } from "../../steps/stage/share.js";
import { markDuplicates } from "../../steps/stage/verdicts.js";
import type { Blindness } from "../jobs/stage-neighbors.js";
import type { Stager } from "./stager.js";

/** About 12,000 polygons to a job. */
const CELL_BLOCKS = 48;

/**
 * With the neighbor method, judges the loaded polygons that reach into `targets`, or all of them. Gives the boxes that
 * must be read before that can be done: none, once the verdicts stand.
 */
export async function judgeLoaded(stager: Stager, targets?: Bounds[], blindness: Blindness = {}): Promise<Bounds[]> {
  const { settings, scratch } = stager;
  const { method, period } = settings;
  if (method?.name !== "neighbor" || targets?.length === 0) return [];
  const parts = [...stager.loaded.values()].flatMap(({ order, parts: own }) => own.map((part) => ({ ...part, order })));
  const entries = parts.flatMap(({ blocks, spilled, order }) =>
    blocks.map((block) => ({ block, id: spilled.id, order })),
  );
  if (entries.length === 0) return [];

  const blocks = new Float64Array(new SharedArrayBuffer(32 * entries.length));
  for (const [at, { block, id, order }] of entries.entries()) blocks.set([id, order, block.start, block.end], 4 * at);
  const index = sharedIndex(entries.map(({ block }) => block.bounds));
  const wanted = targets && sharedIndex(onBothSides(targets, period));
  const samples = entries
    .filter(({ block }) => !wanted || wanted.search(...block.bounds).length > 0)
    .map(({ block: { sample } }) => ({ x: sample[0], y: sample[1], weight: 1 }));
  const cells = splitPlane(samples, Math.ceil(samples.length / CELL_BLOCKS) || 1);
  const [indexData, targetData] = [index.data, wanted?.data] as SharedArrayBuffer[];
  const job = { method, scratch, index: indexData, blocks, targets: targetData, ...blindness };

  const verdicts = new Map(parts.map(({ spilled }) => [spilled.id, spilled.verdicts.fill(0)]));
  const short = await stager.track("stage", cells, async (cell) => {
    const result = await stager.job("judgeNeighbors", { ...job, cell });
    for (const [part, slots] of result.duplicates) markDuplicates(verdicts.get(part)!, slots);
    return result.short;
  });
  return short.flat();
}

/** A polygon across the antimeridian lies past 180, and so do the places of its western tiles. */
export function onBothSides(boxes: Bounds[], period: number | undefined): Bounds[] {
  return period ? [...boxes, ...boxes.filter((box) => box[0] < 0).map((box) => shiftBounds(box, period))] : boxes;
}

/** An index that workers read where it is. */
function sharedIndex(boxes: Bounds[]): Flatbush {
  const index = new Flatbush(boxes.length, 16, Float64Array, SharedArrayBuffer);
  for (const box of boxes) index.add(...box);
  index.finish();
  return index;
}
