// A table with any number of rows for a place becomes one with a single row for each.
import type { Column } from "../../../core/features/batch.js";
import { formatCount, listSome, plural } from "../../../core/figures.js";
import { own } from "../../../core/own.js";
import type { Categories } from "../../../core/summary/types.js";
import { quote } from "../../read/table/cells.js";
import type { PlaceColumn } from "./attach.js";
import { combine, type Method, METHOD_NAMES, methodFor } from "./combine.js";
import { countColumn, type Measure, measuresOf, sortColumns } from "./measures.js";
import { findSpreads } from "./periods.js";
import { arrange, type Arrangement, countRows, type Groups } from "./repeats.js";
import type { TableColumn } from "./rows.js";
import { type SeriesOptions, settleSeries } from "./settle-series.js";

const PLAIN_NAME = /^(obs.?)?(val|values?|wert|valeur|valor)$/i;
/** With fewer rows than this for each group, the repeats are slips and not the table's point. */
const ROWS_OF_LIST = 1.5;

export interface FoldOptions extends SeriesOptions {
  timeBy?: string | false;
  accumulate?: Record<string, string>;
}

/** With the name of the table's column that it comes from. */
type FoldedColumn = PlaceColumn & { source: string };

export interface Folded {
  columns: FoldedColumn[];
  series?: { by: string; steps: string[]; start: string };
  categories?: Categories;
  /** Whether a row is left out for having no time. */
  isTimeless(row: number): boolean;
  /** Whether rows were combined, having nothing to tell them apart. */
  isCombined: boolean;
  notices: string[];
}

/** `keys` say which place a row is about. `rename` gives each attribute a name that the layer does not yet have. */
export function fold(
  all: TableColumn[],
  keys: TableColumn[],
  places: Groups,
  options: FoldOptions,
  rename: (name: string) => string,
): Folded {
  const others = all.filter((column) => !keys.includes(column));
  const spreads = options.timeBy === false ? [] : findSpreads(others);
  const inSpreads = new Set(spreads.flatMap(({ columns }) => [...columns.values()]));
  const free = others.filter((column) => !inSpreads.has(column));
  const arrangement = arrange(free, places, spreads.length > 0 ? false : options.timeBy);
  const { time, category, groups } = arrangement;
  const { fixed, measures, leftOut } = sortColumns(free, arrangement, options.accumulate);
  const spread = measuresOf(spreads, fixed);
  const steps = time?.labels ?? spread.steps;
  measures.push(...spread.measures);

  const rows = countRows(groups);
  const counted = rows >= ROWS_OF_LIST * groups.count ? countColumn(all, groups.of.length) : undefined;
  const methodOf = (column: TableColumn): Method => {
    const wished = own(options.accumulate, column.name);
    if (wished && wished in METHOD_NAMES && !column.labels) return wished as Method;
    const method = column === counted ? "sum" : methodFor(column, !time?.isCoarsened);
    return method === "sum" && !counted ? "sum unless copies" : method;
  };
  const notices = rows > groups.count ? [describeCombining(measures, methodOf, arrangement, keys, counted)] : [];
  if (leftOut.length > 0) notices.push(`Left out, having no one value for a place: ${listSome(leftOut.map(quote))}.`);
  if (counted) measures.unshift({ name: counted.name, columns: [counted], hasSteps: !!time });

  const byMeasure = measures.map((measure) => spreadOut(measure, methodOf, arrangement, steps.length));
  const varying = byMeasure.flat();
  const start = steps.length > 1 ? settleSeries(varying, steps, options, notices) : undefined;
  const columns = [
    ...all.flatMap((column) =>
      keys.includes(column) || fixed.includes(column) ? onePerPlace(column, places, keys) : [],
    ),
    ...varying,
  ];
  for (const column of columns) Object.assign(column, { name: rename(column.name) }, !start && { steps: undefined });
  const by = time?.columns[0].name ?? (steps.every((step) => step.length <= 4) ? "year" : "time");
  return {
    columns,
    series: start === undefined ? undefined : { by, steps, start },
    categories: category && {
      by: category.columns.map(({ name }) => name).join(", "),
      values: category.labels,
      attributes: byMeasure.map((some) => some.map(({ name }) => name)),
    },
    isTimeless: (row) => !!time && time.indexes[row] < 0,
    isCombined: rows > groups.count,
    notices,
  };
}

function onePerPlace(column: TableColumn, places: Groups, keys: TableColumn[]): FoldedColumn {
  const isKey = keys.includes(column);
  const values = Array.from(combine(column, places, isKey ? "min" : "same").cells, (cell) => column.valueOf(cell));
  // A code is no quantity.
  return { name: column.name, source: column.name, values: isKey ? values.map((value) => value?.toString()) : values };
}

/** A measure as one attribute for each category. */
function spreadOut(
  { name, columns, hasSteps }: Measure,
  methodOf: (column: TableColumn) => Method,
  { places, groups, time, category }: Arrangement,
  stepCount: number,
): FoldedColumn[] {
  const labels = category?.labels ?? [""];
  const emptySteps = () =>
    Array.from({ length: hasSteps ? stepCount || 1 : 1 }, (): Column["values"] => Array(places.count));
  const tables = labels.map(emptySteps);
  columns.forEach((column, spreadStep) => {
    const cells = column ? combine(column, groups, methodOf(column)).cells : [];
    for (let row = 0; column && row < groups.of.length; row++) {
      if (groups.of[row] < 0) continue;
      const values = tables[category?.indexes[row] ?? 0][time?.indexes[row] ?? spreadStep];
      values[places.of[row]] = column.valueOf(cells[groups.of[row]]);
    }
  });
  return tables.map((steps, at) => ({
    name: !category ? name : PLAIN_NAME.test(name) ? labels[at] : `${name} (${labels[at]})`,
    source: columns.find(Boolean)?.name ?? name,
    values: steps[0],
    steps: hasSteps ? steps : undefined,
  }));
}

function describeCombining(
  measures: Measure[],
  methodOf: (column: TableColumn) => Method,
  { groups, time, category }: Arrangement,
  [key]: TableColumn[],
  counted?: TableColumn,
): string {
  const shared = ["a place", ...[time, category].flatMap((axis) => axis?.columns.map(({ name }) => quote(name)) ?? [])];
  const uses = Object.entries(METHOD_NAMES).flatMap(([method, words]) => {
    const some = measures.filter(({ columns }) => columns.some((column) => column && methodOf(column) === method));
    return some.length > 0
      ? `${words} of ${listSome(
          some.map(({ name }) => quote(name)),
          4,
        )}`
      : [];
  });
  const how = [...(counted ? [`their number as ${quote(counted.name)}`] : []), ...uses].join("; ");
  const seen = new Set<number>();
  const repeat = counted ? -1 : groups.of.findIndex((group) => group >= 0 && seen.size === seen.add(group).size);
  const example = key?.valueOf(key.cells[repeat] ?? NaN);
  return (
    `Rows that share ${shared.join(" and ")}${example === undefined ? "" : `, such as ${quote(example)},`} were combined, ` +
    `${plural(countRows(groups), "row")} into ${formatCount(groups.count)}${how && `: ${how}`}.` +
    (uses.length > 0 ? " `accumulate` can say otherwise." : "")
  );
}
