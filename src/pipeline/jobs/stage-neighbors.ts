import Flatbush from "flatbush";
import {
  boundsAt,
  boundsMeet,
  boundsWithin,
  emptyBounds,
  extendBounds,
  padBounds,
} from "../../core/geometry/planar/bounds.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { readRange } from "../../steps/read/files.js";
import { type Block, readBlock } from "../../steps/stage/duplicates/blocks.js";
import { type Candidate, judgeNeighbors } from "../../steps/stage/duplicates/neighbors.js";
import type { NeighborMethod } from "../../steps/stage/settings.js";
import { shareHolds } from "../../steps/stage/share.js";
import { slotOf } from "../../steps/stage/verdicts.js";
import { partFile } from "./stage-files.js";

/** What the run has not read. */
export interface Blindness {
  /** Only these boxes have been read. */
  seen?: Bounds[];
  /** Sources that lie in these boxes have not. */
  unseen?: Bounds[];
}

export interface NeighborsJob extends Blindness {
  method: NeighborMethod;
  scratch: string;
  /** The job judges the polygons that have their least corner here. */
  cell: Bounds;
  /** A Flatbush of all blocks, and for each its part, source, start and end. */
  index: SharedArrayBuffer;
  blocks: Float64Array;
  /** A Flatbush of boxes. Only the polygons that reach into one need a verdict. */
  targets?: SharedArrayBuffer;
}

export interface NeighborVerdicts {
  /** By part, the slots of duplicates. */
  duplicates: Map<number, number[]>;
  /** Boxes that verdicts hang on, and that the run is blind to. */
  short: Bounds[];
}

export function run(job: NeighborsJob): NeighborVerdicts {
  const index = Flatbush.from(job.index);
  const targets = job.targets && Flatbush.from(job.targets);
  const blocks = new Map<number, Block>();
  const isOurs = (box: Bounds) =>
    shareHolds(job.cell, box[0], box[1]) && (!targets || targets.search(...box).length > 0);
  const gather = (window: Bounds) => {
    const candidates: Candidate[] = [];
    for (const entry of index.search(...window)) {
      const [part, source, start, end] = job.blocks.subarray(4 * entry, 4 * entry + 4);
      const block = blocks.get(entry) ?? readBlock(readRange(partFile(job.scratch, part), start, end));
      blocks.set(entry, block);
      for (let member = 0; member < block.areas.length; member++) {
        const box = boundsAt(block.boxes, member);
        if (boundsMeet(box, window)) candidates.push({ block, index: member, box, source, part, verdict: false });
      }
    }
    return candidates;
  };

  const boxes = gather(job.cell).flatMap(({ box }) => (isOurs(box) ? [box] : []));
  const result: NeighborVerdicts = { duplicates: new Map(), short: [] };
  if (boxes.length === 0) return result;
  let window = boxes.reduce(extendBounds, emptyBounds());
  // Most chains are a few polygons long. A longer one widens the window until it ends.
  let margin = (2 * boxes.reduce((sum, box) => sum + Math.max(box[2] - box[0], box[3] - box[1]), 0)) / boxes.length;
  for (; ; margin *= 4) {
    window = padBounds(window, margin);
    const unseen = job.unseen?.filter((box) => boundsMeet(box, window)) ?? [];
    const isBlind = (box: Bounds) =>
      unseen.some((other) => boundsMeet(box, other)) || job.seen?.some((other) => boundsWithin(box, other)) === false;
    const candidates = gather(window);
    judgeNeighbors(candidates, job.method, window, isBlind);
    const ours = candidates.filter(({ box, verdict }) => verdict && isOurs(box));
    const open = ours.flatMap(({ verdict }) => (Array.isArray(verdict) ? [verdict] : []));
    result.short = open.filter(isBlind);
    if (result.short.length > 0) return result;
    window = open.reduce(extendBounds, window);
    if (open.length > 0) continue;
    for (const { part, block, index: member } of ours) {
      const slot = slotOf(block.batch, member);
      if (!result.duplicates.get(part)?.push(slot)) result.duplicates.set(part, [slot]);
    }
    return result;
  }
}
