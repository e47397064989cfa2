import { grow } from "../bytes/grow.js";

/** Mixes two 32-bit integers into one. */
export function hashPoint(x: number, y: number): number {
  let hash = Math.imul(x, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ y, 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** Numbers distinct integer points 0, 1, 2… in the order first seen. */
export class PointTable {
  count = 0;
  coords = new Float64Array(0);
  private slots = new Int32Array(0);
  private mask = 0;

  /** Empties the table, for at most this many distinct points. */
  reset(most: number): void {
    const size = 1 << (33 - Math.clz32(most | 1));
    if (size > this.slots.length) this.slots = new Int32Array(size);
    else this.slots.fill(0, 0, size);
    this.coords = grow(this.coords, 2 * most);
    this.mask = size - 1;
    this.count = 0;
  }

  idOf(x: number, y: number): number {
    const { slots, coords, mask } = this;
    for (let slot = hashPoint(x | 0, y | 0) & mask; ; slot = (slot + 1) & mask) {
      const id = slots[slot] - 1;
      if (id < 0) {
        coords[2 * this.count] = x;
        coords[2 * this.count + 1] = y;
        slots[slot] = ++this.count;
        return this.count - 1;
      }
      if (coords[2 * id] === x && coords[2 * id + 1] === y) return id;
    }
  }
}
