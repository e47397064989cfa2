import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { TilestageError } from "../../core/errors.js";
import type { Column } from "../../core/features/batch.js";
import type { NamedFile } from "./files.js";
import { sniff } from "./sniff.js";
import type { ReadOptions } from "./source.js";
import { quoteAll, type Row } from "./table/cells.js";
import { toColumnValue } from "./table/column-types.js";
import { isData, type Layout } from "./table/layout.js";

export interface Table {
  /** Values are by row. */
  columns: Column[];
  rowCount: number;
  notices: string[];
}

/** A CSV file or one sheet of an xlsx workbook, whole, with every column as an attribute. */
export async function readTable(file: NamedFile, options: ReadOptions): Promise<Table> {
  const content = sniff(file);
  if (content && ![".zip", ".xlsx", "table"].includes(content)) {
    throw new TilestageError("input", {
      file: file.label,
      problem: `This is a ${content} file, where a table is needed.`,
      remedy: "Use a CSV file or an xlsx workbook.",
    });
  }
  const scratch = mkdtempSync(join(tmpdir(), "tilestage-"));
  try {
    return await (content?.startsWith(".") ? readSheet : readCsv)(file, options, scratch);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function readCsv(file: NamedFile, options: ReadOptions, scratch: string): Promise<Table> {
  const { surveyCsv, readCsvRows } = await import("./csv/reader.js");
  const { path, parts, layout, notices } = surveyCsv(file, options, scratch, false);
  return gather(
    parts.map((part) => readCsvRows({ ...file, path }, part)),
    layout,
    notices,
  );
}

async function readSheet(file: NamedFile, options: ReadOptions, scratch: string): Promise<Table> {
  const [{ surveyWorkbook }, { readSpill }] = await Promise.all([import("./xlsx/reader.js"), import("./spill.js")]);
  const sheets = await surveyWorkbook(file, options, scratch, false);
  // A key and a value take two columns, which a sheet of notes seldom has.
  const tables = sheets.filter(({ parts }) => parts[0].layout.attributes.length > 1);
  if (tables.length > 1) {
    throw new TilestageError("config", {
      file: file.label,
      problem: `Several sheets hold a table: ${quoteAll(tables.map(({ name = "" }) => name))}.`,
      remedy: "Name one in `tables`.",
    });
  }
  const { path, parts, notices } = tables[0] ?? sheets[0];
  return gather(
    parts.map(({ blocks }) => readSpill<Row>(path, blocks)),
    parts[0].layout,
    notices,
  );
}

function gather(parts: Iterable<Row>[], layout: Layout, notices: string[]): Table {
  const columns: Column[] = layout.attributes.map(({ name, rule }) => ({ name, type: rule.type, values: [] }));
  let rowCount = 0;
  for (const rows of parts) {
    for (const row of rows) {
      if (!isData(row, layout)) continue;
      layout.attributes.forEach(({ column, rule }, at) =>
        columns[at].values.push(toColumnValue(row.cells[column], rule)),
      );
      rowCount++;
    }
  }
  return { columns, rowCount, notices };
}
