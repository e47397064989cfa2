import { grow } from "../../bytes/grow.js";
import { PointTable } from "../point-table.js";
import type { Bands, Edges } from "./edges.js";

/** Whether places with this winding number are inside. */
export type FillRule = (winding: number) => boolean;

/** Of edges that meet only at their ends, those that part inside from outside, turned to run as shells and holes do. */
export class Border {
  readonly points = new PointTable();
  /** By edge: its points, once turned. */
  from = new Int32Array(0);
  to = new Int32Array(0);
  kept = new Uint8Array(0);
  /** Whether any edge was merged, dropped or turned round. */
  changed = false;
  crossed = new Int32Array(0);
  private degrees = new Int32Array(0);
  private firstAtPoint = new Int32Array(0);
  private nextAtPoint = new Int32Array(0);

  find(edges: Edges, bands: Bands, isInside: FillRule): void {
    this.changed = false;
    this.numberPoints(edges);
    this.mergeTwins(edges);
    const { from, to, degrees } = this;
    const { weights, count } = edges;
    const kept = (this.kept = grow(this.kept, count));
    this.crossed = grow(this.crossed, count);
    let inner = false;
    let outer = false;
    let previousEnd = -1;
    for (let edge = 0; edge < count; edge++) {
      kept[edge] = 0;
      if (weights[edge] === 0) {
        previousEnd = -1;
        continue;
      }
      // Winding changes only where other edges join, so one ray serves a whole chain.
      if (from[edge] !== previousEnd || degrees[previousEnd] !== 2) {
        const winding = this.innerWinding(edges, bands, edge);
        inner = isInside(winding);
        outer = isInside(winding - weights[edge]);
      }
      previousEnd = to[edge];
      if (inner !== outer) kept[edge] = 1;
      if (inner && !outer) continue;
      this.changed = true;
      to[edge] = from[edge];
      from[edge] = previousEnd;
    }
  }

  private numberPoints({ coords, count }: Edges): void {
    const { points } = this;
    points.reset(count);
    const from = (this.from = grow(this.from, count));
    const to = (this.to = grow(this.to, count));
    const degrees = (this.degrees = grow(this.degrees, count)).fill(0, 0, count);
    for (let edge = 0, at = 0; edge < count; edge++, at += 4) {
      const follows = edge > 0 && coords[at] === coords[at - 2] && coords[at + 1] === coords[at - 1];
      degrees[(from[edge] = follows ? to[edge - 1] : points.idOf(coords[at], coords[at + 1]))]++;
      degrees[(to[edge] = points.idOf(coords[at + 2], coords[at + 3]))]++;
    }
  }

  /** Moves the weight of coincident edges onto the first of them. */
  private mergeTwins({ weights, count }: Edges): void {
    const { from, to, degrees } = this;
    const first = (this.firstAtPoint = grow(this.firstAtPoint, count)).fill(-1, 0, count);
    const next = (this.nextAtPoint = grow(this.nextAtPoint, count));
    for (let edge = 0; edge < count; edge++) {
      if (degrees[from[edge]] === 2 && degrees[to[edge]] === 2) continue;
      const low = Math.min(from[edge], to[edge]);
      let twin = first[low];
      while (twin >= 0 && from[twin] + to[twin] !== from[edge] + to[edge]) twin = next[twin];
      if (twin < 0) {
        next[edge] = first[low];
        first[low] = edge;
        continue;
      }
      weights[twin] += from[twin] === from[edge] ? weights[edge] : -weights[edge];
      weights[edge] = 0;
      this.changed = true;
    }
  }

  /** The winding number on the side of the edge where a shell has its inside. */
  private innerWinding(edges: Edges, bands: Bands, edge: number): number {
    const { coords, weights } = edges;
    let winding = 0;
    for (let i = bands.crossedLeftOf(edges, edge, this.crossed) - 1; i >= 0; i--) {
      const other = this.crossed[i];
      winding += coords[4 * other + 3] < coords[4 * other + 1] ? weights[other] : -weights[other];
    }
    const rise = coords[4 * edge + 3] - coords[4 * edge + 1];
    const rayStartsInside = rise === 0 ? coords[4 * edge + 2] > coords[4 * edge] : rise > 0;
    return rayStartsInside ? winding : winding + weights[edge];
  }
}
