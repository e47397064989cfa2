import type { SchemaTree } from "hyparquet";
import type { NamedFile } from "../files.js";
import { AngleSurvey } from "../table/angle-survey.js";
import { type Cell, quoteAll } from "../table/cells.js";
import {
  columnsRead,
  findGeometryColumns,
  type GeometryColumns,
  isInDegrees,
  onlyPlace,
  pointOf,
} from "../table/geometry-columns.js";
import { degreesInProjection, type TableOptions } from "../table/options.js";
import { type GroupSlice, readRuns } from "./rows.js";
import { columnReader } from "./values.js";

/** In Parquet without geometry, the columns of coordinates or WKT. `place` counts among `names`. */
export interface PlainGeometry {
  names: string[];
  place: GeometryColumns;
}

export const toCell = (value: unknown): Cell =>
  typeof value === "number" ? value : typeof value === "object" ? "" : String(value ?? "").trim();

export function findPlainGeometry(
  file: NamedFile,
  tree: SchemaTree,
  slices: GroupSlice[],
  options: TableOptions,
  notices: string[],
): PlainGeometry {
  const rowsOf = (run: ArrayLike<unknown>[]) =>
    Array.from(run[0] ?? [], (_, row) => run.map((values) => toCell(values[row])));
  const all = tree.children.filter((column) => columnReader(column, false)).map(({ element }) => element.name);
  const [run = []] = slices.length > 0 ? readRuns(file, tree, slices[0], all) : [];
  const sample = rowsOf(run);
  // Which number of a pair comes first takes the whole column to tell.
  const found = findGeometryColumns(all, sample, options).filter((place) => place.form !== "pair" || place.first);
  const first = onlyPlace(found, all, options, file.label);
  if (
    options.isProjected &&
    isInDegrees(first) &&
    first.form !== "text" &&
    sample.every((row) => !(Math.abs(pointOf(row, first)[1]) > 90))
  ) {
    throw degreesInProjection(file.label, quoteAll(first.columns.map((column) => all[column])));
  }
  const read = [...new Set(columnsRead(first))];
  const [names, place] = [read.map((column) => all[column]), renumber(first, read)];
  if (place.form !== "xy") return { names, place };

  const survey = new AngleSurvey(place, names, options);
  // Plain numbers under plain names leave nothing to learn, and are not read twice.
  const isPlain =
    names.length === 2 &&
    !survey.hasOpenQuestions &&
    sample.every((row) => first.columns.every((column) => row[column] === "" || typeof row[column] === "number"));
  let line = 0;
  for (const slice of isPlain ? [] : slices) {
    for (const values of readRuns(file, tree, slice, names)) {
      for (const cells of rowsOf(values)) {
        line++;
        survey.prepare(cells);
        const [x, y] = pointOf(cells, place);
        if (!Number.isNaN(x + y)) survey.add(cells, line, x, y);
      }
    }
  }
  survey.finish({ label: file.label, unit: "row", notices });
  return { names, place };
}

/** The same place in a table that has only the `kept` columns. */
function renumber(place: GeometryColumns, kept: number[]): GeometryColumns {
  if (place.form !== "xy") return { ...place, columns: [0] };
  const at = (column: number | undefined) => (column === undefined ? undefined : kept.indexOf(column));
  const [x, y] = place.angles.map((angle) => ({
    ...angle,
    minutes: at(angle.minutes),
    seconds: at(angle.seconds),
    hemisphere: at(angle.hemisphere),
  }));
  const [ofX, ofY] = place.columns.map((column) => kept.indexOf(column));
  return { ...place, columns: [ofX, ofY], angles: [x, y] };
}
