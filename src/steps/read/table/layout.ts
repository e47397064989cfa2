import type { Cell, Row } from "./cells.js";
import type { ColumnRule } from "./column-types.js";
import type { GeometryColumns } from "./geometry/columns.js";

/** All that is needed to read any row of a table on its own. */
export interface Layout {
  headerLine: number;
  header: Cell[];
  /** The most fields that a row may fill. */
  width: number;
  geometry?: GeometryColumns;
  /** Rows that add up the coordinates above them, as they do every other number. */
  totalLines?: number[];
  attributes: { name: string; column: number; rule: ColumnRule }[];
}

/** Whether a row is below the header, and is not the header again, as in files that were joined end to end. */
export function isData({ line, cells }: Row, { headerLine, header }: Layout): boolean {
  return line > headerLine && !(header.length > 1 && header.every((name, column) => (cells[column] ?? "") === name));
}

export function overflows(cells: Cell[], width: number): boolean {
  return cells.length > width && cells.slice(width).some((cell) => cell !== "");
}
