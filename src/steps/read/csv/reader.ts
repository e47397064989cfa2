import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import { decoderFor } from "../encoding.js";
import { type NamedFile, readRange } from "../files.js";
import { PART_BYTES } from "../source.js";
import type { Row } from "../table/cells.js";
import { isInDegrees } from "../table/geometry/columns.js";
import { SAMPLE_ROWS } from "../table/header.js";
import type { Layout } from "../table/layout.js";
import type { TableOptions } from "../table/options.js";
import { type TableFormat, tableReader } from "../table/reader.js";
import { TableSurvey } from "../table/survey.js";
import { asUtf8, chooseDecoder, copyText } from "../text-file.js";
import { findDialect } from "./dialect.js";
import { type Boundary, readRecords } from "./records.js";

const COLUMBUS = "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W,";

interface CsvPart {
  from: Boundary;
  end: number;
  separator: string;
  layout: Layout;
}

export const format: TableFormat<CsvPart> = {
  survey: surveyCsv,
  *rows(dataset, { separator, from, end }) {
    for (const { rows } of readRecords(dataset, separator, from, end)) yield* rows;
  },
};

export const reader = tableReader(format);

/** Reads the whole file once: a column's type depends on all of it, and so does where a record starts. */
async function surveyCsv(source: NamedFile, options: TableOptions, scratch: string) {
  const notices: string[] = [];
  const path =
    withoutPadding(source, scratch) ?? asUtf8(source, chooseDecoder(source, options.encoding, notices), scratch);
  const file = { path, label: source.label };
  const end = statSync(file.path).size;
  const { separator, from } = findDialect(file, options);
  const sample: Row[] = [];
  for (const { rows, next } of readRecords(file, separator, from, end)) {
    sample.push(...rows.slice(0, SAMPLE_ROWS - sample.length));
    if (sample.length === SAMPLE_ROWS || (sample.length > 10 && next.offset > PART_BYTES)) break;
  }
  const survey = new TableSurvey(sample, file.label, options, separator);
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
  const { layout, crs, notices: found } = survey.finish();
  const parts = starts.map((start, at) => ({ from: start, end: starts[at + 1]?.offset ?? end, separator, layout }));
  const stated = crs ?? (layout.geometry && !isInDegrees(layout.geometry) ? readPrj(source.path) : undefined);
  return [{ format: "csv", ...file, crs: stated, parts, notices: [...notices, ...found] }];
}

/** Columbus loggers fill their fields with zero bytes. For such a log, the path of a copy without them. */
function withoutPadding({ path }: NamedFile, scratch: string): string | undefined {
  const head = readRange(path, 0, 1024);
  if (!head.toString("latin1").startsWith(COLUMBUS) || !head.includes(0)) return undefined;
  return copyText(path, decoderFor("utf-8"), scratch, (text) => text.replaceAll("\0", ""));
}

/** The `.prj` that GDAL and QGIS write beside a CSV file, unless it belongs to a shapefile of the same name. */
function readPrj(path: string): string | undefined {
  const siblings = readdirSync(dirname(path));
  const stem = basename(path).replace(/\.[^.]*$/, "");
  const find = (extension: string) => siblings.find((name) => name.toLowerCase() === (stem + extension).toLowerCase());
  const prj = find(".shp") ? undefined : find(".prj");
  return (prj && readFileSync(join(dirname(path), prj), "utf8").trim()) || undefined;
}
