import type { FeatureBatch } from "../read/batch.js";
import type { SourceLedger } from "./types.js";

const ROWS_LISTED = 5;

type Skipped = SourceLedger["skipped"];

/** What became of one part's rows, which are counted from 0 at its start. */
export interface PartCounts {
  read: number;
  skipped: Skipped;
  nonFiniteValues: number;
}

/** Counts the rows of one part, from its batches as they are after every step that can skip a row. */
export class PartLedger {
  private readonly counts: PartCounts = { read: 0, skipped: [], nonFiniteValues: 0 };

  add(batch: FeatureBatch): void {
    this.counts.read += batch.rowCount;
    this.counts.nonFiniteValues += batch.nonFiniteValues;
    for (const { row, reason } of batch.skipped) record(this.counts.skipped, reason, 1, [row]);
  }

  finish(): PartCounts {
    return this.counts;
  }
}

/** The ledger of a dataset from all its parts, in order. Its rows are counted from 1. */
export function addUp(
  parts: PartCounts[],
): Pick<SourceLedger, "read" | "kept" | "skipped"> & { nonFiniteValues: number } {
  const skipped: Skipped = [];
  let read = 0;
  let nonFiniteValues = 0;
  for (const part of parts) {
    for (const { reason, count, rows } of part.skipped) {
      const absolute = rows.map((row) => read + row + 1);
      record(skipped, reason, count, absolute);
    }
    read += part.read;
    nonFiniteValues += part.nonFiniteValues;
  }
  return { read, kept: skipped.reduce((left, { count }) => left - count, read), skipped, nonFiniteValues };
}

function record(skipped: Skipped, reason: string, count: number, rows: number[]): void {
  let entry = skipped.find((other) => other.reason === reason);
  if (!entry) skipped.push((entry = { reason, count: 0, rows: [] }));
  entry.count += count;
  if (entry.rows.length < ROWS_LISTED) entry.rows = [...entry.rows, ...rows].slice(0, ROWS_LISTED);
}
