import { looksLikeGeometry } from "../../../core/features/geometry-text.js";
import type { Cell, Row } from "./cells.js";
import type { GeometryColumns } from "./geometry/columns.js";
import { findGeometryColumns } from "./geometry/find.js";
import { namesGeometry } from "./geometry/find-named.js";
import { AXES } from "./geometry/hemispheres.js";
import { isBare, readAngleName } from "./geometry/names.js";
import { holdsNumbers } from "./geometry/sample.js";
import type { TableOptions } from "./options.js";
import { wordsOf } from "./words.js";

/** How many of a table's first rows are searched for its header, and how many are looked at to judge one. */
const HEADER_ROWS = 100;
export const SAMPLE_ROWS = 300;
const KIND_OF_PLACE =
  /^(country|state|province|county|region|district|geograph(y|icarea)|(bundes)?land|kanton|pays|departement|pais|provincia|estado)(name|code)?$/;

interface Header {
  /** The header's place among the rows that are not blank; -1 if the table has none. */
  index: number;
  /** The place of its upper row, if it has two; else the same. */
  top: number;
  /** The names as written. */
  cells: Cell[];
  geometry: GeometryColumns[];
}

const isNumeric = (cell: Cell) => /^[-+]?[\d.,]*\d$/.test(String(cell).slice(0, 40));
const isComment = ({ cells }: Row) => /^(#|```)/.test(String(cells[0]));

/** Finds the row of column names, below any titles and notes. `rows` holds no blank row and is not empty. */
export function findHeader(rows: Row[], options: TableOptions): Header {
  const table = rows.map(({ cells }) => cells);
  const full = options.startsWithHeader ? 0 : findFullRow(rows);
  if (!options.wantsGeometry) {
    const index =
      full + +(options.values === "only" && !options.startsWithHeader && namesPlaces(table.slice(full + 1)));
    return { index, top: index, cells: table[index], geometry: [] };
  }
  const hasOptions = namesGeometry(options);
  function headerAt(index: number, body = table.slice(index + 1)): Header {
    const cells = table[index] ?? Array<Cell>(Math.max(...table.map(({ length }) => length))).fill("");
    const withNext = joinTiers(cells, table[index + 1]);
    if (withNext) return headerOf(index, index + 1, withNext, body.slice(1));
    const withLast = joinTiers(table[index - 1], cells);
    return headerOf(withLast ? index - 1 : index, index, withLast ?? cells, body);
  }
  function headerOf(top: number, index: number, cells: Cell[], body: Cell[][]): Header {
    // Two columns called lat are rivals, which lat and lat_2 would not be.
    const names = hasOptions ? nameColumns(cells) : cells.map(String);
    return { index, top, cells, geometry: findGeometryColumns(names, body, options) };
  }
  const isNamed = ({ geometry, cells }: Header) => geometry[0]?.columns.every((column) => cells[column] !== "");

  if (options.startsWithHeader) return headerOf(0, 0, table[0], table.slice(1));
  const likeliest = headerAt(full);
  const isGeometryRow = likeliest.cells.some((cell) => looksLikeGeometry(String(cell)));
  if (isGeometryRow) return headerAt(likeliest.index - 1);
  if (isNamed(likeliest)) return likeliest;
  for (let index = 0; index < Math.min(rows.length, HEADER_ROWS); index++) {
    if (!isNamed(headerAt(index, []))) continue;
    const header = headerAt(index);
    if (isNamed(header) && holdsNumbers(table.slice(index + 1), header.geometry[0].columns)) return header;
  }
  const headless = hasOptions && likeliest.geometry.length === 0 ? headerAt(-1) : likeliest;
  return headless.geometry.length > 0 ? headless : likeliest;
}

/** One row of names from two, where `Latitude` and `Longitude` each stand over `Deg`, `Min` and `Sec`. */
function joinTiers(upper: Cell[] | undefined, lower: Cell[] | undefined): Cell[] | undefined {
  if (!upper || !lower || lower.some(isNumeric)) return undefined;
  const parts = lower.map((cell) => (String(cell).length > 20 ? undefined : readAngleName(String(cell))));
  const starts = parts.flatMap((name, at) => (name?.part === "degrees" && parts[at + 1]?.part === "minutes" ? at : []));
  if (starts.length < 2) return undefined;
  let group = "";
  const groups = Array.from(
    { length: Math.max(upper.length, lower.length) },
    (_, at) => (group = String(upper[at] || group)),
  );
  // A row of units can have m for metres after degrees, but not under the same name.
  const axes = starts.filter((at) => groups[at] === groups[at + 1]).map((at) => readAngleName(groups[at]).axis);
  if (!AXES.every((axis) => axes.includes(axis))) return undefined;
  return groups.map((above, at) => {
    const isPart = lower[at] && parts[at] && isBare(parts[at]) && readAngleName(above).axis;
    return `${isPart ? above : (upper[at] ?? "")} ${lower[at] ?? ""}`.trim();
  });
}

/** The first row that fills most of the table's width, unless it only groups the names in the next. */
function findFullRow(rows: Row[]): number {
  const counts = rows.map(({ cells }) => cells.filter((cell) => cell !== "").length);
  const width = counts.toSorted((a, b) => a - b)[Math.floor(counts.length * 0.75)];
  // As NumPy writes one: # x,y,z
  const isCommentedHeader = (row: Row, at: number) =>
    counts[at] >= width && !String(row.cells[0]).includes(":") && !rows.slice(at + 1, at + 2).some(isComment);
  const isFull = (row: Row, at: number) => counts[at] > width / 2 && (!isComment(row) || isCommentedHeader(row, at));
  const index = Math.max(0, rows.slice(0, HEADER_ROWS).findIndex(isFull));
  const [next, third] = [rows[index + 1]?.cells, rows[index + 2]?.cells];
  const isGrouping = third && counts[index + 1] > counts[index] && !next.some(isNumeric) && third.some(isNumeric);
  return isGrouping ? index + 1 : index;
}

/** Whether the first of these rows is a second header, as the US Census writes one: words over numbers, and a kind of place. */
function namesPlaces([row = [], ...body]: Cell[][]): boolean {
  const isKind = (cell: Cell, at: number) =>
    KIND_OF_PLACE.test(wordsOf(String(cell)).join("")) && !body.some((next) => next[at] === cell);
  const overNumbers = row.filter((_, at) => isNumeric(body[0]?.[at] ?? ""));
  return overNumbers.length > 0 && overNumbers.every((cell) => /\p{L}/u.test(String(cell))) && row.some(isKind);
}

/** An empty name becomes field_3, by position; a repeated one name_2. */
export function nameColumns(cells: Cell[]): string[] {
  const written = cells.map((cell) => String(cell).replace(/\s*\n\s*/g, " "));
  const reserved = new Set(written);
  const copies = new Map<string, number>();
  return written.map((name, column) => {
    const base = name || `field_${column + 1}`;
    let copy = copies.get(base) ?? 0;
    let unique: string;
    do unique = ++copy === 1 ? base : `${base}_${copy}`;
    while (unique !== name && reserved.has(unique));
    copies.set(base, copy);
    reserved.add(unique);
    return unique;
  });
}
