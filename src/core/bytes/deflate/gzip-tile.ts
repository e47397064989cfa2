import { crc32 } from "node:zlib";
import { ByteWriter } from "../buffer.js";
import { BlockWriter, distanceSymbol, lengthSymbol } from "./block.js";

const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3);
const WINDOW = 32_768;
const LONGEST_MATCH = 258;
const HASH_BITS = 14;
const BLOCK_TOKENS = 1 << 14;
const SHORTEST_BLOCK = 600;
/** How many places within a match are remembered for later ones. */
const REMEMBERED = 4;

const writer = new BlockWriter();
const input = new ByteWriter();
const output = new ByteWriter();
/** By the hash of four bytes: where they were last seen, plus `base`. Raising `base` forgets an earlier tile. */
const lastSeen = new Int32Array(1 << HASH_BITS);
const tokenCount = new Int32Array(1);
let base = WINDOW + 1;

/**
 * Gzips a tile into a buffer that the next call reuses. On tiles this is faster than zlib's low levels, and its bytes
 * are the same on every machine and version of Node, which zlib does not promise.
 * `breaks` are the places where the kind of content changes, so that each kind can have a code of its own.
 */
export function gzipTile(tile: Uint8Array, breaks: number[] = []): Uint8Array {
  if (base + tile.length > 2 ** 30) {
    lastSeen.fill(0);
    base = WINDOW + 1;
  }
  input.length = output.length = 0;
  input.append(tile);
  // The last places are hashed with the bytes after them, which must not be an earlier tile's.
  input.uint32(0);
  output.append(HEADER);
  // The fixed code, which is the worst that can be chosen, takes nine bits for a byte, and bits are stored by the word.
  output.reserve(tile.length + (tile.length >> 2) + 8);
  writer.out = output.numbers;
  writer.at = output.length;
  let at = 0;
  for (const end of [...breaks.filter((place) => place < tile.length), tile.length]) {
    if (end < tile.length && Math.min(end - at, tile.length - end) < SHORTEST_BLOCK) continue;
    do {
      at = findMatches(at, end, input.bytes, input.numbers, base);
      writer.write(tokenCount[0], at === tile.length);
    } while (at < end);
  }
  base += tile.length + WINDOW + 1;
  output.length = writer.at;
  output.uint32(crc32(tile));
  output.uint32(tile.length);
  return output.view();
}

/** Takes the first match found at each place: in tiles, longer searches find little more. Gives where it stopped. */
function findMatches(start: number, end: number, bytes: Uint8Array, view: DataView, offset: number): number {
  const { tokens, counts, distanceCounts } = writer;
  const seen = lastSeen;
  let at = start;
  let count = 0;
  while (at < end && count < BLOCK_TOKENS) {
    const word = view.getInt32(at, true);
    const slot = slotOf(word);
    const distance = at + offset - seen[slot];
    seen[slot] = at + offset;
    // One test in place of two, since neither can be predicted: a place out of reach is compared as a mismatch.
    const tooFar = (WINDOW - distance) >> 31;
    if (((view.getInt32((at - distance) & ~tooFar, true) ^ word) | tooFar) !== 0 || at + 4 > end) {
      counts[(tokens[count++] = word & 255)]++;
      at++;
      continue;
    }
    const most = Math.min(LONGEST_MATCH, end - at);
    let length = 4;
    while (length < most && bytes[at + length] === bytes[at + length - distance]) length++;
    tokens[count++] = (distance << 8) | (length - 3);
    counts[257 + lengthSymbol(length - 3)]++;
    distanceCounts[distanceSymbol(distance - 1)]++;
    for (let next = at + 1; next < at + REMEMBERED; next++) seen[slotOf(view.getInt32(next, true))] = next + offset;
    at += length;
  }
  tokenCount[0] = count;
  return at;
}

function slotOf(word: number): number {
  return Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
}
