import { canonicalCodes, codeLengths } from "./huffman.js";

const END_OF_BLOCK = 256;
const LENGTH_ORDER = Uint8Array.of(16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15);
/** With fewer tokens than this, a code of the block's own barely repays its description, and never the time. */
const FEWEST_FOR_OWN_CODE = 280;
/** Node 20 compiles a function badly, and for good, if its first call is one long loop. */
const TOKEN_RUN = 256;

const FIXED_LENGTHS = new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280);
const FIXED_CODES = canonicalCodes(FIXED_LENGTHS, new Int32Array(288));
const FIXED_DISTANCE_CODES = canonicalCodes(new Uint8Array(32).fill(5), new Int32Array(32));

/** The symbol of a match's length less 3, counted from 257. */
export function lengthSymbol(excess: number): number {
  if (excess < 8) return excess;
  const extraBits = 29 - Math.clz32(excess);
  return excess === 255 ? 28 : 4 * extraBits + (excess >> extraBits);
}

/** The symbol of a match's distance less 1. */
export function distanceSymbol(excess: number): number {
  if (excess < 4) return excess;
  const extraBits = 30 - Math.clz32(excess);
  return 2 * extraBits + (excess >> extraBits);
}

/** Writes the blocks of RFC 1951, each in the fixed code or one of its own, whichever is shorter. */
export class BlockWriter {
  out = new DataView(new ArrayBuffer(0));
  at = 0;
  /** A byte; or a match, as its distance times 256 plus its length less 3. */
  readonly tokens = new Int32Array(1 << 15);
  readonly counts = new Int32Array(286);
  readonly distanceCounts = new Int32Array(30);

  private bits = 0;
  private bitCount = 0;
  private readonly lengths = new Uint8Array(286);
  private readonly distanceLengths = new Uint8Array(30);
  private readonly codes = new Int32Array(286);
  private readonly distanceCodes = new Int32Array(30);
  /** The block's own code as runs: a symbol, with its extra bits above it. */
  private readonly runs = new Int32Array(320);
  private runCount = 0;
  private readonly runCounts = new Int32Array(19);
  private readonly runLengths = new Uint8Array(19);
  private readonly runCodes = new Int32Array(19);

  /** Writes the first `count` tokens, whose symbols have been counted. */
  write(count: number, last: boolean): void {
    this.counts[END_OF_BLOCK] = 1;
    const own = count >= FEWEST_FOR_OWN_CODE && this.planOwnCode() > 0;
    this.put((last ? 1 : 0) | (own ? 4 : 2), 3);
    if (own) this.describeOwnCode();
    const codes = own ? canonicalCodes(this.lengths, this.codes) : FIXED_CODES;
    const distanceCodes = own ? canonicalCodes(this.distanceLengths, this.distanceCodes) : FIXED_DISTANCE_CODES;
    for (let first = 0; first < count; first += TOKEN_RUN)
      this.writeTokens(first, Math.min(count, first + TOKEN_RUN), codes, distanceCodes);
    this.put(codes[END_OF_BLOCK] >> 4, codes[END_OF_BLOCK] & 15);
    if (last) this.put(0, -this.bitCount & 7);
    this.counts.fill(0);
    this.distanceCounts.fill(0);
  }

  /** Gives the bits that it would save. */
  private planOwnCode(): number {
    const { counts, distanceCounts, lengths, distanceLengths, runCounts, runLengths } = this;
    codeLengths(counts, lengths, 15);
    codeLengths(distanceCounts, distanceLengths, 15);
    this.runCount = 0;
    runCounts.fill(0);
    this.addRuns(lengths, usedLength(lengths));
    this.addRuns(distanceLengths, usedLength(distanceLengths));
    codeLengths(runCounts, runLengths, 7);
    let saved = -14 - 3 * this.runLengthsSent() - 2 * runCounts[16] - 3 * runCounts[17] - 7 * runCounts[18];
    for (let symbol = 0; symbol < 19; symbol++) saved -= runCounts[symbol] * runLengths[symbol];
    for (let symbol = 0; symbol < 286; symbol++) saved += counts[symbol] * (FIXED_LENGTHS[symbol] - lengths[symbol]);
    for (let symbol = 0; symbol < 30; symbol++) saved += distanceCounts[symbol] * (5 - distanceLengths[symbol]);
    return saved;
  }

  private addRuns(lengths: Uint8Array, count: number): void {
    for (let at = 0; at < count;) {
      const length = lengths[at];
      const repeats = length === 0 || (at > 0 && lengths[at - 1] === length);
      let run = 1;
      while (repeats && at + run < count && lengths[at + run] === length && run < (length === 0 ? 138 : 6)) run++;
      const symbol = run < 3 ? length : length > 0 ? 16 : run < 11 ? 17 : 18;
      this.runCounts[symbol]++;
      this.runs[this.runCount++] = run < 3 ? symbol : symbol | ((run - (symbol === 18 ? 11 : 3)) << 5);
      at += run < 3 ? 1 : run;
    }
  }

  private runLengthsSent(): number {
    let count = 19;
    while (count > 4 && this.runLengths[LENGTH_ORDER[count - 1]] === 0) count--;
    return count;
  }

  private describeOwnCode(): void {
    const sent = this.runLengthsSent();
    this.put((usedLength(this.lengths) - 257) | ((usedLength(this.distanceLengths) - 1) << 5) | ((sent - 4) << 10), 14);
    for (let i = 0; i < sent; i++) this.put(this.runLengths[LENGTH_ORDER[i]], 3);
    const codes = canonicalCodes(this.runLengths, this.runCodes);
    for (let i = 0; i < this.runCount; i++) {
      const symbol = this.runs[i] & 31;
      const length = codes[symbol] & 15;
      this.put(
        (codes[symbol] >> 4) | ((this.runs[i] >> 5) << length),
        length + (symbol < 16 ? 0 : symbol === 18 ? 7 : symbol - 14),
      );
    }
  }

  /** The body of `put`, on local variables: this loop is most of the work. */
  private writeTokens(first: number, end: number, codes: Int32Array, distanceCodes: Int32Array): void {
    const { tokens, out } = this;
    let { at, bits, bitCount } = this;
    for (let i = first; i < end; i++) {
      const token = tokens[i];
      if (token < 256) {
        bits |= (codes[token] >> 4) << bitCount;
        bitCount += codes[token] & 15;
      } else {
        const length = token & 255;
        const symbol = lengthSymbol(length);
        const lengthBits = symbol < 8 || symbol === 28 ? 0 : (symbol >> 2) - 1;
        const code = codes[257 + symbol];
        bits |= ((code >> 4) | ((length & ((1 << lengthBits) - 1)) << (code & 15))) << bitCount;
        bitCount += (code & 15) + lengthBits;
        out.setInt32(at, bits, true);
        at += bitCount >> 3;
        bits >>>= bitCount & 24;
        bitCount &= 7;

        const distance = (token >> 8) - 1;
        const distanceCode = distanceCodes[distanceSymbol(distance)];
        bits |= (distanceCode >> 4) << bitCount;
        bitCount += distanceCode & 15;
        out.setInt32(at, bits, true);
        at += bitCount >> 3;
        bits >>>= bitCount & 24;
        bitCount &= 7;

        const distanceBits = distance < 4 ? 0 : 30 - Math.clz32(distance);
        bits |= (distance & ((1 << distanceBits) - 1)) << bitCount;
        bitCount += distanceBits;
      }
      out.setInt32(at, bits, true);
      at += bitCount >> 3;
      bits >>>= bitCount & 24;
      bitCount &= 7;
    }
    this.at = at;
    this.bits = bits;
    this.bitCount = bitCount;
  }

  /** Stores all pending bits, and keeps those of the unfinished byte. */
  private put(value: number, length: number): void {
    const bits = this.bits | (value << this.bitCount);
    const bitCount = this.bitCount + length;
    this.out.setInt32(this.at, bits, true);
    this.at += bitCount >> 3;
    this.bits = bits >>> (bitCount & 24);
    this.bitCount = bitCount & 7;
  }
}

function usedLength(lengths: Uint8Array): number {
  let count = lengths.length;
  while (lengths[count - 1] === 0) count--;
  return count;
}
