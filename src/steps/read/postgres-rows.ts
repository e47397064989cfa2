// Rows as PostgreSQL's COPY writes them in text: a line each, with tabs between values, and the geometry first, in hex.
import { readFileSync, statSync } from "node:fs";
import type { Value } from "../../core/features/batch.js";
import { BatchBuilder } from "../../core/features/batch-builder.js";
import { drawTree } from "../../core/features/geometry-tree.js";
import { parseWkb } from "../../core/features/parse-wkb.js";
import { TilestageError } from "../../core/errors.js";
import { readRange } from "./files.js";
import { PART_BYTES, type Reader } from "./source.js";

export type ValueKind = "number" | "decimal" | "boolean" | "time" | "json" | "text";

/** In a JSON file beside the rows. */
export interface RowsHeader {
  columns: { name: string; kind: ValueKind }[];
  srid?: number;
  crs?: string;
  notices: string[];
}

type Range = [start: number, end: number];
type Part = Pick<RowsHeader, "columns" | "srid"> & { range: Range };

const NULL = "\\N";
const NEWLINE = 10;
const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

const unescape = (text: string) =>
  text.includes("\\") ? text.replace(/\\(.)/g, (_, letter) => ESCAPES[letter] ?? letter) : text;

const PARSERS: Record<ValueKind, (text: string) => Value> = {
  number: Number,
  decimal: Number,
  boolean: (text) => text === "t",
  time: (text) => text.replace(" ", "T").replace(/\+00$/, "Z"),
  json: (text) => unescape(text).replace(/("(?:[^"\\]|\\.)*")|\s+/g, "$1"),
  text: unescape,
};

export const headerPath = (path: string) => `${path}.json`;

export const reader: Reader<Part> = {
  async open(file) {
    const { columns, srid, crs, notices }: RowsHeader = JSON.parse(readFileSync(headerPath(file.path), "utf8"));
    const ranges = [...rangesOf(file.path)];
    for (const range of columns.some(({ kind }) => kind === "decimal") ? ranges : []) {
      // A column with an integer past 2^53 becomes exact text.
      for (const [line] of readRange(file.path, ...range)
        .toString("latin1")
        .matchAll(/^.*\t-?\d{16}.*/gm)) {
        const cells = line.split("\t");
        for (const [at, column] of columns.entries())
          if (column.kind === "decimal" && Math.abs(Number(cells[at + 1])) > Number.MAX_SAFE_INTEGER)
            column.kind = "text";
      }
    }
    return [{ ...file, format: "postgres", crs, notices, parts: ranges.map((range) => ({ columns, srid, range })) }];
  },

  *read({ path, label }, { columns, srid, range }) {
    const builder = new BatchBuilder();
    const targets = columns.map(({ name }) => builder.column(name));
    const parsers = columns.map(({ kind }) => PARSERS[kind]);
    for (const cells of rowsIn(path, range)) {
      const tree = cells[0] === NULL ? undefined : parseWkb(Buffer.from(cells[0], "hex"));
      if (!tree) builder.skipRow(cells[0] === NULL ? "no geometry" : "unsupported geometry");
      else {
        if (tree.srid !== srid) throw mixedSystems(label, srid, tree.srid);
        drawTree(builder, tree);
        for (let at = 0; at < targets.length; at++)
          if (cells[at + 1] !== NULL) builder.set(targets[at], parsers[at](cells[at + 1]));
        builder.endRow();
      }
      if (builder.full) yield builder.take();
    }
    if (!builder.empty) yield builder.take();
  },
};

/** The SRID of the first geometry. */
export function firstSrid(path: string): number | undefined {
  for (const range of rangesOf(path))
    for (const [hex] of rowsIn(path, range)) if (hex !== NULL) return parseWkb(Buffer.from(hex, "hex"))?.srid;
}

function* rowsIn(path: string, range: Range): Generator<string[]> {
  const bytes = readRange(path, ...range);
  for (let start = 0, end; (end = bytes.indexOf(NEWLINE, start)) >= 0; start = end + 1)
    yield bytes.toString("utf8", start, end).split("\t");
}

/** Whole lines, a part's worth at a time. An empty file has one range. */
function* rangesOf(path: string): Generator<Range> {
  const { size } = statSync(path);
  let start = 0;
  for (let at = PART_BYTES; at < size;) {
    const ahead = readRange(path, at, at + (1 << 16));
    const lineEnd = ahead.indexOf(NEWLINE);
    if (lineEnd >= 0) yield [start, (start = at + lineEnd + 1)];
    at = lineEnd >= 0 ? start + PART_BYTES : at + ahead.length;
  }
  if (start < size || size === 0) yield [start, size];
}

function mixedSystems(file: string, ...srids: (number | undefined)[]): TilestageError {
  return new TilestageError("crs", {
    file,
    problem: `Its geometries have different SRIDs: ${srids.map((srid) => srid ?? 0).join(" and ")}.`,
    remedy: "Bring them into one with ST_Transform, in `sql` (--sql).",
  });
}
