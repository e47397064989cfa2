import { grow } from "../bytes/grow.js";

let spare = new Int32Array(0);
const counts = new Int32Array(1 << 11);

/** Fills `order` with the indexes of the first `count` keys, by rising key. Equal keys keep their order. */
export function sortByKey(keys: Uint32Array, count: number, order: Int32Array): void {
  if (count < 48) return insertionSort(keys, count, order);
  let usedBits = 0;
  for (let i = 0; i < count; i++) usedBits |= keys[(order[i] = i)];
  const bits = 32 - Math.clz32(usedBits);
  const passes = Math.ceil(bits / (count < 2048 ? 8 : 11));
  const width = Math.ceil(bits / passes);
  const mask = (1 << width) - 1;
  let from = order;
  let to: Int32Array = (spare = grow(spare, count));
  for (let shift = 0; shift < bits; shift += width) {
    counts.fill(0, 0, mask + 1);
    for (let i = 0; i < count; i++) counts[(keys[i] >>> shift) & mask]++;
    for (let digit = 0, total = 0; digit <= mask; digit++) {
      const size = counts[digit];
      counts[digit] = total;
      total += size;
    }
    for (let i = 0; i < count; i++) to[counts[(keys[from[i]] >>> shift) & mask]++] = from[i];
    const sorted = to;
    to = from;
    from = sorted;
  }
  if (from !== order) order.set(from.subarray(0, count));
}

function insertionSort(keys: Uint32Array, count: number, order: Int32Array): void {
  for (let i = 0; i < count; i++) {
    let at = i;
    for (; at > 0 && keys[order[at - 1]] > keys[i]; at--) order[at] = order[at - 1];
    order[at] = i;
  }
}
