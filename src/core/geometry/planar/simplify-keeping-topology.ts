import Flatbush from "flatbush";
import { type Bounds, firstVertex, POINT, POLYGON, type Shapes } from "../shapes.js";
import { padBounds } from "./bounds.js";
import { ROUNDING, squaredDistanceToSegment, windingStep } from "./segment.js";

/** Past this many vertices, a feature's own vertices are searched through an index. */
const INDEX_FROM = 128;

/** The vertices from `start` up to `end`. A stretch that ends at `end` closes the ring. */
interface Path {
  coords: Float64Array;
  start: number;
  end: number;
}

/** Tries `test` on a feature's vertices. It may pass over those outside the box. */
type VertexSearch = (box: Bounds, test: (vertex: number) => boolean) => boolean;

/**
 * Douglas–Peucker at one tolerance, for features that nothing will repair. A ring keeps three corners, and a chord
 * replaces a stretch only when no other vertex of the feature lies between the two, so that nothing comes to cross or
 * to change sides. Gives `shapes` itself when no vertex goes.
 */
export function simplifyKeepingTopology<S extends Shapes>(shapes: S, tolerance: number): S {
  const dropped = new Uint8Array(shapes.coords.length / 2);
  let droppedCount = 0;
  for (let feature = 0; feature < shapes.count; feature++) {
    if (shapes.types[feature] !== POINT) droppedCount += dropVertices(shapes, feature, tolerance, dropped);
  }
  if (droppedCount === 0) return shapes;
  const coords = new Float64Array(shapes.coords.length - 2 * droppedCount);
  const vertexStarts = new Uint32Array(shapes.vertexStarts.length);
  for (let ring = 1, vertex = 0, kept = 0; ring < vertexStarts.length; vertexStarts[ring++] = kept) {
    for (; vertex < shapes.vertexStarts[ring]; vertex++) {
      if (dropped[vertex]) continue;
      coords[2 * kept] = shapes.coords[2 * vertex];
      coords[2 * kept++ + 1] = shapes.coords[2 * vertex + 1];
    }
  }
  return { ...shapes, coords, vertexStarts };
}

/** Marks in `dropped` the vertices that a feature can spare, and gives their number. */
function dropVertices(shapes: Shapes, feature: number, tolerance: number, dropped: Uint8Array): number {
  const { partStarts, ringStarts, vertexStarts, coords } = shapes;
  const someVertex = searchVertices(coords, firstVertex(shapes, feature), firstVertex(shapes, feature + 1));
  let count = 0;
  for (let ring = ringStarts[partStarts[feature]]; ring < ringStarts[partStarts[feature + 1]]; ring++) {
    const path = { coords, start: vertexStarts[ring], end: vertexStarts[ring + 1] };
    const stretches = shapes.types[feature] === POLYGON ? betweenCorners(path) : [path.start, path.end - 1];
    while (stretches.length > 0) {
      const to = stretches.pop()!;
      const from = stretches.pop()!;
      if (to - from < 2) continue;
      const { vertex, squaredDistance } = farthest(path, from, to);
      if (squaredDistance > tolerance ** 2 || !chordIsClear(path, from, to, squaredDistance, someVertex)) {
        stretches.push(from, vertex, vertex, to);
      } else {
        dropped.fill(1, from + 1, to);
        count += to - from - 1;
      }
    }
  }
  return count;
}

/** The ends of the stretches between three corners that keep a ring's area. None if it has no vertex to spare. */
function betweenCorners(ring: Path): number[] {
  const { coords, start, end } = ring;
  if (end - start <= 3) return [];
  const second = farthest(ring, start, end).vertex;
  const x = coords[2 * start];
  const y = coords[2 * start + 1];
  const dx = coords[2 * second] - x;
  const dy = coords[2 * second + 1] - y;
  let third = start;
  for (let vertex = start + 1, most = 0; vertex < end; vertex++) {
    const height = Math.abs((coords[2 * vertex + 1] - y) * dx - (coords[2 * vertex] - x) * dy);
    if (height <= most) continue;
    most = height;
    third = vertex;
  }
  const low = Math.min(second, third);
  const high = Math.max(second, third);
  return third === start ? [] : [start, low, low, high, high, end];
}

/** Where a vertex's x is in `coords`. */
const placeOf = ({ start, end }: Path, vertex: number) => 2 * (vertex === end ? start : vertex);

function farthest(path: Path, from: number, to: number): { vertex: number; squaredDistance: number } {
  const { coords } = path;
  const x0 = coords[2 * from];
  const y0 = coords[2 * from + 1];
  const x1 = coords[placeOf(path, to)];
  const y1 = coords[placeOf(path, to) + 1];
  // Among equals the middle one wins, or a long straight stretch would be split a vertex at a time.
  const middle = (from + to) / 2;
  let best = from + 1;
  let most = -1;
  for (let vertex = from + 1; vertex < to; vertex++) {
    const distance = squaredDistanceToSegment(coords[2 * vertex], coords[2 * vertex + 1], x0, y0, x1, y1);
    if (distance < most || (distance === most && Math.abs(vertex - middle) >= Math.abs(best - middle))) continue;
    most = distance;
    best = vertex;
  }
  return { vertex: best, squaredDistance: most };
}

/** `squaredReach` is how far the stretch strays from its chord. */
function chordIsClear(path: Path, from: number, to: number, squaredReach: number, someVertex: VertexSearch): boolean {
  const { coords } = path;
  const last = placeOf(path, to);
  const [x0, y0, x1, y1] = [coords[2 * from], coords[2 * from + 1], coords[last], coords[last + 1]];
  if (x0 === x1 && y0 === y1) return false;
  const slack = ROUNDING * (Math.abs(x0) + Math.abs(y0) + Math.abs(x1) + Math.abs(y1));
  const reach = Math.sqrt(squaredReach) + slack;
  const near = padBounds([Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)], reach);
  return !someVertex(near, (vertex) => {
    if (vertex > from && vertex < to) return false;
    const [x, y] = [coords[2 * vertex], coords[2 * vertex + 1]];
    if ((x === x0 && y === y0) || (x === x1 && y === y1)) return false;
    const distance = squaredDistanceToSegment(x, y, x0, y0, x1, y1);
    if (distance > reach ** 2) return false;
    if (distance <= slack ** 2) return true;
    let winding = windingStep(x, y, x1, y1, x0, y0);
    for (let step = from; step < to; step++) {
      const [a, b] = [2 * step, placeOf(path, step + 1)];
      if (squaredDistanceToSegment(x, y, coords[a], coords[a + 1], coords[b], coords[b + 1]) <= slack ** 2) return true;
      winding += windingStep(x, y, coords[a], coords[a + 1], coords[b], coords[b + 1]);
    }
    return winding !== 0;
  });
}

function searchVertices(coords: Float64Array, first: number, end: number): VertexSearch {
  let index: Flatbush | undefined;
  return (box, test) => {
    if (end - first < INDEX_FROM) {
      for (let vertex = first; vertex < end; vertex++) if (test(vertex)) return true;
      return false;
    }
    if (!index) {
      index = new Flatbush(end - first);
      for (let vertex = first; vertex < end; vertex++) index.add(coords[2 * vertex], coords[2 * vertex + 1]);
      index.finish();
    }
    return index.search(...box).some((offset) => test(first + offset));
  };
}
