import { grow } from "../../core/bytes/grow.js";
import {
  condense,
  type Distribution,
  distributionOf,
  mergeDistributions,
  percentiles,
} from "../../core/summary/distribution.js";
import { histogramOf } from "../../core/summary/histogram.js";
import type { AttributeSummary } from "../../core/summary/types.js";
import { createSketch, type DistinctSketch, estimateDistinct, mergeSketch, sketchNumbers } from "./distinct.js";

/** Keeps the sum of the largest numbers finite. */
const SHRINK = 2 ** -64;

interface Totals {
  count: number;
  min: number;
  max: number;
  sum: number;
  shrunkSum: number;
  integer: boolean;
}

export interface NumbersPart {
  totals: Totals;
  distribution: Distribution;
  /** Present once the distribution has been condensed: it holds at least the values that were lost. */
  sketch?: DistinctSketch;
}

/** Describes numbers: exactly up to `limit` distinct ones, and closely past it. */
export class NumberStats {
  private readonly totals: Totals = { count: 0, min: Infinity, max: -Infinity, sum: 0, shrunkSum: 0, integer: true };
  private waiting = new Float64Array(0);
  private waitingCount = 0;
  /** Each is over twice as long as the next, so that many small parts cost no more than a few large ones. */
  private readonly pile: Distribution[] = [];
  private sketch: DistinctSketch | undefined;
  private readonly limit: number;

  constructor(limit: number) {
    this.limit = limit;
  }

  add(value: number): void {
    if (this.waitingCount === this.waiting.length) {
      if (this.waitingCount >= 2 * this.limit) this.flush();
      else this.waiting = grow(this.waiting, 4 * this.waitingCount || 64);
    }
    this.waiting[this.waitingCount++] = value;
  }

  merge({ totals: other, distribution, sketch }: NumbersPart): void {
    const { totals } = this;
    totals.count += other.count;
    totals.min = Math.min(totals.min, other.min);
    totals.max = Math.max(totals.max, other.max);
    totals.sum += other.sum;
    totals.shrunkSum += other.shrunkSum;
    totals.integer &&= other.integer;
    if (sketch) mergeSketch((this.sketch ??= createSketch()), sketch);
    this.pile.push(this.bound(distribution));
    while (this.pile.length > 1 && this.pile.at(-2)!.values.length <= 2 * this.pile.at(-1)!.values.length) this.fold();
  }

  /** Undefined when there was no number. */
  finish(): NumbersPart | undefined {
    this.flush();
    while (this.pile.length > 1) this.fold();
    return this.pile.length > 0 ? { totals: this.totals, distribution: this.pile[0], sketch: this.sketch } : undefined;
  }

  summarize(mostCommonest: number): Omit<AttributeSummary, "name" | "type" | "nulls"> | undefined {
    const part = this.finish();
    if (!part) return undefined;
    const { distribution, sketch } = part;
    const { values, counts } = distribution;
    const { count, min, max, sum, shrunkSum, integer } = part.totals;
    if (sketch) sketchNumbers(sketch, values);
    const estimate = sketch ? Math.max(this.limit + 1, estimateDistinct(sketch)) : values.length;
    const quantiles = [min, ...percentiles(distribution).slice(1, -1), max];
    const mean = Number.isFinite(sum) ? sum / count : shrunkSum / count / SHRINK;
    return {
      count,
      distinct: Math.min(estimate, count, integer && sketch ? max - min + 1 : Infinity),
      exact: !sketch,
      commonest: Array.from(values.keys())
        .sort((a, b) => counts[b] - counts[a])
        .slice(0, mostCommonest)
        .map((i) => ({ value: values[i], count: counts[i] })),
      integer,
      min,
      max,
      mean: Math.min(max, Math.max(min, mean)),
      quantiles,
      histogram: histogramOf(distribution, quantiles, integer),
    };
  }

  private flush(): void {
    if (this.waitingCount === 0) return;
    const distribution = distributionOf(this.waiting.subarray(0, this.waitingCount));
    const { values, counts } = distribution;
    let sum = 0;
    let shrunkSum = 0;
    let integer = true;
    for (let i = 0; i < values.length; i++) {
      sum += values[i] * counts[i];
      shrunkSum += values[i] * SHRINK * counts[i];
      integer &&= Number.isInteger(values[i]);
    }
    const totals = { count: this.waitingCount, min: values[0], max: values.at(-1)!, sum, shrunkSum, integer };
    this.waitingCount = 0;
    this.merge({ totals, distribution });
  }

  private fold(): void {
    const [a, b] = this.pile.splice(-2);
    this.pile.push(this.bound(mergeDistributions(a, b)));
  }

  private bound(distribution: Distribution): Distribution {
    const { values } = distribution;
    if (values.length <= this.limit) return distribution;
    sketchNumbers((this.sketch ??= createSketch()), values);
    return condense(distribution, this.limit >> 2);
  }
}
