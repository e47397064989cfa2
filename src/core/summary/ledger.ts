import type { FeatureBatch } from "../features/batch.js";
import type { SourceLedger } from "./types.js";

const ROWS_LISTED = 5;

type Skipped = SourceLedger["skipped"];

/** What became of one part's rows, which are counted from 0 at its start. */
export interface PartCounts {
  read: number;
  skipped: Skipped;
  skippedParts: Skipped;
  nonFiniteValues: number;
}

/** Counts the rows of one part, from its batches as they are after every step that can skip a row. */
export class PartLedger {
  private readonly counts: PartCounts = { read: 0, skipped: [], skippedParts: [], nonFiniteValues: 0 };

  add(batch: FeatureBatch): void {
    this.counts.read += batch.rowCount;
    this.counts.nonFiniteValues += batch.nonFiniteValues;
    for (const { row, reason } of batch.skipped) record(this.counts.skipped, reason, 1, [row]);
    for (const { row, reason, count } of batch.skippedParts ?? [])
      record(this.counts.skippedParts, reason, count, [row]);
  }

  finish(): PartCounts {
    return this.counts;
  }
}

/** The ledger of a dataset from all its parts, in order. Its rows are counted from 1. */
export function addUp(
  parts: PartCounts[],
): Pick<SourceLedger, "read" | "kept" | "skipped" | "skippedParts"> & { nonFiniteValues: number } {
  const lists: Pick<PartCounts, "skipped" | "skippedParts"> = { skipped: [], skippedParts: [] };
  let read = 0;
  let nonFiniteValues = 0;
  for (const part of parts) {
    for (const list of ["skipped", "skippedParts"] as const) {
      for (const { reason, count, rows } of part[list]) {
        const absolute = rows.map((row) => read + row + 1);
        record(lists[list], reason, count, absolute);
      }
    }
    read += part.read;
    nonFiniteValues += part.nonFiniteValues;
  }
  return { read, kept: lists.skipped.reduce((left, { count }) => left - count, read), ...lists, nonFiniteValues };
}

export function record(skipped: Skipped, reason: string, count: number, rows: number[]): void {
  let entry = skipped.find((other) => other.reason === reason);
  if (!entry) skipped.push((entry = { reason, count: 0, rows: [] }));
  entry.count += count;
  if (entry.rows.length < ROWS_LISTED) entry.rows = [...new Set([...entry.rows, ...rows])].slice(0, ROWS_LISTED);
}

/** The rows of a ledger's entry, to follow a sentence: ` (rows 2, 7)`. */
export function listRows(rows: number[], count: number): string {
  const more = rows.length === ROWS_LISTED && count > rows.length ? ", …" : "";
  return rows.length > 0 ? ` (${rows.length === 1 ? "row" : "rows"} ${rows.join(", ")}${more})` : "";
}
