// Reads a table whole. Texts that differ in every row, such as ids and comments, would take most of the time and
// memory and then be left out, so they are kept only where each row may have a feature of its own.
import { formatCount, listSome } from "../../../core/figures.js";
import { type PartCounts, PartLedger } from "../../../core/summary/ledger.js";
import { readDataset } from "../../read/open.js";
import type { Dataset } from "../../read/source.js";
import { quote } from "../../read/table/cells.js";
import type { ShapeOptions } from "../shape/options.js";
import { createShaper, judgeShaping } from "../shape/shaper.js";
import { sampleKeys, type Shapes } from "./find-shapes.js";
import { keyOf } from "./keys.js";
import { Rows } from "./rows.js";

export const MOST_TEXTS = 50_000;

export interface ReadTable {
  rows: Rows;
  /** For each file: what became of its parts' rows, and where in `rows` the kept ones are. */
  read: { parts: PartCounts[]; range: [number, number] }[];
  notices: string[];
}

interface RowOptions {
  layer: string;
  key?: string;
  shape: ShapeOptions;
}

/** Starts again with no `mostTexts` if a column that has more turns out to hold keys of the `shapes`. */
export async function readRows(
  tables: Dataset[],
  shapes: Shapes[],
  options: RowOptions,
  root: string,
  mostTexts = MOST_TEXTS,
): Promise<ReadTable> {
  const rows = new Rows(mostTexts);
  const shaper = await createShaper(options.shape, { root, label: tables[0].label });
  const read: ReadTable["read"] = [];
  let keys: Set<string> | undefined;
  for (const table of tables) {
    const [start, parts] = [rows.count, [] as PartCounts[]];
    for (const part of table.parts) {
      const before = parts.reduce((sum, counts) => sum + counts.read, 0);
      const ledger = new PartLedger();
      for await (const batch of readDataset({ ...table, parts: [part] })) {
        const shaped = shaper.shape(batch);
        ledger.add(shaped);
        for (const { name, values } of rows.add(shaped, before)) {
          const some = (keys ??= await sampleKeys(shapes));
          if (name === options.key || (some.size > 0 && values.some((value) => some.has(keyOf(value ?? "")))))
            return readRows(tables, shapes, options, root, Infinity);
        }
      }
      parts.push(ledger.finish());
    }
    read.push({ parts, range: [start, rows.count] });
  }
  const notices = judgeShaping(options.layer, options.shape, [shaper.report()]);
  if (rows.leftOut.size > 0)
    notices.push(`Left out, having over ${formatCount(mostTexts)} texts: ${listSome([...rows.leftOut].map(quote))}.`);
  return { rows, read, notices };
}
