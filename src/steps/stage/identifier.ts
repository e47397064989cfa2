import { createHash } from "node:crypto";
import { firstVertex, type Shapes } from "../../core/geometry/shapes.js";

/** Scrambles 32 bits, one to one. */
function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/** A hash of a feature's coordinates as the source has them. */
export function hashGeometry(shapes: Shapes, words: Int32Array, feature: number): number {
  let hash: number = shapes.types[feature];
  for (let at = 4 * firstVertex(shapes, feature), end = 4 * firstVertex(shapes, feature + 1); at < end; at++) {
    hash = Math.imul(hash ^ words[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash >>> 0;
}

const HEX = Buffer.from("0123456789abcdef");
/** Where in a UUID's text each of its 32 digits stands. */
const PLACES = [...Array(36).keys()].filter((place) => ![8, 13, 18, 23].includes(place));

/**
 * Makes version 8 UUIDs from a source's name, a feature's slot in the whole source, and the hash of its geometry.
 * The first and last words together are one to one with the slot and the hash, so a source has no two alike.
 */
export function createIdentifier(filename: string): (slot: number, geometryHash: number) => string {
  const digest = createHash("sha256").update(filename).digest();
  const [a, b, c, d] = [0, 4, 8, 12].map((at) => digest.readInt32LE(at));
  const text = Buffer.alloc(36, "-");
  const spell = (word: number, first: number) => {
    for (let digit = 0; digit < 8; digit++) text[PLACES[first + digit]] = HEX[(word >>> (28 - 4 * digit)) & 15];
  };
  return (slot, geometryHash) => {
    const last = mix(geometryHash ^ d ^ mix(slot ^ a));
    const first = mix(slot ^ b ^ mix(last));
    spell(first, 0);
    spell((mix(first ^ c) & 0xffff0fff) | 0x8000, 8);
    spell((mix(last ^ a ^ Math.floor(slot / 2 ** 32)) & 0x3fffffff) | 0x80000000, 16);
    spell(last, 24);
    return text.toString("latin1");
  };
}
