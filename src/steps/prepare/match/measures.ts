import { own } from "../../../core/own.js";
import { sortSteps } from "../../../core/summary/series.js";
import { combine, methodFor } from "./combine.js";
import type { Spread } from "./periods.js";
import type { Arrangement, Groups } from "./repeats.js";
import { TableColumn } from "./rows.js";

const NAMES_SUBJECT = /^(indicator|series|measure|variable)(.?name)?$/i;

/** Something that differs by time or category: a column, or one for each step. */
export interface Measure {
  name: string;
  columns: (TableColumn | undefined)[];
  hasSteps: boolean;
}

/** Sorts columns into those with one value for a place, those with one for each group of its rows, and the rest. */
export function sortColumns(columns: TableColumn[], arrangement: Arrangement, accumulate?: Record<string, string>) {
  const { places, groups, time, category } = arrangement;
  const axes = [time, category].filter((axis) => axis !== undefined);
  const differing = (column: TableColumn, by: Groups) => combine(column, by, "same").differing;
  // A number that only one of a place's rows has is still of that row's time and category.
  const isSparse = ({ labels, cells }: TableColumn) =>
    axes.length > 0 && !labels && places.of.some((place, row) => place >= 0 && Number.isNaN(cells[row]));
  // An indicator's code or unit only says again what its name does.
  const isEcho = (column: TableColumn) =>
    axes.some(({ indexes, labels }) => differing(column, { of: indexes, count: labels.length }) === 0);
  const isLost = (column: TableColumn) =>
    methodFor(column, false) === "same" && (isEcho(column) || differing(column, groups) > groups.count / 4);

  const sorted = { fixed: [] as TableColumn[], measures: [] as Measure[], leftOut: [] as string[] };
  for (const column of columns.filter((each) => !axes.some((axis) => axis.columns.includes(each)))) {
    const isCombined = own(accumulate, column.name) !== undefined;
    if (differing(column, places) === 0 && !isCombined && !isSparse(column)) sorted.fixed.push(column);
    else if (isLost(column)) sorted.leftOut.push(column.name);
    else sorted.measures.push({ name: column.name, columns: [column], hasSteps: !!time });
  }
  return sorted;
}

/** The steps that have any value, and a measure for each spread. One with no name takes the table's one indicator's. */
export function measuresOf(spreads: Spread[], fixed: TableColumn[]): { steps: string[]; measures: Measure[] } {
  const isFilled = (column: TableColumn) =>
    column.labels ? column.labels.some((text) => /[\p{L}\d]/u.test(String(text))) : column.hasNumbers;
  const filled = spreads.map(({ columns }) => new Map([...columns].filter(([, column]) => isFilled(column))));
  const steps = sortSteps(filled.flatMap((columns) => [...columns.keys()]));
  const subject = fixed.find(({ name, labels }) => labels?.length === 1 && NAMES_SUBJECT.test(name))?.labels![0];
  const measures = spreads.map(({ name }, at) => ({
    name: name || String(subject ?? "value"),
    columns: steps.map((step) => filled[at].get(step)),
    hasSteps: true,
  }));
  return { steps, measures };
}

/** A column whose sum is the number of rows. */
export function countColumn(others: TableColumn[], rows: number): TableColumn {
  const column = new TableColumn(others.some(({ name }) => /^count$/i.test(name)) ? "row count" : "count");
  column.cells = new Float64Array(rows).fill(1);
  return column;
}
