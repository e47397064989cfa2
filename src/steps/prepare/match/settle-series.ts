import type { Column } from "../../../core/features/batch.js";
import { listSome } from "../../../core/figures.js";
import { namesMeasure } from "../../../core/summary/look/roles.js";
import { quote } from "../../read/table/cells.js";
import type { PlaceColumn } from "./attach.js";
import { MOST_VALUES } from "./repeats.js";

/** The columns of all series together. Each is a key in every tile. */
const MOST_STEP_COLUMNS = 4000;

/** The options that say which series matter. */
export interface SeriesOptions {
  colorBy?: string | false;
  keep?: string[];
  drop?: string[];
}

/**
 * Gives each series the values of the starting step: the last that is about as full as any. Past what tiles can hold,
 * the later columns keep only that step.
 */
export function settleSeries(columns: PlaceColumn[], steps: string[], options: SeriesOptions, notices: string[]) {
  const { colorBy, keep, drop } = options;
  const series = columns.filter(({ name, steps }) => steps && (keep?.includes(name) ?? true) && !drop?.includes(name));
  if (series.length === 0) return undefined;
  const filledIn = (values: Column["values"]) => values.filter((value) => value !== undefined).length;
  const counts = new Map(series.map((column) => [column, column.steps!.map(filledIn)]));
  const totals = steps.map((_, step) => series.reduce((sum, column) => sum + counts.get(column)![step], 0));
  const fullest = Math.max(...totals);
  const start = totals.findLastIndex((total) => total >= 0.8 * fullest);
  for (const column of columns) if (column.steps) column.values = column.steps[start];

  const urgency = ({ name }: PlaceColumn) => (name === colorBy ? 2 : +namesMeasure(name));
  const stilled: string[] = [];
  let [values, stepColumns] = [0, 0];
  for (const [at, column] of series.sort((a, b) => urgency(b) - urgency(a)).entries()) {
    values += counts.get(column)!.reduce((sum, count) => sum + count);
    stepColumns += steps.length;
    if (at === 0 || (values <= MOST_VALUES && stepColumns <= MOST_STEP_COLUMNS)) continue;
    stilled.push(quote(column.name));
    column.name += ` (${steps[start]})`;
    delete column.steps;
  }
  if (stilled.length > 0) {
    notices.push(
      `Tiles cannot hold every step of every column, so these have only ${steps[start]}: ${listSome(stilled, 4)}. ` +
        "Choose the series with `keep`.",
    );
  }
  return steps[start];
}
