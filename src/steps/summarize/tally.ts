import { createSketch, type DistinctSketch, estimateDistinct, hashText, mergeSketch, sketchText } from "./distinct.js";

type Label = string | boolean;

/** Longer texts are counted by their hash, and never listed. */
const LONGEST_TEXT = 256;
/** How many values a tally passes on once it has had to forget some. */
const LEADERS = 256;

export interface TallyPart {
  /** The commonest first. */
  values: Label[];
  counts: number[];
  exact: boolean;
  /** Of every value. Absent when there are at most `LEADERS`, all listed. */
  sketch?: DistinctSketch;
}

/** Counts texts and booleans: exactly up to `limit` distinct ones, and past it by forgetting the rarest. */
export class Tally {
  exact = true;
  private entries = new Map<Label, { count: number }>();
  /** Holds at least the values that are not in `entries`. */
  private sketch: DistinctSketch | undefined;
  private readonly limit: number;

  constructor(limit: number) {
    this.limit = limit;
  }

  add(value: Label): void {
    this.count(typeof value === "string" && value.length > LONGEST_TEXT ? digest(value) : value, 1);
  }

  merge(part: TallyPart): void {
    this.exact &&= part.exact;
    if (part.sketch) mergeSketch((this.sketch ??= createSketch()), part.sketch);
    for (let i = 0; i < part.values.length && (this.exact || i < LEADERS); i++) {
      this.count(part.values[i], part.counts[i]);
    }
  }

  finish(): TallyPart {
    const { exact } = this;
    const ranked = this.ranked(exact ? Infinity : LEADERS);
    return {
      values: ranked.map(([value]) => value),
      counts: ranked.map(([, { count }]) => count),
      exact,
      sketch: exact && ranked.length <= LEADERS ? undefined : this.fullSketch(),
    };
  }

  distinct(): number {
    return this.exact ? this.entries.size : Math.max(this.limit + 1, estimateDistinct(this.fullSketch()));
  }

  commonest(most: number): { value: Label; count: number }[] {
    return this.ranked(Infinity)
      .filter(([value]) => typeof value !== "string" || value.length <= LONGEST_TEXT)
      .slice(0, most)
      .map(([value, { count }]) => ({ value, count }));
  }

  private count(value: Label, count: number): void {
    const entry = this.entries.get(value);
    if (entry) {
      entry.count += count;
    } else if (this.entries.set(value, { count }).size > this.limit) {
      this.exact = false;
      this.fullSketch();
      this.entries = new Map(this.ranked(this.limit >> 2));
    }
  }

  /** Ties keep the order in which they came. */
  private ranked(most: number): [Label, { count: number }][] {
    return [...this.entries].sort((a, b) => b[1].count - a[1].count).slice(0, most);
  }

  private fullSketch(): DistinctSketch {
    this.sketch ??= createSketch();
    for (const value of this.entries.keys()) sketchText(this.sketch, String(value));
    return this.sketch;
  }
}

/** Stands for a long text. It is too long itself to be mistaken for a short one. */
function digest(text: string): string {
  return `${text.length} ${hashText(text)} ${hashText(text, 1)}`.padEnd(LONGEST_TEXT + 1);
}
