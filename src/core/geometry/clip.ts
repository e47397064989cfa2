import type { Box } from "./box.js";
import { signedArea } from "./paths.js";
import { ANCHOR } from "./rank-for-zooms.js";
import { RankedPaths } from "./ranked-paths.js";
import { type GeometryType, LINE, POINT } from "./shapes.js";

const half = new RankedPaths();

/**
 * Pushes the parts of a path that lie in a box onto the same stack. A ring stays one ring, which may run to and fro
 * along the box's edge:
 *
 *       ┌─┐ ┌─┐            ┌─┐ ┌─┐
 *     ──┼─┼─┼─┼──    →     └─┴═┴─┘     `makeValid` removes the doubled edge
 *       │ └─┘ │
 *       └─────┘
 */
export function clipPath(paths: RankedPaths, path: number, type: GeometryType, box: Box): void {
  if (type === POINT) return clipPoints(paths, path, box);
  const closed = type !== LINE;
  const first = paths.count;
  const { boxes } = paths;
  if (boxes[4 * path] >= box.left && boxes[4 * path + 2] <= box.right) {
    clipToStrip(paths, path, paths, closed, 1, box.top, box.bottom);
  } else if (boxes[4 * path + 1] >= box.top && boxes[4 * path + 3] <= box.bottom) {
    clipToStrip(paths, path, paths, closed, 0, box.left, box.right);
  } else {
    half.truncate(0);
    clipToStrip(paths, path, half, closed, 0, box.left, box.right);
    for (let part = 0; part < half.count; part++) clipToStrip(half, part, paths, closed, 1, box.top, box.bottom);
  }
  if (closed && paths.count > first) tidyFrame(paths, first, box);
}

/** 1 if a ring is the box itself, -1 if it is the box as a hole, else 0. */
export function framing({ coords, starts }: RankedPaths, path: number, box: Box): number {
  if (starts[path + 1] - starts[path] !== 4) return 0;
  const at = 2 * starts[path];
  if (coords[at] !== box.left || coords[at + 1] !== box.top) return 0;
  if (coords[at + 4] !== box.right || coords[at + 5] !== box.bottom) return 0;
  const topRight = coords[at + 2] === box.right ? at + 2 : at + 6;
  const bottomLeft = 2 * at + 8 - topRight;
  if (coords[topRight] !== box.right || coords[topRight + 1] !== box.top) return 0;
  if (coords[bottomLeft] !== box.left || coords[bottomLeft + 1] !== box.bottom) return 0;
  return topRight < bottomLeft ? 1 : -1;
}

function clipPoints(paths: RankedPaths, path: number, box: Box): void {
  for (let vertex = paths.starts[path]; vertex < paths.starts[path + 1]; vertex++) {
    const x = paths.coords[2 * vertex];
    const y = paths.coords[2 * vertex + 1];
    if (x >= box.left && x <= box.right && y >= box.top && y <= box.bottom) paths.add(x, y, ANCHOR);
  }
  paths.end(1);
}

/**
 * Pushes onto `to` what of a path lies from `low` to `high` in x (axis 0) or y (axis 1), with an anchor at each crossing.
 * A line ends wherever it leaves the strip; a ring goes straight on to where it comes back.
 */
function clipToStrip(
  from: RankedPaths,
  path: number,
  to: RankedPaths,
  closed: boolean,
  axis: number,
  low: number,
  high: number,
): void {
  walkStrip(from, path, to, closed, axis, low, high);
  to.end(closed ? 3 : 2);
}

/** The loop alone: Node 20 compiles a long loop as it runs, and discards that code at a call after it not yet seen. */
function walkStrip(
  from: RankedPaths,
  path: number,
  to: RankedPaths,
  closed: boolean,
  axis: number,
  low: number,
  high: number,
): void {
  const start = from.starts[path];
  const end = from.starts[path + 1];
  // When `to` is `from`, adding to it may replace its arrays. These then still hold the whole path.
  const { coords, ranks } = from;
  let previous = closed ? end - 1 : start;
  let before = coords[2 * previous + axis];
  for (let vertex = start; vertex < end; previous = vertex++) {
    const now = coords[2 * vertex + axis];
    if (before < low && now >= low) addCrossing(coords, previous, vertex, to, axis, low);
    else if (before > high && now <= high) addCrossing(coords, previous, vertex, to, axis, high);
    if (now >= low && now <= high) to.add(coords[2 * vertex], coords[2 * vertex + 1], ranks[vertex]);
    else if (now < low ? before >= low : before <= high) {
      addCrossing(coords, previous, vertex, to, axis, now < low ? low : high);
      if (!closed) to.end(2);
    }
    before = now;
  }
}

function addCrossing(coords: Float64Array, a: number, b: number, to: RankedPaths, axis: number, at: number): void {
  // Neighbours walk a shared edge in opposite directions, and must find the very same point.
  const low = 2 * (coords[2 * a + axis] < coords[2 * b + axis] ? a : b);
  const high = 2 * (a + b) - low;
  const share = (at - coords[low + axis]) / (coords[high + axis] - coords[low + axis]);
  const other = coords[low + 1 - axis] + share * (coords[high + 1 - axis] - coords[low + 1 - axis]);
  to.add(axis ? other : at, axis ? at : other, ANCHOR);
}

/** Drops a ring that only runs along the box's edge, or writes it as the box's four corners if it goes round. */
function tidyFrame(paths: RankedPaths, path: number, box: Box): void {
  const { coords } = paths;
  const start = paths.starts[path];
  const end = paths.starts[path + 1];
  for (let a = 2 * end - 2, b = 2 * start; b < 2 * end; a = b, b += 2) {
    const upright = coords[a] === coords[b] && (coords[a] === box.left || coords[a] === box.right);
    const level = coords[a + 1] === coords[b + 1] && (coords[a + 1] === box.top || coords[a + 1] === box.bottom);
    if (!upright && !level) return;
  }
  const laps = Math.round(signedArea(coords, start, end) / ((box.right - box.left) * (box.bottom - box.top)));
  paths.truncate(path);
  if (!laps) return;
  paths.add(box.left, box.top, ANCHOR);
  paths.add(laps > 0 ? box.right : box.left, laps > 0 ? box.top : box.bottom, ANCHOR);
  paths.add(box.right, box.bottom, ANCHOR);
  paths.add(laps > 0 ? box.left : box.right, laps > 0 ? box.bottom : box.top, ANCHOR);
  paths.end(4);
}
