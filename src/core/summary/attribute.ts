import type { Value } from "../features/batch.js";

export interface AttributeSummary {
  name: string;
  type: "number" | "string" | "boolean" | "mixed";
  /** Features that have a value, and features that have none. */
  count: number;
  nulls: number;
  distinct: number;
  /** Whether `distinct`, `commonest`, `quantiles` and `histogram` are exact rather than estimated. */
  exact: boolean;
  /** Up to 100, the commonest first, without texts of over 256 characters. An estimated count is never too high. */
  commonest: { value: Value; count: number }[];
  /** The rest describes the numbers among the values. */
  integer?: boolean;
  min?: number;
  max?: number;
  mean?: number;
  /** 101 values: the least, every percentile, the greatest. */
  quantiles?: number[];
  /**
   * `counts[i]` values lie from `edges[i]` up to `edges[i + 1]`, which only the last bin includes. Bins differ in
   * width: those at the ends stretch to hold outliers, and skewed numbers get edges that go 1, 2, 5, 10.
   */
  histogram?: { edges: number[]; counts: number[] };
  /** Present when the values are times, and not all one. Absent from summaries of release 0.1. */
  timeline?: Timeline;
}

/** ISO text, a year's number, or a number counted from 1970. */
export type TimeUnit = "iso" | "year" | "second" | "millisecond";

/** `counts[i]` times lie from `edges[i]` to before `edges[i + 1]`. Edges are ISO dates, with any hour and minute. */
export interface Timeline {
  unit: TimeUnit;
  edges: string[];
  counts: number[];
}
