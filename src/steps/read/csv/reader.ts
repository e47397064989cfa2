import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import { type NamedFile, readRange } from "../files.js";
import { PART_BYTES, type Reader, type ReadOptions } from "../source.js";
import type { Row } from "../table/cells.js";
import { findDialect } from "./dialect.js";
import { isInDegrees } from "../table/geometry-columns.js";
import { tableOptions } from "../table/options.js";
import { SAMPLE_ROWS } from "../table/header.js";
import { type Layout, rowAdder } from "../table/layout.js";
import { withoutPadding } from "./padding.js";
import { type Boundary, readRecords } from "./records.js";
import { TableSurvey } from "../table/survey.js";
import { asUtf8, chooseDecoder } from "../text-file.js";

interface CsvPart {
  from: Boundary;
  end: number;
  separator: string;
  layout: Layout;
}

export const reader: Reader<CsvPart> = {
  async open(file, options, scratch) {
    const { path, parts, layout, crs, notices } = surveyCsv(file, await tableOptions(options), scratch, true);
    const isDegrees = isInDegrees(layout.geometry);
    return [
      {
        format: "csv",
        path,
        label: file.label,
        crs: crs ?? (isDegrees ? undefined : readPrj(file.path)),
        parts,
        notices,
      },
    ];
  },

  *read(dataset, part) {
    const builder = new BatchBuilder();
    const addRow = rowAdder(builder, part.layout);
    for (const row of readCsvRows(dataset, part)) {
      addRow(row);
      if (builder.full) yield builder.take();
    }
    if (!builder.empty) yield builder.take();
  },
};

export function* readCsvRows(file: NamedFile, { separator, from, end }: Omit<CsvPart, "layout">): Generator<Row> {
  for (const { rows } of readRecords(file, separator, from, end)) yield* rows;
}

/** Reads the whole file once: a column's type depends on all of it, and so does where a record starts. */
export function surveyCsv(source: NamedFile, options: ReadOptions, scratch: string, wantsGeometry: boolean) {
  const notices: string[] = [];
  const path =
    withoutPadding(source, scratch) ?? asUtf8(source, chooseDecoder(source, options.encoding, notices), scratch);
  const file = { ...source, path };
  const end = statSync(file.path).size;
  const { separator, from } = findDialect(file, options, wantsGeometry);
  const sample: Row[] = [];
  for (const { rows, next } of readRecords(file, separator, from, end)) {
    sample.push(...rows.slice(0, SAMPLE_ROWS - sample.length));
    if (sample.length === SAMPLE_ROWS || (sample.length > 10 && next.offset > PART_BYTES)) break;
  }
  const survey = new TableSurvey(sample, { label: file.label, separator, options, wantsGeometry });
  const starts = [from];
  let last = sample[0];
  for (const { rows, next } of readRecords(file, separator, from, end)) {
    for (const row of rows) survey.add(row);
    last = rows.at(-1) ?? last;
    if (next.offset < end && next.offset - starts[starts.length - 1].offset >= PART_BYTES) starts.push(next);
  }
  const isShort = last.cells.length > 1 && last.cells.length < survey.width;
  const isOnlyShort = survey.short.lines.every((line) => line === last.line);
  if (isShort && isOnlyShort && !/[\r\n]/.test(readRange(file.path, end - 1, end).toString())) {
    throw new TilestageError("input", {
      file: file.label,
      place: `line ${last.line}`,
      problem: `The file seems cut short: it ends in the middle of a row, after ${last.cells.length} of ${survey.width} fields.`,
      remedy: "Download or export it again. If the row is whole, add a line break after it.",
    });
  }
  const result = survey.finish();
  const parts = starts.map((start, at) => ({
    from: start,
    end: starts[at + 1]?.offset ?? end,
    separator,
    layout: result.layout,
  }));
  return { ...result, path: file.path, parts, notices: [...notices, ...result.notices] };
}

/** The `.prj` that GDAL and QGIS write beside a CSV file, unless it belongs to a shapefile of the same name. */
function readPrj(path: string): string | undefined {
  const siblings = readdirSync(dirname(path));
  const stem = basename(path).replace(/\.[^.]*$/, "");
  const find = (extension: string) => siblings.find((name) => name.toLowerCase() === (stem + extension).toLowerCase());
  const prj = find(".shp") ? undefined : find(".prj");
  return (prj && readFileSync(join(dirname(path), prj), "utf8").trim()) || undefined;
}
