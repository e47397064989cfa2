import Flatbush from "flatbush";
import { POINT, POLYGON, type Shapes } from "../shapes.js";
import { firstVertex } from "./measure.js";
import { ROUNDING, squaredDistanceToSegment, windingStep } from "./segment.js";

/** Past this many vertices, a feature's own vertices are searched through an index. */
const INDEX_FROM = 128;

/**
 * Douglas–Peucker that keeps valid features valid. A ring keeps three corners, and a chord replaces a stretch only
 * when no other vertex of the feature lies between the two, so that nothing comes to cross or to change sides.
 * Gives `shapes` itself when no vertex goes.
 */
export function simplifyShapes<S extends Shapes>(shapes: S, tolerance: number): S {
  const simplifier = new Simplifier(shapes, tolerance);
  for (let feature = 0; feature < shapes.count; feature++) simplifier.simplify(feature);
  const { dropped, droppedCount } = simplifier;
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

class Simplifier {
  readonly dropped: Uint8Array;
  droppedCount = 0;
  private readonly shapes: Shapes;
  private readonly tolerance: number;
  private readonly stretches: number[] = [];
  /** The current feature's vertices, and their index once it is needed. */
  private first = 0;
  private end = 0;
  private index: Flatbush | undefined;
  /** The current ring's vertices. A stretch that ends at `ringEnd` ends at the ring's start. */
  private ringStart = 0;
  private ringEnd = 0;
  /** Set by `farthest`. */
  private squaredDistance = 0;

  constructor(shapes: Shapes, tolerance: number) {
    this.shapes = shapes;
    this.tolerance = tolerance;
    this.dropped = new Uint8Array(shapes.coords.length / 2);
  }

  simplify(feature: number): void {
    const { shapes, stretches } = this;
    const { partStarts, ringStarts, vertexStarts, types } = shapes;
    if (types[feature] === POINT) return;
    this.first = firstVertex(shapes, feature);
    this.end = firstVertex(shapes, feature + 1);
    this.index = undefined;
    for (let ring = ringStarts[partStarts[feature]]; ring < ringStarts[partStarts[feature + 1]]; ring++) {
      const start = (this.ringStart = vertexStarts[ring]);
      const end = (this.ringEnd = vertexStarts[ring + 1]);
      if (types[feature] !== POLYGON) stretches.push(start, end - 1);
      else if (end - start > 3) this.pinCorners(start, end);
      while (stretches.length > 0) {
        const to = stretches.pop()!;
        const from = stretches.pop()!;
        if (to - from < 2) continue;
        const split = this.farthest(from, to);
        if (this.squaredDistance > this.tolerance ** 2 || !this.chordIsClear(from, to)) {
          stretches.push(from, split, split, to);
        } else {
          this.dropped.fill(1, from + 1, to);
          this.droppedCount += to - from - 1;
        }
      }
    }
  }

  private pinCorners(start: number, end: number): void {
    const { coords } = this.shapes;
    const second = this.farthest(start, end);
    const dx = coords[2 * second] - coords[2 * start];
    const dy = coords[2 * second + 1] - coords[2 * start + 1];
    let third = start;
    for (let vertex = start + 1, most = 0; vertex < end; vertex++) {
      const height = Math.abs(
        (coords[2 * vertex + 1] - coords[2 * start + 1]) * dx - (coords[2 * vertex] - coords[2 * start]) * dy,
      );
      if (height <= most) continue;
      most = height;
      third = vertex;
    }
    if (third === start) return;
    const low = Math.min(second, third);
    const high = Math.max(second, third);
    this.stretches.push(start, low, low, high, high, end);
  }

  /** Where a vertex's x is in `coords`. */
  private at(vertex: number): number {
    return 2 * (vertex === this.ringEnd ? this.ringStart : vertex);
  }

  private farthest(from: number, to: number): number {
    const { coords } = this.shapes;
    const x0 = coords[2 * from];
    const y0 = coords[2 * from + 1];
    const x1 = coords[this.at(to)];
    const y1 = coords[this.at(to) + 1];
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
    this.squaredDistance = most;
    return best;
  }

  private chordIsClear(from: number, to: number): boolean {
    const { coords } = this.shapes;
    const [x0, y0, x1, y1] = [coords[2 * from], coords[2 * from + 1], coords[this.at(to)], coords[this.at(to) + 1]];
    if (x0 === x1 && y0 === y1) return false;
    const slack = ROUNDING * (Math.abs(x0) + Math.abs(y0) + Math.abs(x1) + Math.abs(y1));
    const reach = Math.sqrt(this.squaredDistance) + slack;
    const blocks = (vertex: number) => {
      if (vertex > from && vertex < to) return false;
      const [x, y] = [coords[2 * vertex], coords[2 * vertex + 1]];
      if ((x === x0 && y === y0) || (x === x1 && y === y1)) return false;
      const distance = squaredDistanceToSegment(x, y, x0, y0, x1, y1);
      if (distance > reach ** 2) return false;
      if (distance <= slack ** 2) return true;
      let winding = windingStep(x, y, x1, y1, x0, y0);
      for (let step = from; step < to; step++) {
        const [a, b] = [2 * step, this.at(step + 1)];
        if (squaredDistanceToSegment(x, y, coords[a], coords[a + 1], coords[b], coords[b + 1]) <= slack ** 2)
          return true;
        winding += windingStep(x, y, coords[a], coords[a + 1], coords[b], coords[b + 1]);
      }
      return winding !== 0;
    };
    if (this.end - this.first < INDEX_FROM) {
      for (let vertex = this.first; vertex < this.end; vertex++) if (blocks(vertex)) return false;
      return true;
    }
    const [left, right] = [Math.min(x0, x1) - reach, Math.max(x0, x1) + reach];
    const near = this.indexed().search(left, Math.min(y0, y1) - reach, right, Math.max(y0, y1) + reach);
    return !near.some((offset) => blocks(this.first + offset));
  }

  private indexed(): Flatbush {
    if (this.index) return this.index;
    const { coords } = this.shapes;
    const index = new Flatbush(this.end - this.first);
    for (let vertex = this.first; vertex < this.end; vertex++) index.add(coords[2 * vertex], coords[2 * vertex + 1]);
    index.finish();
    return (this.index = index);
  }
}
