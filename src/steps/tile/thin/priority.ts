import { grow } from "../../../core/bytes/grow.js";
import { sortByKey } from "../../../core/geometry/sort.js";
import type { Tile } from "../drawing.js";

/**
 * `order` holds places in `list`. This gives a copy in which each layer with a priority has the same turns, filled from
 * its most important piece down. So layers do not compete by priority, and equals stay in order.
 */
export function byPriority(
  { pieces, settings }: Tile,
  list: Int32Array,
  order: Int32Array,
  takesPart: (piece: number) => boolean,
): Int32Array {
  const { featureOf, features } = pieces;
  const result = order.slice();
  settings.layers.forEach(({ hasPriority }, layer) => {
    if (!hasPriority) return;
    const isOwn = (place: number) => features.layers[featureOf[list[place]]] === layer && takesPart(list[place]);
    const own = order.filter(isOwn);
    const priorities = Float32Array.from(own, (place) => features.priorities[featureOf[list[place]]]);
    // As unsigned numbers, the bits of floats then rise as the floats fall.
    const keys = new Uint32Array(priorities.buffer).map((bits) => (bits >>> 31 ? bits : bits ^ 0x7fffffff));
    const sorted = new Int32Array(own.length);
    sortByKey(keys, own.length, sorted);
    for (let turn = 0, next = 0; turn < order.length; turn++)
      if (isOwn(order[turn])) result[turn] = own[sorted[next++]];
  });
  return result;
}

/** Finds the least of the `count` greatest priorities, and holds at most twice that many. */
export class Cutoff {
  private readonly count: number;
  private held = new Float32Array(0);
  private length = 0;
  private least = -Infinity;

  constructor(count: number) {
    this.count = Math.ceil(count);
  }

  add(priority: number): void {
    if (priority <= this.least) return;
    this.held = grow(this.held, this.length + 1);
    this.held[this.length++] = priority;
    if (this.length === 2 * this.count) this.settle();
  }

  /** -Infinity if there are fewer. */
  settle(): number {
    if (this.length < this.count) return this.least;
    this.held
      .subarray(0, this.length)
      .sort()
      .copyWithin(0, this.length - this.count);
    this.length = this.count;
    return (this.least = this.held[0]);
  }
}
