import { type Cell, quoteAll } from "../table/cells.js";
import { AngleSurvey } from "../table/geometry/angle-survey.js";
import { columnsRead, type GeometryColumns, isInDegrees } from "../table/geometry/columns.js";
import { findGeometryColumns, onlyPlace } from "../table/geometry/find.js";
import { pointOf } from "../table/geometry/read-point.js";
import { degreesInProjection, type TableOptions } from "../table/options.js";
import type { Report } from "../table/tally.js";
import type { ReadRuns } from "./rows.js";

/** In Parquet without geometry, the columns of coordinates or WKT. `place` counts among `names`. */
export interface PlainGeometry {
  names: string[];
  place: GeometryColumns;
}

export const toCell = (value: unknown): Cell =>
  typeof value === "number" ? value : typeof value === "object" ? "" : String(value ?? "").trim();

const rowsOf = (run: ArrayLike<unknown>[]) =>
  Array.from(run[0] ?? [], (_, row) => run.map((values) => toCell(values[row])));

/** Searches the columns called `all`, as those of a CSV file are searched. */
export function findPlainGeometry(all: string[], readRuns: ReadRuns, options: TableOptions, report: Report) {
  const [run = []] = readRuns(all);
  const sample = rowsOf(run);
  // Which number of a pair comes first takes the whole column to tell.
  const found = findGeometryColumns(all, sample, options).filter((place) => place.form !== "pair" || place.first);
  const first = onlyPlace(found, all, options, report.label);
  if (options.isProjected && first.form !== "text" && isInDegrees(first)) {
    const isPastPole = sample.some((row) => Math.abs(pointOf(row, first)[1]) > 90);
    if (!isPastPole) throw degreesInProjection(report.label, quoteAll(first.columns.map((column) => all[column])));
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
  for (const values of isPlain ? [] : readRuns(names)) {
    for (const cells of rowsOf(values)) {
      line++;
      survey.watchForFix(cells);
      const [x, y] = pointOf(cells, place);
      if (!Number.isNaN(x + y)) survey.add(cells, line, x, y);
    }
  }
  survey.finish(report);
  return { names, place };
}

/** The same place in a table that has only the `kept` columns. */
function renumber(place: GeometryColumns, kept: number[]): GeometryColumns {
  if (place.form !== "xy") return { ...place, columns: [0] };
  const at = (column: number | undefined) => (column === undefined ? undefined : kept.indexOf(column));
  const angles = place.angles.map((angle) => ({
    ...angle,
    column: kept.indexOf(angle.column),
    minutes: at(angle.minutes),
    seconds: at(angle.seconds),
    hemisphere: at(angle.hemisphere),
  }));
  return { ...place, columns: angles.map(({ column }) => column), angles };
}
