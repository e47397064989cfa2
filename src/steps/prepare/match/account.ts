import type { SkipReason } from "../../../core/features/batch.js";
import { type PartCounts, record } from "../../../core/summary/ledger.js";
import type { TableMatch } from "../../../core/summary/types.js";
import { AGGREGATE, AMBIGUOUS, NAMELESS, type Placing, UNMATCHED } from "./placing.js";
import type { Rows, TableColumn } from "./rows.js";

const MOST_LISTED = 200;
const REASONS: Record<number, SkipReason> = {
  [UNMATCHED]: "unmatched",
  [AMBIGUOUS]: "unmatched",
  [AGGREGATE]: "an aggregate",
  [NAMELESS]: "no place named",
};

/** Counts the rows from `start` to `end` that are on no feature, and lists what they call their places. */
export function accountFor(
  rows: Rows,
  [start, end]: [number, number],
  { by, places, readAs, nearest }: Placing,
  names: TableColumn | undefined,
  isTimeless: (row: number) => boolean,
): { skipped: PartCounts["skipped"] } & Pick<TableMatch, "unmatched" | "aggregates" | "readAs"> {
  const skipped: PartCounts["skipped"] = [];
  const unmatched = new Map<string, TableMatch["unmatched"][number]>();
  const aggregates = new Set<string>();
  for (let row = start; row < end; row++) {
    const place = places[row];
    if (place >= 0 && !isTimeless(row)) continue;
    const textIn = (column?: TableColumn) => String(column?.valueOf(column.cells[row]) ?? "").slice(0, 100);
    const name = textIn(names) || textIn(by[0]);
    record(skipped, place === NAMELESS && name ? "unmatched" : (REASONS[place] ?? "no time"), 1, [rows.numbers[row]]);
    if (place >= 0 || name === "") continue;
    if (place === AGGREGATE) {
      if (aggregates.size < MOST_LISTED) aggregates.add(name);
      continue;
    }
    const value = [name, textIn(by[1])].filter(Boolean).join(", ");
    if (!unmatched.has(value) && unmatched.size < MOST_LISTED)
      unmatched.set(value, {
        value,
        rows: 0,
        ...(place === AMBIGUOUS ? { ambiguous: true } : { nearest: nearest(name) }),
      });
    if (unmatched.has(value)) unmatched.get(value)!.rows++;
  }
  return {
    skipped,
    unmatched: [...unmatched.values()],
    aggregates: [...aggregates],
    readAs: readAs.slice(0, MOST_LISTED).map(([value, name]) => ({ value, name })),
  };
}
