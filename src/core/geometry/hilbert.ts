import { boundsOf } from "./planar/bounds.js";
import { sortByKey } from "./sort.js";

// One step down the curve, indexed by orientation × 4 + x bit × 2 + y bit. Archives' tile ids fix these tables.
const DIGITS = Uint8Array.of(0, 1, 3, 2, 0, 3, 1, 2, 2, 1, 3, 0, 2, 3, 1, 0);
const TURNS = Uint8Array.of(1, 0, 2, 0, 0, 3, 1, 1, 2, 2, 0, 3, 3, 1, 3, 2);
/** The step that gives a digit, indexed by orientation × 4 + digit. */
const STEPS = DIGITS.map((_, at) => DIGITS.indexOf(at & 3, at & ~3));

/** The place of a cell along a Hilbert curve through a square grid of 2^`bits` cells a side. */
export function hilbertKey(x: number, y: number, bits = 16): number {
  let key = 0;
  for (let bit = bits - 1, orientation = 0; bit >= 0; bit--) {
    const step = (orientation << 2) | (((x >> bit) & 1) << 1) | ((y >> bit) & 1);
    key = 4 * key + DIGITS[step];
    orientation = TURNS[step];
  }
  return key;
}

/** The inverse of `hilbertKey`. */
export function hilbertCell(key: number, bits: number): [x: number, y: number] {
  let x = 0;
  let y = 0;
  for (let side = (1 << bits) >> 1, orientation = 0; side > 0; side >>= 1) {
    // `&` drops a double's fraction and keeps its low 32 bits, which is enough for one digit.
    const step = STEPS[(orientation << 2) | ((key / side / side) & 3)];
    x += side * ((step >> 1) & 1);
    y += side * (step & 1);
    orientation = TURNS[step];
  }
  return [x, y];
}

/** The numbers of some boxes, four figures each, in an order that keeps near ones together. */
export function hilbertOrder(boxes: Float64Array): Int32Array {
  const count = boxes.length / 4;
  const [minX, minY, maxX, maxY] = boundsOf(boxes);
  const scale = 65535 / (Math.max(maxX - minX, maxY - minY) || 1);
  const keys = new Uint32Array(count);
  for (let box = 0; box < count; box++) {
    const x = (boxes[4 * box] + boxes[4 * box + 2]) / 2 - minX;
    const y = (boxes[4 * box + 1] + boxes[4 * box + 3]) / 2 - minY;
    keys[box] = hilbertKey(Math.floor(scale * x), Math.floor(scale * y));
  }
  const order = new Int32Array(count);
  sortByKey(keys, count, order);
  return order;
}
