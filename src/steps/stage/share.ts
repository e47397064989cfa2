import { boundsMeet, boundsOf, boundsWithin, padBounds } from "../../core/geometry/planar/bounds.js";
import { featureBounds } from "../../core/geometry/planar/measure.js";
import type { Bounds, Shapes } from "../../core/geometry/shapes.js";
import type { Placer } from "../prepare/place.js";

export interface Sample {
  x: number;
  y: number;
  weight: number;
}

const EVERYWHERE: Bounds = [-Infinity, -Infinity, Infinity, Infinity];

/** A place on the edge between two shares belongs to the one to the east or north. */
export function shareHolds(share: Bounds, x: number, y: number): boolean {
  return x >= share[0] && x < share[2] && y >= share[1] && y < share[3];
}

/** Cuts the plane into `count` boxes of about the same weight. Every cut passes through a sample. */
export function splitPlane(samples: Sample[], count: number, box = EVERYWHERE): Bounds[] {
  if (count === 1) return [box];
  const half = Math.floor(count / 2);
  const [across, along] = (["x", "y"] as const).map((axis) => bestCut(samples, axis, half / count));
  // Cutting the longer side keeps edges short, which is worth a little imbalance.
  const [longer, shorter] = across.span >= along.span ? [across, along] : [along, across];
  const { axis, at, miss } = longer.miss <= shorter.miss + 0.02 ? longer : shorter;
  if (miss === Infinity) return [box, ...Array.from({ length: count - 1 }, (): Bounds => [0, 0, 0, 0])];
  const side = axis === "x" ? 0 : 1;
  const [low, high] = [samples.filter((sample) => sample[axis] < at), samples.filter((sample) => sample[axis] >= at)];
  return [
    ...splitPlane(low, half, box.with(side + 2, at) as Bounds),
    ...splitPlane(high, count - half, box.with(side, at) as Bounds),
  ];
}

function bestCut(samples: Sample[], axis: "x" | "y", part: number) {
  const sorted = samples.toSorted((a, b) => a[axis] - b[axis]);
  const total = sorted.reduce((sum, sample) => sum + sample.weight, 0);
  const best = { axis, at: 0, miss: Infinity, span: sorted.length && sorted.at(-1)![axis] - sorted[0][axis] };
  for (let index = 1, below = 0; index < sorted.length; index++) {
    below += sorted[index - 1].weight;
    const miss = Math.abs(below / total - part);
    if (sorted[index][axis] === sorted[index - 1][axis] || !(miss < best.miss)) continue;
    best.at = sorted[index][axis];
    best.miss = miss;
  }
  return best;
}

/** Points spread evenly over a box, `side` by `side`, from `inset` steps inside its edges. */
export function latticeOver([minX, minY, maxX, maxY]: Bounds, side: number, inset = 0): Float64Array {
  const steps = side - 1 + 2 * inset;
  const coords = new Float64Array(2 * side * side);
  for (let point = 0; point < side * side; point++) {
    coords[2 * point] = minX + (((point % side) + inset) * (maxX - minX)) / steps;
    coords[2 * point + 1] = minY + ((Math.floor(point / side) + inset) * (maxY - minY)) / steps;
  }
  return coords;
}

/** The places in which a run needs every feature, and the bounds of its tile matrix. */
export interface Interest {
  boxes: Bounds[];
  extent: Bounds;
}

/** Lays `side` by `side` cells over a box in a source's own coordinates, and bounds where each one lands. */
export function placeCells(box: Bounds, side: number, placer: Placer, extent: Bounds): Bounds[] {
  const nodes = latticeOver(box, side + 1);
  placer.placePoints(nodes);
  return Array.from({ length: side * side }, (_, cell) => {
    const at = 2 * (cell + Math.floor(cell / side));
    const above = at + 2 * (side + 1);
    const corners = new Float64Array(8);
    corners.set(nodes.subarray(at, at + 4));
    corners.set(nodes.subarray(above, above + 4), 4);
    const tight = boundsOf(corners);
    const [width, height] = [tight[2] - tight[0], tight[3] - tight[1]];
    // Corners say nothing about a cell over a pole or the antimeridian. For others, the margin allows for bent edges.
    if (!corners.every(Number.isFinite) || width > (extent[2] - extent[0]) / 4) return EVERYWHERE;
    return padBounds(tight, width / 4, height / 4);
  });
}

/** Most batches lie far from a share, which a few cells show. */
const [COARSE_SIDE, SIEVE_SIDE] = [8, 24];

/**
 * The features that may be of interest, found without moving them all to the tile matrix set's system. What may lie
 * outside the matrix is of interest to all, so that every reader of a source counts it.
 */
export function sieveFeatures(shapes: Shapes, placer: Placer, { boxes, extent }: Interest): number[] {
  const all = boundsOf(shapes.coords);
  const isWanted = (cell: Bounds) => !boundsWithin(cell, extent) || boxes.some((box) => boundsMeet(cell, box));
  if (!placeCells(all, COARSE_SIDE, placer, extent).some(isWanted)) return [];
  const wanted = placeCells(all, SIEVE_SIDE, placer, extent).map(isWanted);
  const cellAt = (value: number, axis: number) =>
    Math.min(SIEVE_SIDE - 1, Math.floor((SIEVE_SIDE * (value - all[axis])) / (all[axis + 2] - all[axis])) || 0);
  return Array.from(shapes.types.keys()).filter((feature) => {
    const box = featureBounds(shapes, feature);
    for (let row = cellAt(box[1], 1); row <= cellAt(box[3], 1); row++) {
      for (let column = cellAt(box[0], 0); column <= cellAt(box[2], 0); column++) {
        if (wanted[row * SIEVE_SIDE + column]) return true;
      }
    }
    return false;
  });
}
