import { grow } from "../bytes/grow.js";

/** A reusable list of lines or rings. Path p is the vertices from `starts[p]` up to `starts[p + 1]`; rings stay open. */
export class Paths {
  coords = new Float64Array(1024);
  starts = new Int32Array(64);
  count = 0;
  vertices = 0;

  clear(): void {
    this.count = this.vertices = 0;
  }

  /** Makes room for this many more vertices, to be written straight into `coords`. */
  reserve(vertices: number): void {
    const length = 2 * (this.vertices + vertices);
    if (length > this.coords.length) this.coords = grow(this.coords, length);
  }

  add(x: number, y: number): void {
    this.reserve(1);
    this.coords[2 * this.vertices] = x;
    this.coords[2 * this.vertices++ + 1] = y;
  }

  /** Ends the open path, or forgets it if it has fewer vertices than `least`. Says whether it was kept. */
  end(least = 1): boolean {
    if (this.vertices - this.starts[this.count] < least) {
      this.vertices = this.starts[this.count];
      return false;
    }
    if (++this.count >= this.starts.length) this.starts = grow(this.starts, this.count + 1);
    this.starts[this.count] = this.vertices;
    return true;
  }

  /** Adds a path of another list. */
  copy(from: Paths, path: number): void {
    const end = 2 * from.starts[path + 1];
    this.reserve(from.starts[path + 1] - from.starts[path]);
    let to = 2 * this.vertices;
    for (let at = 2 * from.starts[path]; at < end; at++) this.coords[to++] = from.coords[at];
    this.vertices = to >> 1;
    this.end();
  }

  /** Adds a rectangle as a shell, or as a hole. */
  rectangle(x: number, y: number, width: number, height: number, hole = false): void {
    this.add(x, y);
    this.add(hole ? x : x + width, hole ? y + height : y);
    this.add(x + width, y + height);
    this.add(hole ? x + width : x, hole ? y : y + height);
    this.end();
  }

  area(path: number): number {
    return signedArea(this.coords, this.starts[path], this.starts[path + 1]);
  }

  reverse(path: number): void {
    const { coords } = this;
    for (let a = 2 * this.starts[path], b = 2 * this.starts[path + 1] - 2; a < b; a += 2, b -= 2) {
      const x = coords[a];
      const y = coords[a + 1];
      coords[a] = coords[b];
      coords[a + 1] = coords[b + 1];
      coords[b] = x;
      coords[b + 1] = y;
    }
  }
}

/** Positive for a shell as MVT winds it: clockwise on a screen, where y grows downwards. */
export function signedArea(coords: Float64Array, start: number, end: number): number {
  // Measuring from the first vertex keeps small rings exact far from the origin.
  const originX = coords[2 * start];
  const originY = coords[2 * start + 1];
  let twice = 0;
  let x = 0;
  let y = 0;
  for (let vertex = start + 1; vertex < end; vertex++) {
    const nextX = coords[2 * vertex] - originX;
    const nextY = coords[2 * vertex + 1] - originY;
    twice += x * nextY - nextX * y;
    x = nextX;
    y = nextY;
  }
  return twice / 2;
}
