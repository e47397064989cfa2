import { serialize } from "node:v8";
import type { LayerSummary, SourceLedger } from "../../core/summary/types.js";
import type { PlaceValues } from "../../steps/prepare/match/attach.js";
import type { Shapes } from "../../steps/prepare/match/find-shapes.js";
import { type Match, type MatchOptions, matchTable } from "../../steps/prepare/match/match.js";
import type { BoundariesPart } from "../../steps/read/boundaries/reader.js";
import type { Dataset } from "../../steps/read/source.js";
import { AttributeStats } from "../../steps/summarize/attributes.js";
import { digestOf } from "../cache/digest.js";
import { type Entry, remember, type Shelf } from "../cache/entry.js";
import { checkUnchanged, type Stamp } from "../cache/stamps.js";

export interface MatchTableJob {
  shelf: Shelf;
  key: string;
  stamps: Stamp[];
  root: string;
  tables: Dataset[];
  shapes: Shapes[];
  options: MatchOptions;
  taken: Record<string, string[]>;
}

/** Where a `PlaceValues` is in the entry. Its digest stands for it in a key. */
export interface StoredValues {
  offset: number;
  length: number;
  digest: string;
}

export interface MatchedTable extends Pick<Match, "layer" | "formats">, Pick<LayerSummary, "series" | "categories"> {
  ledger: SourceLedger[];
  attributes: string[];
  /** How many values it puts in tiles. */
  weight: number;
  values: StoredValues;
  outlines?: { filled: BoundariesPart; bare: BoundariesPart; bareValues: StoredValues; nameBy: string };
}

/** Finds the shapes of a table's rows. Its description is null if no column names places. */
export function run(job: MatchTableJob): Promise<Entry<MatchedTable | null>> {
  return remember(job.shelf, job.key, async (sink) => {
    const match = await matchTable(job.tables, job.shapes, job.options, job);
    checkUnchanged(job.stamps);
    if (!match) return null;
    const store = (values: PlaceValues): StoredValues => {
      const bytes = serialize(values);
      return { offset: sink.write(bytes), length: bytes.length, digest: digestOf(values) };
    };
    const { values, series, outlines } = match;
    const lists = values.columns.flatMap((column) => [column.values, ...(column.steps ?? [])]);
    return {
      ...match,
      attributes: values.columns.map(({ name }) => name),
      weight: lists.reduce((sum, list) => sum + list.filter((value) => value !== undefined).length, 0),
      values: store(values),
      series: series && { ...series, attributes: summarizeSteps(values) },
      outlines: outlines && { ...outlines, bareValues: store(outlines.bareValues) },
    };
  });
}

/** The statistics of each series over all its steps, which keep its colours the same at each. */
function summarizeSteps({ columns }: PlaceValues) {
  const stats = new AttributeStats();
  for (const { name, steps = [] } of columns) for (const values of steps) stats.add({ name, values });
  return stats.summarize(columns[0].values.length * columns.find(({ steps }) => steps)!.steps!.length);
}
