// The search index is a tree of entries sorted by key, so that a query reads a few small ranges of the file.
//
//     header  "TSSEARCH", then little-endian: version (uint32), the root's length (uint32) and offset (float64)
//     nodes   each is JSON, compressed with zlib: a Root, a branch (Child[]) or a leaf (Entry[])
//
// A key is a section's letter and then words. Only the first key of each node is stored.

export const MAGIC = "TSSEARCH";
export const VERSION = 1;
export const HEADER_BYTES = 24;

/** Keys of whole names; of names from each later word on; and of both for the most prominent features alone. */
export const WHOLE = "a";
export const LATER = "b";
export const PROMINENT = "c";

const KEY_LENGTH = 40;

/** The steps in a degree. */
export const PRECISION = 1e5;

export type Child = [firstKey: string, offset: number, length: number];

export interface Root {
  layers: string[];
  /** The levels of branches between the root and the leaves. */
  depth: number;
  children: Child[];
}

export type Entry = [
  /** The feature's name, then its other names and codes. */
  names: string[],
  /** What tells it from others of its name. */
  detail: string,
  layer: number,
  id: number | null,
  /** From 0 to 99, on a logarithmic scale. */
  prominence: number,
  x: number,
  y: number,
  /** How far it reaches west, south, east and north of its point. A lone point has none. */
  ...reach: number[],
];

export function keyOf(section: string, words: string[]): string {
  const key = section + words.join(" ");
  // Never cut between the halves of a character.
  return key.length <= KEY_LENGTH ? key : key.slice(0, KEY_LENGTH).replace(/[\ud800-\udbff]$/, "");
}
