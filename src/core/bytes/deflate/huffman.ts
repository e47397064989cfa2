const MOST_SYMBOLS = 288;

/** The used symbols, each below its count. */
const sorted = new Int32Array(MOST_SYMBOLS);
/** Of the tree's nodes: leaves in sorted order, then inner nodes in the order made. */
const weights = new Int32Array(2 * MOST_SYMBOLS);
const parents = new Int32Array(2 * MOST_SYMBOLS);
const nextCodes = new Int32Array(17);
const tallies = new Int32Array(65);

/** Fills `lengths` with the lengths of a Huffman code for these counts, none longer than `longest`. */
export function codeLengths(counts: Int32Array, lengths: Uint8Array, longest: number): void {
  lengths.fill(0);
  // Flattening the counts shortens the longest code. It is rarely needed, and costs few bits.
  for (let flatten = 0; ; flatten++) {
    const leaves = sortSymbols(counts, flatten);
    if (leaves < 2) {
      // Some decoders refuse a code of fewer than two symbols.
      const only = leaves === 1 ? sorted[0] & 511 : 0;
      lengths[only] = lengths[only === 0 ? 1 : 0] = 1;
      return;
    }
    for (let leaf = 0; leaf < leaves; leaf++) weights[leaf] = sorted[leaf] >> 9;
    const root = 2 * leaves - 2;
    for (let node = leaves, leaf = 0, inner = leaves; node <= root; node++) {
      const first = leaf < leaves && (inner === node || weights[leaf] <= weights[inner]) ? leaf++ : inner++;
      const second = leaf < leaves && (inner === node || weights[leaf] <= weights[inner]) ? leaf++ : inner++;
      weights[node] = weights[first] + weights[second];
      parents[first] = parents[second] = node;
    }
    // From here on a node's weight is its depth.
    weights[root] = 0;
    for (let node = root - 1; node >= 0; node--) weights[node] = weights[parents[node]] + 1;
    if (weights[0] > longest) continue;
    for (let leaf = 0; leaf < leaves; leaf++) lengths[sorted[leaf] & 511] = weights[leaf];
    return;
  }
}

/** In a small tile nearly all counts are small, so those are sorted by counting and the rest by insertion. */
function sortSymbols(counts: Int32Array, flatten: number): number {
  const roundUp = (1 << flatten) - 1;
  tallies.fill(0);
  for (let symbol = 0; symbol < counts.length; symbol++) tallies[Math.min(64, (counts[symbol] + roundUp) >> flatten)]++;
  let used = 0;
  for (let count = 1; count <= 64; count++) {
    const tally = tallies[count];
    tallies[count] = used;
    used += tally;
  }
  const firstLarge = tallies[64];
  for (let symbol = 0; symbol < counts.length; symbol++) {
    const count = (counts[symbol] + roundUp) >> flatten;
    if (count === 0) continue;
    const key = (count << 9) | symbol;
    let at = tallies[Math.min(64, count)]++;
    if (count >= 64) for (; at > firstLarge && sorted[at - 1] > key; at--) sorted[at] = sorted[at - 1];
    sorted[at] = key;
  }
  return used;
}

const REVERSED = Uint8Array.from({ length: 256 }, (_, byte) => {
  let reversed = 0;
  for (let bit = 0; bit < 8; bit++) reversed |= ((byte >> bit) & 1) << (7 - bit);
  return reversed;
});

/** Fills `codes` with each symbol's canonical code, first bit lowest, times 16 plus its length. */
export function canonicalCodes(lengths: Uint8Array, codes: Int32Array): Int32Array {
  nextCodes.fill(0);
  for (let symbol = 0; symbol < lengths.length; symbol++) nextCodes[lengths[symbol] + 1]++;
  nextCodes[1] = 0;
  for (let length = 2; length <= 15; length++) nextCodes[length] = (nextCodes[length - 1] + nextCodes[length]) << 1;
  for (let symbol = 0; symbol < lengths.length; symbol++) {
    const length = lengths[symbol];
    if (length === 0) continue;
    const code = nextCodes[length]++;
    codes[symbol] = ((((REVERSED[code & 255] << 8) | REVERSED[code >> 8]) >> (16 - length)) << 4) | length;
  }
  return codes;
}
