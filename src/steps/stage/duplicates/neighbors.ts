import { boundsWithin } from "../../../core/geometry/planar/bounds.js";
import { indexBounds } from "../../../core/geometry/planar/index-bounds.js";
import { Outline } from "../../../core/geometry/planar/outline.js";
import { overlapArea } from "../../../core/geometry/planar/overlap-area.js";
import { shareAPoint } from "../../../core/geometry/planar/predicates.js";
import type { Bounds } from "../../../core/geometry/shapes.js";
import type { NeighborMethod } from "../settings.js";
import type { Block } from "./blocks.js";
import { compareByRule } from "./keep-rules.js";

export interface Candidate {
  block: Block;
  index: number;
  box: Bounds;
  /** The place of its file among all, by name, and a number that grows along the parts of one file. */
  source: number;
  part: number;
  /** Set by `judgeNeighbors`: whether it is a duplicate, or the box that must be seen into before that is known. */
  verdict: boolean | Bounds;
}

/** Overlaps this near to the tolerance, as a share of the area, are rounding errors. */
const NOISE = 1e-9;

/**
 * Goes from the best polygon down: one is a duplicate when it matches one that was kept. A verdict can hang on a chain
 * of matches of any length, and `candidates` are only the polygons that reach into `window`. So where a chain leaves
 * the window, or comes to a box that `isBlind`, the verdict is left open.
 */
export function judgeNeighbors(
  candidates: Candidate[],
  method: NeighborMethod,
  window: Bounds,
  isBlind: (box: Bounds) => boolean,
): void {
  if (candidates.length === 0) return;
  candidates.sort((a, b) => compareCandidates(a, b, method));
  const index = indexBounds(candidates.map(({ box }) => box));
  candidates.forEach((candidate, rank) => {
    const { box, source } = candidate;
    const isRival = (other: number) =>
      other < rank && candidates[other].source !== source && candidates[other].verdict !== true;
    candidate.verdict = boundsWithin(box, window) && !isBlind(box) ? false : box;
    for (const other of index.search(box[0], box[1], box[2], box[3], isRival)) {
      if (!match(candidate, candidates[other], method)) continue;
      candidate.verdict = candidates[other].verdict || true;
      if (candidate.verdict === true) break;
    }
  });
}

function compareCandidates(a: Candidate, b: Candidate, { keepRules }: NeighborMethod): number {
  for (let rule = 0; rule < keepRules.length; rule++) {
    const order = compareByRule(keepRules[rule], a.block.keys[rule][a.index], b.block.keys[rule][b.index]);
    if (order !== 0) return order;
  }
  return a.source - b.source || a.part - b.part || a.block.batch.rows[a.index] - b.block.batch.rows[b.index];
}

function match(a: Candidate, b: Candidate, { overlap, overlapBoth, distance }: NeighborMethod): boolean {
  if (distance !== undefined) {
    const dx = a.block.centroids[2 * a.index] - b.block.centroids[2 * b.index];
    const dy = a.block.centroids[2 * a.index + 1] - b.block.centroids[2 * b.index + 1];
    if (!(Math.hypot(dx, dy) <= distance)) return false;
  }
  const outline = ({ block, index }: Candidate) => new Outline(block.batch, index);
  if (overlap === undefined) return shareAPoint(outline(a), outline(b));
  const area = (overlapBoth ? Math.max : Math.min)(a.block.areas[a.index], b.block.areas[b.index]);
  const needed = area * (overlap + NOISE);
  const width = Math.min(a.box[2], b.box[2]) - Math.max(a.box[0], b.box[0]);
  const height = Math.min(a.box[3], b.box[3]) - Math.max(a.box[1], b.box[1]);
  return width * height > needed && overlapArea(outline(a), outline(b)) > needed;
}
