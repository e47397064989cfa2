import { hilbertKey } from "../hilbert.js";
import { sortByKey } from "../sort.js";
import { boundsOf } from "./bounds.js";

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
