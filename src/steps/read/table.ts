import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { TilestageError } from "../../core/errors.js";
import type { Column } from "../../core/features/batch.js";
import type { NamedFile } from "./files.js";
import { asUtf8 } from "./json/load.js";
import { sniff } from "./sniff.js";
import type { Dataset, ReadOptions } from "./source.js";
import { quoteAll } from "./table/cells.js";
import { toColumnValue } from "./table/column-types.js";
import { isData, type Layout } from "./table/layout.js";
import type { TableFormat } from "./table/reader.js";

export interface Table {
  /** Values are by row. */
  columns: Column[];
  rowCount: number;
  notices: string[];
}

/** By what `sniff` makes of a file. */
const TABLE_FORMATS: Record<string, () => Promise<{ format: TableFormat }>> = {
  table: () => import("./csv/reader.js"),
  ".geojson": () => import("./records/reader.js"),
  ".xlsx": () => import("./xlsx/reader.js"),
  ".ods": () => import("./ods/reader.js"),
  ".zip": () => import("./xlsx/reader.js"),
};

/** A CSV file, a list of JSON records or one sheet of an xlsx workbook, whole, with every column as an attribute. */
export async function readTable(file: NamedFile, options: ReadOptions): Promise<Table> {
  const content = sniff(file) ?? "table";
  if (!(content in TABLE_FORMATS)) {
    throw new TilestageError("input", {
      file: file.label,
      problem: `This is a ${content} file, where a table is needed.`,
      remedy: "Use a CSV file, JSON records or an xlsx workbook.",
    });
  }
  const { format } = await TABLE_FORMATS[content]();
  const scratch = mkdtempSync(join(tmpdir(), "tilestage-"));
  try {
    const readable = content === ".geojson" ? await asUtf8(file, options.encoding, scratch) : file;
    return gather(format, onlyTable(await format.survey(readable, options, scratch), file));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function onlyTable(sheets: Dataset<{ layout: Layout }>[], file: NamedFile) {
  // A key and a value take two columns, which a sheet of notes seldom has.
  const tables = sheets.filter(({ parts }) => parts[0].layout.attributes.length > 1);
  if (tables.length > 1) {
    throw new TilestageError("config", {
      file: file.label,
      problem: `Several sheets hold a table: ${quoteAll(tables.map(({ name = "" }) => name))}.`,
      remedy: "Name one in `tables`.",
    });
  }
  return tables[0] ?? sheets[0];
}

function gather(format: TableFormat, dataset: Dataset<{ layout: Layout }>): Table {
  const { parts, notices } = dataset;
  const { layout } = parts[0];
  const columns: Column[] = layout.attributes.map(({ name, rule }) => ({ name, type: rule.type, values: [] }));
  let rowCount = 0;
  for (const part of parts) {
    for (const row of format.rows(dataset, part)) {
      if (!isData(row, layout)) continue;
      layout.attributes.forEach(({ column, rule }, at) =>
        columns[at].values.push(toColumnValue(row.cells[column], rule)),
      );
      rowCount++;
    }
  }
  return { columns, rowCount, notices };
}
