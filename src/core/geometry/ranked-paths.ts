import { grow } from "../bytes/grow.js";

/** A stack of lines, rings or sets of points, with what clipping and simplifying need to know of each. */
export class RankedPaths {
  coords = new Float64Array(2048);
  /** By vertex: see rank.ts. */
  ranks = new Uint8Array(1024);
  starts = new Int32Array(257);
  /** By path: least x, least y, greatest x, greatest y. */
  boxes = new Float64Array(1024);
  /** By path: a ring's signed area before simplifying; NaN if it was cut, or if a neighbour shares it. */
  areas = new Float32Array(256);
  count = 0;
  vertices = 0;

  /** Forgets all paths from this one on. */
  truncate(count: number): void {
    this.count = count;
    this.vertices = this.starts[count];
  }

  /** Makes room for this many more vertices, to be written straight into `coords` and `ranks`. */
  reserve(vertices: number): void {
    if (this.vertices + vertices <= this.ranks.length) return;
    this.ranks = grow(this.ranks, this.vertices + vertices);
    this.coords = grow(this.coords, 2 * this.ranks.length);
  }

  add(x: number, y: number, rank: number): void {
    this.reserve(1);
    this.coords[2 * this.vertices] = x;
    this.coords[2 * this.vertices + 1] = y;
    this.ranks[this.vertices++] = rank;
  }

  /** Ends the open path, or forgets it if it has fewer vertices than `least`. Says whether it was kept. */
  end(least: number, area = NaN): boolean {
    const path = this.count;
    const start = this.starts[path];
    if (this.vertices - start < least) {
      this.vertices = start;
      return false;
    }
    if (path === this.areas.length) {
      this.areas = grow(this.areas, path + 1);
      this.starts = grow(this.starts, this.areas.length + 1);
      this.boxes = grow(this.boxes, 4 * this.areas.length);
    }
    const { coords, boxes } = this;
    let left = coords[2 * start];
    let top = coords[2 * start + 1];
    let right = left;
    let bottom = top;
    for (let at = 2 * start + 2; at < 2 * this.vertices; at += 2) {
      const x = coords[at];
      const y = coords[at + 1];
      if (x < left) left = x;
      if (x > right) right = x;
      if (y < top) top = y;
      if (y > bottom) bottom = y;
    }
    boxes[4 * path] = left;
    boxes[4 * path + 1] = top;
    boxes[4 * path + 2] = right;
    boxes[4 * path + 3] = bottom;
    this.areas[path] = area;
    this.starts[++this.count] = this.vertices;
    return true;
  }
}
