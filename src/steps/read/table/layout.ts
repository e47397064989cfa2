import type { BatchBuilder } from "../../../core/features/batch-builder.js";
import type { Column } from "../../../core/features/batch.js";
import { parseGeometryText } from "../../../core/features/geometry-text.js";
import { drawTree } from "../../../core/features/geometry-tree.js";
import { POINT } from "../../../core/geometry/shapes.js";
import type { Cell, Row } from "./cells.js";
import { type ColumnRule, toColumnValue } from "./column-types.js";
import { type GeometryColumns, lacksGeometry, pointOf } from "./geometry-columns.js";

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
export function isData({ line, cells }: Row, { headerLine, header }: Pick<Layout, "headerLine" | "header">): boolean {
  return line > headerLine && !(header.length > 1 && header.every((name, column) => (cells[column] ?? "") === name));
}

export function overflows(cells: Cell[], width: number): boolean {
  return cells.length > width && cells.slice(width).some((cell) => cell !== "");
}

/** Makes a function that adds one row of the table to the builder. */
export function rowAdder(builder: BatchBuilder, layout: Layout): (row: Row) => void {
  const { geometry, attributes, width } = layout;
  const columns: Column[] = attributes.map(({ name, rule }) => builder.column(name, rule.type));
  return (row) => {
    const { cells } = row;
    if (!isData(row, layout)) return;
    if (overflows(cells, width)) return builder.skipRow("too many fields");
    if (!geometry || lacksGeometry(cells, geometry) || layout.totalLines?.includes(row.line))
      return builder.skipRow("no geometry");
    if (geometry.form === "text") {
      const tree = parseGeometryText(String(cells[geometry.columns[0]]));
      if (!tree) return builder.skipRow("bad coordinates");
      drawTree(builder, tree);
    } else {
      const [x, y] = pointOf(cells, geometry);
      builder.vertex(x, y);
      builder.endGeometry(POINT);
    }
    for (let at = 0; at < attributes.length; at++) {
      const value = toColumnValue(cells[attributes[at].column], attributes[at].rule);
      if (value !== undefined) builder.set(columns[at], value);
    }
    builder.endRow();
  };
}
