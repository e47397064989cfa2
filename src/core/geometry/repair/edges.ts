import { grow } from "../../bytes/grow.js";
import { sortByKey } from "../sort.js";

/** Directed edges. Crossing edge e from its outer side to its inner side adds `weights[e]` to the winding number. */
export class Edges {
  /** Per edge: start x, start y, end x, end y. */
  coords = new Float64Array(1024);
  weights = new Int32Array(256);
  /** Whether the edge has not yet been tested against the others. */
  fresh = new Uint8Array(256);
  count = 0;

  add(ax: number, ay: number, bx: number, by: number, weight: number, fresh: number): void {
    const edge = this.count++;
    if (edge === this.weights.length) {
      this.weights = grow(this.weights, edge + 1);
      this.fresh = grow(this.fresh, this.weights.length);
      this.coords = grow(this.coords, 4 * this.weights.length);
    }
    const { coords } = this;
    coords[4 * edge] = ax;
    coords[4 * edge + 1] = ay;
    coords[4 * edge + 2] = bx;
    coords[4 * edge + 3] = by;
    this.weights[edge] = weight;
    this.fresh[edge] = fresh;
  }
}

/**
 * An index of edges by horizontal band. Band b lists every edge that reaches it, from `starts[b]` up to
 * `starts[b + 1]` of `members`, ordered by left end. It serves both the search for crossings and ray casting.
 */
export class Bands {
  count = 0;
  starts = new Int32Array(0);
  members = new Int32Array(0);
  /** By edge: the `keyOf` its left end, and the first band that it reaches. */
  keys = new Uint32Array(0);
  firstBands = new Int32Array(0);
  private lastBands = new Int32Array(0);
  private order = new Int32Array(0);
  private left = 0;
  private top = 0;
  private perUnit = 1;

  build({ coords, count }: Edges): void {
    let left = Infinity;
    let top = Infinity;
    let bottom = -Infinity;
    let rise = 0;
    // The edges form rings, so every vertex starts one.
    for (let at = 0; at < 4 * count; at += 4) {
      const y = coords[at + 1];
      if (coords[at] < left) left = coords[at];
      if (y < top) top = y;
      if (y > bottom) bottom = y;
      rise += Math.abs(coords[at + 3] - y);
    }
    this.left = left;
    this.top = top;
    this.perUnit = 1 / Math.max(1, (3 * rise) / count, (4 * (bottom - top)) / count);
    this.count = this.bandOf(bottom) + 1;

    const keys = (this.keys = grow(this.keys, count));
    const firstBands = (this.firstBands = grow(this.firstBands, count));
    const lastBands = (this.lastBands = grow(this.lastBands, count));
    const starts = (this.starts = grow(this.starts, this.count + 2)).fill(0, 0, this.count + 2);
    for (let edge = 0, at = 0; edge < count; edge++, at += 4) {
      keys[edge] = this.keyOf(Math.min(coords[at], coords[at + 2]));
      const first = (firstBands[edge] = this.bandOf(Math.min(coords[at + 1], coords[at + 3])));
      const last = (lastBands[edge] = this.bandOf(Math.max(coords[at + 1], coords[at + 3])));
      for (let band = first; band <= last; band++) starts[band + 2]++;
    }
    for (let band = 2; band < this.count + 2; band++) starts[band] += starts[band - 1];
    const members = (this.members = grow(this.members, starts[this.count + 1]));
    const order = (this.order = grow(this.order, count));
    sortByKey(keys, count, order);
    for (let i = 0; i < count; i++) {
      const edge = order[i];
      for (let band = firstBands[edge]; band <= lastBands[edge]; band++) members[starts[band + 1]++] = edge;
    }
  }

  bandOf(y: number): number {
    return ((y - this.top) * this.perUnit) | 0;
  }

  keyOf(x: number): number {
    return Math.min(x - this.left, 0xffffffff);
  }

  /** Lists the edges, other than this one, that a ray leftwards from just below its middle crosses. Gives their number. */
  crossedLeftOf({ coords }: Edges, edge: number, crossed: Int32Array): number {
    const x = (coords[4 * edge] + coords[4 * edge + 2]) / 2;
    const y = (coords[4 * edge + 1] + coords[4 * edge + 3]) / 2;
    const { members, keys } = this;
    const band = this.bandOf(y);
    const key = this.keyOf(x);
    let count = 0;
    for (let i = this.starts[band], end = this.starts[band + 1]; i < end && keys[members[i]] <= key; i++) {
      const at = 4 * members[i];
      const ay = coords[at + 1];
      const by = coords[at + 3];
      if (ay <= y === by <= y || members[i] === edge) continue;
      const side = (coords[at + 2] - coords[at]) * (y - ay) - (by - ay) * (x - coords[at]);
      if (by > ay ? side < 0 : side > 0) crossed[count++] = members[i];
    }
    return count;
  }
}
