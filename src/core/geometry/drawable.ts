import { clipPath } from "./clip.js";
import { Paths } from "./paths.js";
import { RankedPaths } from "./ranked-paths.js";
import { makeValid } from "./repair/repair.js";
import { LINE, POINT, POLYGON } from "./shapes.js";

/** MapLibre strokes a line or ring with at most 65,535 vertices of a mesh, and a sharp round corner takes 13 of them. */
export const MOST_VERTICES = 5000;
/** It fills a polygon's shell and its largest holes, up to this many rings in all. */
const MOST_RINGS = 500;

/** Of a polygon's area, the most that its filled holes may add up to. */
const MOST_FILLED = 0.1;

/** A quick proof that MapLibre draws all of a shape. False means "not proven". */
export function isSurelyDrawable(type: number, vertices: number, paths: number): boolean {
  return type === POINT || (vertices <= MOST_VERTICES && paths <= MOST_RINGS);
}

export function longestPath({ starts, count }: Paths): number {
  let longest = 0;
  for (let path = 0; path < count; path++) longest = Math.max(longest, starts[path + 1] - starts[path]);
  return longest;
}

/**
 * A shape in whole units as one or more shapes that MapLibre draws in full. Polygons must be valid. The pieces of one
 * share edges, which no valid feature's polygons may, so each shape must become a feature of its own.
 */
export function drawableShapes(shape: Paths, type: number): Paths[] {
  if (isSurelyDrawable(type, shape.vertices, shape.count)) return [shape];
  return type === LINE ? [breakLines(shape)] : cutPolygons(shape);
}

/** Where a valid polygon has too many holes, fills the smallest, unless they are much of it or any reaches `noticeable`. */
export function fillSpareHoles(shape: Paths, noticeable: number): { shape: Paths; filled: number } {
  const filled = new Set<number>();
  for (const [shell, ...holes] of polygonsOf(shape)) {
    if (holes.length < MOST_RINGS) continue;
    const bySize = holes.map((hole) => ({ hole, area: -shape.area(hole) })).sort((a, b) => b.area - a.area);
    const spare = bySize.slice(MOST_RINGS - 1);
    const area = spare.reduce((sum, each) => sum + each.area, 0);
    if (spare[0].area < noticeable && area <= MOST_FILLED * shape.area(shell))
      for (const { hole } of spare) filled.add(hole);
  }
  if (filled.size === 0) return { shape, filled: 0 };
  const rest = new Paths();
  for (let ring = 0; ring < shape.count; ring++) if (!filled.has(ring)) rest.copy(shape, ring);
  // A filled hole may have held an island.
  return { shape: makeValid(rest, new Paths()), filled: filled.size };
}

/** Each stretch of a long line starts at the vertex where the one before ends. */
function breakLines({ coords, starts, count }: Paths): Paths {
  const lines = new Paths();
  for (let path = 0; path < count; path++) {
    for (let first = starts[path]; first < starts[path + 1] - 1; first += MOST_VERTICES - 1) {
      const end = Math.min(starts[path + 1], first + MOST_VERTICES);
      for (let vertex = first; vertex < end; vertex++) lines.add(coords[2 * vertex], coords[2 * vertex + 1]);
      lines.end();
    }
  }
  return lines;
}

function cutPolygons(shape: Paths): Paths[] {
  const isLong = (ring: number) => shape.starts[ring + 1] - shape.starts[ring] > MOST_VERTICES;
  const whole = new Paths();
  const pieces: Paths[] = [];
  for (const rings of polygonsOf(shape)) {
    if (rings.length > MOST_RINGS || rings.some(isLong)) pieces.push(...halve(shape, rings).flatMap(cutPolygons));
    else for (const ring of rings) whole.copy(shape, ring);
  }
  return whole.count > 0 ? [whole, ...pieces] : pieces;
}

/** The numbers of each polygon's rings, its shell first. */
function polygonsOf(shape: Paths): number[][] {
  const polygons: number[][] = [];
  for (let ring = 0; ring < shape.count; ring++) {
    if (ring === 0 || shape.area(ring) > 0) polygons.push([]);
    polygons.at(-1)!.push(ring);
  }
  return polygons;
}

/** Cuts a polygon through the middle of its vertices, across the axis along which they spread the most. */
function halve({ coords, starts }: Paths, rings: number[]): Paths[] {
  const paths = new RankedPaths();
  for (const ring of rings) {
    for (let at = 2 * starts[ring]; at < 2 * starts[ring + 1]; at += 2) paths.add(coords[at], coords[at + 1], 0);
    paths.end(1);
  }
  const [left, top, right, bottom] = paths.boxes;
  const box = { left, top, right, bottom };
  const [across, down] = [spreadOf(paths, 0), spreadOf(paths, 1)];
  const x = Math.max(left + 1, Math.min(right - 1, Math.round(across.mean)));
  const y = Math.max(top + 1, Math.min(bottom - 1, Math.round(down.mean)));
  const sides = across.variance > down.variance ? [{ right: x }, { left: x }] : [{ bottom: y }, { top: y }];
  return sides.map((side) => {
    paths.truncate(rings.length);
    for (let ring = 0; ring < rings.length; ring++) clipPath(paths, ring, POLYGON, { ...box, ...side });
    const half = new Paths();
    for (let ring = rings.length; ring < paths.count; ring++) {
      for (let at = 2 * paths.starts[ring]; at < 2 * paths.starts[ring + 1]; at += 2)
        half.add(Math.round(paths.coords[at]), Math.round(paths.coords[at + 1]));
      half.end(3);
    }
    return makeValid(half, new Paths());
  });
}

function spreadOf({ coords, vertices }: RankedPaths, axis: number): { mean: number; variance: number } {
  let [sum, squares] = [0, 0];
  for (let at = axis; at < 2 * vertices; at += 2) {
    sum += coords[at];
    squares += coords[at] ** 2;
  }
  return { mean: sum / vertices, variance: squares / vertices - (sum / vertices) ** 2 };
}
