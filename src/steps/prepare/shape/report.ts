import type { Value } from "../../../core/features/batch.js";

/** How often something happened, with the first few values that it happened to. */
export interface Tally {
  count: number;
  examples: Value[];
}

export interface JoinReport {
  features: number;
  /** Features that have no key at all. */
  keyless: number;
  unmatched: Tally;
  /** Unmatched features that `match: "loose"` would match, and one such pair of keys. */
  nearMisses: number;
  nearMiss?: [feature: Value, table: Value];
  tableRows: number;
  /** A bit for each of the table's keys, set when a feature used it. In base 64. */
  used: string;
  /** The first keys that no feature of this part used, by their bit. */
  unused: [bit: number, key: Value][];
  repeated: Tally;
  /** Attributes that the table's columns replaced. */
  replaced: string[];
  /** What the table's reader had to say. */
  notices: string[];
}

/** What shaping met in one part of one source. Plain JSON. */
export interface ShapeReport {
  /** The attribute names before any step, after renaming and joining, and before `keep` and `drop`. */
  names: { read: string[]; joined: string[]; shaped: string[] };
  /** Values that `types` could not convert, by attribute. */
  unconverted: Record<string, Tally>;
  /** Features on which two attributes that share a new name had different values. */
  renameClashes: Tally;
  badIds: Tally;
  joins: JoinReport[];
  /** The attributes that the filter reads, and how many features it saw and passed. */
  filter: { attributes: string[]; features: number; passed: number };
}

const EXAMPLES = 5;

export const emptyTally = (): Tally => ({ count: 0, examples: [] });

export const hasBit = (bits: Uint8Array, bit: number) => (bits[bit >> 3] & (1 << (bit & 7))) !== 0;

export function note(tally: Tally, value: Value): void {
  tally.count++;
  if (tally.examples.length < EXAMPLES && !tally.examples.includes(value)) tally.examples.push(value);
}

export function mergeTallies(tallies: Tally[]): Tally {
  return {
    count: tallies.reduce((sum, { count }) => sum + count, 0),
    examples: [...new Set(tallies.flatMap(({ examples }) => examples))].slice(0, EXAMPLES),
  };
}
