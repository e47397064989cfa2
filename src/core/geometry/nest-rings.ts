import type Flatbush from "flatbush";
import { signedArea } from "./paths.js";
import { boundsOf, boundsWithin } from "./planar/bounds.js";
import { indexBounds } from "./planar/index-bounds.js";
import { BOUNDARY, INSIDE, OUTSIDE } from "./planar/segment.js";
import type { Bounds } from "./shapes.js";

/** Below these sizes, looking at everything is quicker than building an index. */
const FEW_RINGS = 24;
const FEW_VERTICES = 256;
const EDGES_PER_BOX = 32;

interface Ring {
  index: number;
  start: number;
  end: number;
  box: Bounds;
  /** Signed by winding. */
  area: number;
  edges?: Flatbush;
  /** Set on a shell: its own index, then its holes'. */
  polygon?: number[];
}

/**
 * Sorts loose rings into polygons, each a shell and then its holes, by containment and whatever their order or
 * winding. A ring directly inside a shell is a hole; a ring inside a hole is a shell again.
 */
export function nestRings(coords: Float64Array, starts: Uint32Array): number[][] {
  const rings: Ring[] = [];
  for (let index = 0; index + 1 < starts.length; index++) {
    if (starts[index] < starts[index + 1]) rings.push(measure(coords, index, starts[index], starts[index + 1]));
  }
  if (rings.some(({ area, box }) => !Number.isFinite(area) || !box.every(Number.isFinite)))
    return rings.map(({ index }) => [index]);
  const bySize = rings.toSorted((a, b) => Math.abs(b.area) - Math.abs(a.area));
  const boxes = rings.length > FEW_RINGS ? indexBounds(bySize.map(({ box }) => box)) : undefined;
  bySize.forEach((ring, rank) => {
    const [x, y] = [coords[2 * ring.start], coords[2 * ring.start + 1]];
    const larger =
      boxes?.search(x, y, x, y, (other) => other < rank) ?? Array.from({ length: rank }, (_, other) => other);
    const parent = larger.sort((a, b) => b - a).find((other) => contains(coords, bySize[other], ring));
    const polygon = parent === undefined ? undefined : bySize[parent].polygon;
    if (polygon) polygon.push(ring.index);
    else ring.polygon = [ring.index];
  });
  return rings.flatMap(({ polygon }) => (polygon ? [polygon] : []));
}

function measure(coords: Float64Array, index: number, start: number, end: number): Ring {
  const box = boundsOf(coords, 2 * start, 2 * end);
  return { index, start, end, box, area: signedArea(coords, start, end), edges: undefined, polygon: undefined };
}

/** Opposite windings already suggest a hole, so one vertex decides. Rings wound alike may be shells that overlap. */
function contains(coords: Float64Array, outer: Ring, inner: Ring): boolean {
  if (!boundsWithin(inner.box, outer.box)) return false;
  const opposite = outer.area > 0 !== inner.area > 0;
  let inside = false;
  for (let v = 2 * inner.start; v < 2 * inner.end; v += 2) {
    const side = locate(coords, outer, coords[v], coords[v + 1]);
    if (side === OUTSIDE) return false;
    if (side === INSIDE && opposite) return true;
    inside ||= side === INSIDE;
  }
  if (inside) return true;
  // Every vertex touches the outer ring, so the middle of an edge decides.
  for (let v = 2 * inner.start + 2; v < 2 * inner.end; v += 2) {
    const side = locate(coords, outer, (coords[v - 2] + coords[v]) / 2, (coords[v - 1] + coords[v + 1]) / 2);
    if (side !== BOUNDARY) return side === INSIDE;
  }
  return false;
}

/** Counts the edges that a ray to the right crosses. */
function locate(coords: Float64Array, ring: Ring, x: number, y: number): number {
  const { start, end } = ring;
  let crossings = crossingsOf(coords, end - 1, start, x, y);
  if (end - start <= FEW_VERTICES) {
    for (let v = start + 1; v < end; v++) crossings += crossingsOf(coords, v - 1, v, x, y);
  } else {
    const firstOf = (box: number) => start + box * EDGES_PER_BOX;
    const endOf = (box: number) => Math.min(end, firstOf(box + 1) + 1);
    const length = Math.ceil((end - start - 1) / EDGES_PER_BOX);
    ring.edges ??= indexBounds(Array.from({ length }, (_, box) => boundsOf(coords, 2 * firstOf(box), 2 * endOf(box))));
    for (const box of ring.edges.search(x, y, Infinity, y)) {
      for (let v = firstOf(box) + 1; v < endOf(box); v++) crossings += crossingsOf(coords, v - 1, v, x, y);
    }
  }
  if (Number.isNaN(crossings)) return BOUNDARY;
  return crossings % 2 === 1 ? INSIDE : OUTSIDE;
}

/** 1 or 0; NaN if the point is on the edge. */
function crossingsOf(coords: Float64Array, from: number, to: number, x: number, y: number): number {
  const ay = coords[2 * from + 1] - y;
  const by = coords[2 * to + 1] - y;
  if ((ay > 0 && by > 0) || (ay < 0 && by < 0)) return 0;
  const ax = coords[2 * from] - x;
  const bx = coords[2 * to] - x;
  const cross = ax * by - bx * ay;
  if (cross === 0 && ax * bx <= 0) return NaN;
  return ay > 0 !== by > 0 && cross > 0 === by > ay ? 1 : 0;
}
