// How much of a feature lies in each cell. Edges are straight in degrees, as GeoJSON has them.
import { RADIANS } from "../../core/crs/definition.js";
import { turnsToward } from "../../core/geometry/antimeridian.js";
import { authalicSine, latitudeOfAuthalicSine, lineLength } from "../../core/geometry/geodesic.js";
import { boundsOf } from "../../core/geometry/planar/bounds.js";
import type { Outline } from "../../core/geometry/planar/outline.js";
import { overlapArea } from "../../core/geometry/planar/overlap-area.js";
import { INSIDE, OUTSIDE } from "../../core/geometry/planar/segment.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import type { Cell, Grid } from "./cells.js";
import { areaOf, cutRing, moved, outlineOf } from "./rings.js";

/** In degrees. A longer edge is neither straight on the plane, nor a great circle. */
const LONGEST_EDGE = 0.05;
/** A smaller share of an area is rounding. */
export const NOISE = 1e-9;
/** A line's crossing is found to this share of a cell's edge. */
const CROSSING = 1e-5;

/** The path with more vertices along its long edges. */
export function inShortEdges(path: Float64Array): Float64Array {
  const dense = [path[0], path[1]];
  for (let at = 2; at < path.length; at += 2) addEdge(dense, path, at - 2, at, true);
  return Float64Array.from(dense);
}

/** A ring in degrees on the equal-area plane, where meridians and parallels are straight. */
export function ringOnPlane(ring: Float64Array): Float64Array {
  const plane: number[] = [];
  for (let at = 0, before = ring.length - 2; at < ring.length; before = at, at += 2)
    addEdge(plane, ring, before, at, ring[at] !== ring[before] && ring[at + 1] !== ring[before + 1]);
  for (let at = 1; at < plane.length; at += 2) plane[at] = authalicSine(plane[at]);
  return Float64Array.from(plane);
}

function addEdge(out: number[], path: Float64Array, from: number, to: number, bends: boolean): void {
  const [across, up] = [path[to] - path[from], path[to + 1] - path[from + 1]];
  const steps = bends ? Math.ceil(Math.max(Math.abs(across), Math.abs(up)) / LONGEST_EDGE) : 1;
  for (let left = steps - 1; left >= 0; left--)
    out.push(path[to] - (across * left) / steps, path[to + 1] - (up * left) / steps);
}

/** `centres` is 1 if the cell's centre lies in the area. */
export type TakeArea = (cell: Cell, area: number, centres: number) => void;

/**
 * Halves a ring of the plane until each piece is within a cell and its neighbours, and measures what each of those
 * has of it. Pieces that are not `wanted` are passed over.
 */
export function splitRing(
  ring: Float64Array,
  grid: Grid,
  likely: Cell | undefined,
  take: TakeArea,
  wanted?: (box: Bounds) => boolean,
): void {
  const box = boundsOf(ring);
  if (ring.length < 6 || wanted?.(box) === false) return;
  const [west, south, east, north] = box;
  const takeWhole = (cell: Cell | undefined) => {
    if (cell?.outline.locateBox(box) !== INSIDE) return false;
    take(cell, areaOf(ring), centresIn(ring, box, cell));
    return true;
  };
  if (takeWhole(likely)) return;

  const [low, high] = [Math.asin(Math.max(-1, south)), Math.asin(Math.min(1, north))];
  const width = (east - west) * (low * high < 0 ? 1 : Math.cos(Math.min(Math.abs(low), Math.abs(high))));
  const height = (high - low) / RADIANS;
  const middle = [(west + east) / 2, Math.sin((low + high) / 2)];
  if (Math.hypot(width, height) > grid.edge) {
    const axis = Number(height > width);
    if (areaOf(ring) === 0 && ring.length <= 8) return;
    for (const side of [-1, 1] as const)
      splitRing(cutRing(ring, axis, middle[axis], side), grid, undefined, take, wanted);
    return;
  }
  const home = grid.cellAt(middle[0], latitudeOfAuthalicSine(middle[1]));
  if (takeWhole(home)) return;
  const outlines = new Map<number, Outline>();
  for (const cell of home.around.map((index) => grid.cell(index))) {
    const [left, bottom, right, top] = cell.outline.bounds;
    if (bottom >= north || top <= south) continue;
    let area = 0;
    for (let turns = Math.ceil((left - east) / 360); turns <= (right - west) / 360; turns++) {
      if (!outlines.has(turns)) outlines.set(turns, outlineOf(moved(ring, 360 * turns)));
      area += overlapArea(outlines.get(turns)!, cell.outline);
    }
    if (area > NOISE * (east - west) * (north - south)) take(cell, area, centresIn(ring, box, cell));
  }
}

function centresIn(ring: Float64Array, [west, south, east, north]: Bounds, { centre }: Cell): number {
  const [x, y] = [centre[0] + turnsToward(centre[0], west), centre[1]];
  return Number(x >= west && x < east && y >= south && y < north && outlineOf(ring).locate(x, y, 0) !== OUTSIDE);
}

/** Gives each cell its metres of a line `inShortEdges`. Cells are convex, so one that has both ends of such an edge has it all. */
export function splitLine(
  line: Float64Array,
  grid: Grid,
  likely: Cell | undefined,
  take: (cell: Cell, metres: number) => void,
): void {
  let last = grid.cellAt(line[0], line[1], likely);
  take(last, 0);
  for (let at = 2; at < line.length; at += 2) {
    const [x, y] = [line[at - 2], line[at - 1]];
    const [across, up] = [line[at] - x, line[at + 1] - y];
    const [metres, degrees] = [lineLength(line, at / 2 - 1, at / 2 + 1), Math.hypot(across, up)];
    const cellAt = (share: number, near: Cell) => grid.cellAt(x + across * share, y + up * share, near);
    const walk = (from: number, first: Cell, to: number, second: Cell): void => {
      const span = (to - from) * degrees;
      if (first === second || span < CROSSING * grid.edge) return take(first, (to - from) * metres);
      const between = cellAt((from + to) / 2, first);
      walk(from, first, (from + to) / 2, between);
      walk((from + to) / 2, between, to, second);
    };
    walk(0, last, 1, (last = cellAt(1, last)));
  }
}
