import { looksLikeGeometry } from "../geometry/text.js";
import type { ReadOptions } from "../source.js";
import { type Cell, filledCount, type Row } from "./cells.js";
import { findGeometryColumns, type GeometryColumns, namesGeometry } from "./geometry-columns.js";

/** How many of a table's first rows are searched for its header, and how many are looked at to judge one. */
const HEADER_ROWS = 100;
export const SAMPLE_ROWS = 300;

export interface Header {
  /** The header's place among the rows that are not blank; -1 if the table has none. */
  index: number;
  /** One for each column, all different. */
  names: string[];
  /** The names as written. */
  cells: Cell[];
  geometry: GeometryColumns[];
}

const isNumeric = (cell: Cell) => /^[-+]?[\d.,]*\d$/.test(String(cell).slice(0, 40));
export const isComment = ({ cells }: Row) => /^(#|```)/.test(String(cells[0]));

/** Finds the row of column names, below any titles and notes. `rows` holds no blank row and is not empty. */
export function findHeader(rows: Row[], options: ReadOptions, wantsGeometry: boolean): Header {
  const hasOptions = namesGeometry(options);
  const widest = Math.max(...rows.map(({ cells }) => cells.length));
  const headerAt = (index: number): Header => {
    const cells = index < 0 ? Array<Cell>(widest).fill("") : rows[index].cells;
    const names = nameColumns(cells);
    const body = rows.slice(index + 1).map((row) => row.cells);
    const written = cells.map((cell, column) =>
      wantsGeometry && cell !== "" && !hasOptions ? String(cell) : names[column],
    );
    return { index, names, cells, geometry: wantsGeometry ? findGeometryColumns(written, body, options) : [] };
  };
  const likeliest = findFullRow(rows);
  if (!wantsGeometry) return headerAt(likeliest);
  if (rows[likeliest].cells.some((cell) => looksLikeGeometry(String(cell)))) return headerAt(-1);
  const first = headerAt(likeliest);
  const isNamed = ({ geometry, cells }: Header) => geometry[0]?.columns.every((column) => cells[column] !== "");
  if (isNamed(first)) return first;
  // Geometry text is known by its content, so it does not single out a row as coordinates' names do.
  for (let index = 0; index < Math.min(rows.length, HEADER_ROWS); index++) {
    if (index === likeliest || rows[index].cells.filter(isNumeric).length > filledCount(rows[index].cells) - 1)
      continue;
    const header = headerAt(index);
    if (isNamed(header) && (hasOptions || header.geometry[0].form === "xy")) return header;
  }
  const headless = hasOptions ? headerAt(-1) : first;
  return headless.geometry.length > 0 ? headless : first;
}

/** The first row that fills most of the table's width, unless it only groups the names in the next. */
function findFullRow(rows: Row[]): number {
  const counts = rows.map(({ cells }) => filledCount(cells));
  const width = counts.toSorted((a, b) => a - b)[Math.floor(counts.length * 0.75)];
  const isFull = (row: Row, at: number) =>
    counts[at] > width / 2 &&
    (!isComment(row) ||
      (counts[at] >= width && !(rows[at + 1] && isComment(rows[at + 1])) && !/^#\s*\w+:/.test(String(row.cells[0]))));
  const index = Math.max(0, rows.slice(0, HEADER_ROWS).findIndex(isFull));
  const [next, third] = [rows[index + 1]?.cells, rows[index + 2]?.cells];
  const isGrouping = third && counts[index + 1] > counts[index] && !next.some(isNumeric) && third.some(isNumeric);
  return isGrouping ? index + 1 : index;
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
