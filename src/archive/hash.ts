import { HASH_WORDS } from "./tileset.js";

const C1 = 0x239b961b;
const C2 = 0xab0e9789 | 0;
const C3 = 0x38b34ae5;
const C4 = 0xa1e38b93 | 0;

const lastBlock = new Uint8Array(16);
const lastBlockView = new DataView(lastBlock.buffer);

/**
 * Writes the hash of a tile's bytes into `hashes`, at the place of `entry`. The rounds are those of MurmurHash3
 * (x86, 128 bits): most tiles are so small that a call into `node:crypto` would cost more than hashing them here.
 */
export function hashTile(bytes: Uint8Array, hashes: Uint32Array, entry: number): void {
  const { length } = bytes;
  const wholeBlocks = length - (length % 16);
  for (let i = 0; i < 16; i++) lastBlock[i] = wholeBlocks + i < length ? bytes[wholeBlocks + i] : 0;

  let view: DataView = new DataView(bytes.buffer, bytes.byteOffset, length);
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  for (let block = 0; block <= wholeBlocks; block += 16) {
    let at = block;
    if (block === wholeBlocks) {
      view = lastBlockView;
      at = 0;
    }
    a ^= Math.imul(rotate(Math.imul(view.getInt32(at, true), C1), 15), C2);
    a = (Math.imul(rotate(a, 19) + b, 5) + 0x561ccd1b) | 0;
    b ^= Math.imul(rotate(Math.imul(view.getInt32(at + 4, true), C2), 16), C3);
    b = (Math.imul(rotate(b, 17) + c, 5) + 0x0bcaa747) | 0;
    c ^= Math.imul(rotate(Math.imul(view.getInt32(at + 8, true), C3), 17), C4);
    c = (Math.imul(rotate(c, 15) + d, 5) + (0x96cd1c35 | 0)) | 0;
    d ^= Math.imul(rotate(Math.imul(view.getInt32(at + 12, true), C4), 18), C1);
    d = (Math.imul(rotate(d, 13) + a, 5) + 0x32ac3b17) | 0;
  }

  const sum = ((a ^ length) + b + c + d) | 0;
  b = avalanche(b + sum);
  c = avalanche(c + sum);
  d = avalanche(d + sum);
  a = (avalanche(sum) + b + c + d) | 0;
  hashes[entry * HASH_WORDS] = a;
  hashes[entry * HASH_WORDS + 1] = a + b;
  hashes[entry * HASH_WORDS + 2] = a + c;
}

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

function avalanche(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}
