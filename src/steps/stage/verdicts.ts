import type { FeatureBatch } from "../../core/features/batch.js";

/** A row gives at most one feature of each geometry type, so this names a feature whatever was skipped round it. */
export function slotOf(batch: Pick<FeatureBatch, "rows" | "types">, feature: number): number {
  return 3 * batch.rows[feature] + batch.types[feature] - 1;
}

/** The duplicates in one part of a dataset: one bit for each slot. */
export type Verdicts = Uint8Array;

export function createVerdicts(rowCount: number, duplicates: Iterable<number> = []): Verdicts {
  return markDuplicates(new Uint8Array(Math.ceil((3 * rowCount) / 8)), duplicates);
}

export function markDuplicates(verdicts: Verdicts, slots: Iterable<number>): Verdicts {
  for (const slot of slots) verdicts[slot >>> 3] |= 1 << (slot & 7);
  return verdicts;
}

export function isDuplicate(verdicts: Verdicts, slot: number): boolean {
  return (verdicts[slot >>> 3] & (1 << (slot & 7))) !== 0;
}
