// HyperLogLog: counts distinct values in 4 kB, with a standard error of 1.6%.

const INDEX_BITS = 12;
const REGISTERS = 1 << INDEX_BITS;
const HASHES = 2 ** 32;

/** By register: the longest run of leading zeros, plus one, among the hashes that fell to it. */
export type DistinctSketch = Uint8Array;

export function createSketch(): DistinctSketch {
  return new Uint8Array(REGISTERS);
}

export function sketchText(sketch: DistinctSketch, text: string): void {
  sketchHash(sketch, hashText(text));
}

export function sketchNumbers(sketch: DistinctSketch, numbers: Float64Array): void {
  const halves = new Int32Array(numbers.buffer, numbers.byteOffset, 2 * numbers.length);
  for (let i = 0; i < halves.length; i += 2) sketchHash(sketch, scramble(halves[i] ^ scramble(~halves[i + 1])));
}

function sketchHash(sketch: DistinctSketch, hash: number): void {
  const register = hash >>> (32 - INDEX_BITS);
  const rank = Math.clz32((hash << INDEX_BITS) | (1 << (INDEX_BITS - 1))) + 1;
  if (rank > sketch[register]) sketch[register] = rank;
}

export function mergeSketch(sketch: DistinctSketch, other: DistinctSketch): void {
  for (let i = 0; i < REGISTERS; i++) if (other[i] > sketch[i]) sketch[i] = other[i];
}

export function estimateDistinct(sketch: DistinctSketch): number {
  let sum = 0;
  let empty = 0;
  for (const rank of sketch) {
    sum += 1 / (1 << rank);
    if (rank === 0) empty++;
  }
  const raw = (0.7213 * REGISTERS * REGISTERS) / sum;
  if (raw < 3 * REGISTERS && empty > 0) return Math.round(REGISTERS * Math.log(REGISTERS / empty));
  return Math.round(raw < HASHES ? -HASHES * Math.log1p(-raw / HASHES) : raw);
}

export function hashText(text: string, seed = 0x811c9dc5): number {
  let hash = seed | 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return scramble(hash);
}

function scramble(hash: number): number {
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}
