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

/** Searches the columns called `all`, as those of a CSV file are searched. */
export function findPlainGeometry(all: string[], readRuns: ReadRuns, options: TableOptions, report: Report) {
  const [run = []] = all.length > 0 ? readRuns(all) : [];
  const sample = Array.from(run[0] ?? [], (_, row) => run.map((values) => toCell(values[row])));
  // Which number of a pair comes first takes the whole column to tell.
  const found = findGeometryColumns(all, sample, options).filter((place) => place.form !== "pair" || place.first);
  const place = onlyPlace(found, all, options, report.label);
  if (options.isProjected && place.form !== "text" && isInDegrees(place)) {
    const isPastPole = sample.some((row) => Math.abs(pointOf(row, place)[1]) > 90);
    if (!isPastPole) throw degreesInProjection(report.label, quoteAll(place.columns.map((column) => all[column])));
  }
  if (place.form === "xy") {
    const survey = new AngleSurvey(place, all, options);
    const holdsNumber = (cell: Cell) => cell === "" || typeof cell === "number";
    // Plain numbers under plain names leave nothing to learn, and are not read twice.
    const isPlain =
      columnsRead(place).length === 2 &&
      !survey.hasOpenQuestions &&
      sample.every((row) => place.columns.every((column) => holdsNumber(row[column])));
    // Until there is a position, any column may turn out to give its hemisphere.
    const wanted = place.hasSampledFix ? columnsRead(place) : [...all.keys()];
    let line = 0;
    for (const cells of isPlain ? [] : readCells(all, wanted, readRuns)) {
      line++;
      survey.watchForFix(cells);
      const [x, y] = pointOf(cells, place);
      if (!Number.isNaN(x + y)) survey.add(cells, line, x, y);
    }
    survey.finish(report);
  }
  const kept = [...new Set(columnsRead(place))];
  return { names: kept.map((column) => all[column]), place: renumber(place, kept) };
}

/** Each row in turn, in one array, of which only the `wanted` columns are filled. */
function* readCells(all: string[], wanted: number[], readRuns: ReadRuns): Generator<Cell[]> {
  const cells = all.map((): Cell => "");
  for (const run of readRuns(wanted.map((column) => all[column]))) {
    for (let row = 0; row < run[0].length; row++) {
      for (let at = 0; at < wanted.length; at++) cells[wanted[at]] = toCell(run[at][row]);
      yield cells;
    }
  }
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
