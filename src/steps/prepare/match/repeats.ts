// Why a table has several rows for a place: they are at other times, or of other categories.
import { namesYear, naming } from "../../../core/summary/look/roles.js";
import { sortSteps } from "../../../core/summary/series.js";
import { stepOf } from "./periods.js";
import type { TableColumn } from "./rows.js";

/** A way to tell rows apart. */
interface Axis {
  columns: TableColumn[];
  labels: string[];
  /** By row: its place in `labels`, or -1. */
  indexes: Int32Array;
}

interface TimeAxis extends Axis {
  /** Set when each step stands for several of a series, so that even counts do not add up. */
  isCoarsened?: boolean;
}

/** The share of the combinations of place and time, or category, that must have a row. Less is a list of events. */
const LEAST_FILLED = 0.25;
const MOST_DAYS = 1500;
const MOST_YEARS = 5000;
const MOST_CATEGORIES = 200;
const MOST_LISTED = 1 << 22;
/** The values of a series that one layer holds. The first tile has them all. */
export const MOST_VALUES = 400_000;

/** What all of a column's steps may look like, and the lengths to which they can then be cut. */
const UNITS: [RegExp, number[]][] = [
  [/^\d{4}-01-01$/, [4]],
  [/^\d{4}-(0\d|1[0-2])(-01)?$/, [7, 4]],
  [/^\d{4}-\d\d-\d\d$/, [10, 7, 4]],
  [/./, [Infinity]],
];

const namesPeriod = naming("time period date");
const namesBirth = naming("birth(day|date)? born dob");

/** Rows in groups. `of` is by row, and below 0 for one that is in none. */
export interface Groups {
  of: Int32Array;
  count: number;
}

/** A table's rows by place, and in the `groups` that share a time and a category too. */
export interface Arrangement {
  places: Groups;
  groups: Groups;
  time?: TimeAxis;
  category?: Axis;
}

/** `timeBy` names the column of times, or says that there is none. */
export function arrange(columns: TableColumn[], places: Groups, timeBy?: string | false): Arrangement {
  const hasRepeats = (groups: Groups) => countRows(groups) > groups.count;
  const time = timeBy !== false && hasRepeats(places) ? findTime(columns, places, timeBy) : undefined;
  const timed = time ? split(places, time) : places;
  const others = columns.filter((column) => column !== time?.columns[0]);
  const category = hasRepeats(timed) ? findCategories(others, timed) : undefined;
  return { places, groups: category ? split(timed, category) : timed, time, category };
}

/** The groups, each split by an axis, numbered in order of appearance. */
export function split({ of, count }: Groups, { indexes, labels }: Pick<Axis, "indexes" | "labels">): Groups {
  const split = { of: new Int32Array(of.length).fill(-1), count: 0 };
  // A map is several times slower, so it is only for combinations too many to list.
  const listed = new Int32Array(Math.min(count * labels.length, MOST_LISTED));
  const others = new Map<number, number>();
  for (let row = 0; row < of.length; row++) {
    if (of[row] < 0 || indexes[row] < 0) continue;
    const key = of[row] * labels.length + indexes[row];
    if (key >= listed.length && !others.has(key)) others.set(key, ++split.count);
    split.of[row] = (key < listed.length ? (listed[key] ||= ++split.count) : others.get(key)!) - 1;
  }
  return split;
}

export const countRows = ({ of }: Groups) => of.reduce((count, group) => count + +(group >= 0), 0);

function axisOf(
  columns: TableColumn[],
  places: Groups,
  labelOf: (row: number) => string | undefined,
  sorts = false,
): Axis {
  const numbers = new Map<string, number>();
  const indexes = places.of.map((place, row) => {
    const label = place < 0 ? undefined : labelOf(row);
    return label === undefined ? -1 : (numbers.get(label) ?? numbers.set(label, numbers.size).size - 1);
  });
  if (!sorts) return { columns, labels: [...numbers.keys()], indexes };
  const labels = sortSteps(numbers.keys());
  const ranks = new Map(labels.map((label, rank) => [numbers.get(label)!, rank]));
  return { columns, labels, indexes: indexes.map((index) => ranks.get(index) ?? -1) };
}

/** The column of times that tells the most rows apart. */
function findTime(columns: TableColumn[], places: Groups, wished?: string): TimeAxis | undefined {
  const found = columns
    .filter(({ name, isWhole }) => isWhole && (wished === undefined ? !namesBirth(name) : name === wished))
    .flatMap(
      (column) =>
        timeIn(
          column,
          places,
          columns.filter((other) => other !== column),
          wished !== undefined,
        ) ?? [],
    );
  return found.filter(({ count }) => count > places.count).sort((a, b) => b.count - a.count)[0]?.axis;
}

/** A column's times as days, months or years: the finest that the places mostly fill. */
function timeIn(column: TableColumn, places: Groups, others: TableColumn[], isWished: boolean) {
  const cells = column.distinct(column.labels ? Infinity : MOST_YEARS) ?? [];
  const isNamed = namesYear(column.name) || namesPeriod(column.name);
  const isYear = isWished || (isNamed && cells.some((cell) => cell > 1000));
  const stepIn = (cell: number) => stepOf(column.valueOf(cell)!, isYear);
  if (!cells.slice(0, 20).some(stepIn)) return undefined;
  const steps = new Map(cells.map((cell) => [cell, stepIn(cell)]));
  const areAll = (pattern: RegExp) => [...steps.values()].every((step) => !step || pattern.test(step));
  const lengths = UNITS.find(([pattern]) => areAll(pattern))![1];

  const rows = countRows(places);
  let isCoarsened = false;
  for (const length of lengths) {
    const axis = axisOf([column], places, (row) => steps.get(column.cells[row])?.slice(0, length), true);
    const groups = split(places, axis);
    if (countRows(groups) < 0.95 * rows) return undefined;
    const filled = groups.count / places.count / axis.labels.length;
    const isLast = length === lengths.at(-1);
    // Rows that share a step and no category are events, too few of which would only flicker.
    const suitsEvents = filled >= (isLast ? 0.5 : 0.8) && axis.labels.length >= 3 && (isNamed || !!column.labels);
    const isSeries = () => groups.count >= 0.9 * rows || isCoarsened || !!findCategories(others, groups);
    if (!(isWished && isLast) && !suitsEvents && (filled < LEAST_FILLED || !isSeries())) continue;
    if (length === 10 && (axis.labels.length > MOST_DAYS || groups.count > MOST_VALUES)) isCoarsened = true;
    else return { axis: { ...axis, isCoarsened }, count: groups.count };
  }
  return undefined;
}

/** The columns of text whose few combinations leave one row in each group, if there are such. */
function findCategories(columns: TableColumn[], groups: Groups): Axis | undefined {
  const rows = countRows(groups);
  const labelIn = ({ labels, cells }: TableColumn, row: number) => String(labels![cells[row]] ?? "None");
  // Of a code and its name, the name is the one to show.
  const lengthOf = ({ labels }: TableColumn) => labels!.join().length / labels!.length;
  const axes = columns
    .filter(({ labels }) => labels && labels.length > 1 && labels.length <= MOST_CATEGORIES)
    .sort((a, b) => a.labels!.length - b.labels!.length || lengthOf(b) - lengthOf(a))
    .slice(0, 12)
    .map((column) => axisOf([column], groups, (row) => labelIn(column, row)));
  const chosen: TableColumn[] = [];
  let told = groups;
  while (told.count < rows && chosen.length < 3) {
    const [next] = axes
      .map((axis) => ({ axis, groups: split(told, axis) }))
      .sort((a, b) => b.groups.count - a.groups.count);
    if (!next || next.groups.count < told.count * 1.2) break;
    chosen.push(...next.axis.columns);
    told = next.groups;
  }
  if (chosen.length === 0 || told.count < 0.95 * rows) return undefined;
  const ordered = columns.filter((column) => chosen.includes(column));
  const axis = axisOf(ordered, groups, (row) => ordered.map((column) => labelIn(column, row)).join(", "));
  const { length } = axis.labels;
  const isFew = length <= MOST_CATEGORIES && told.count >= Math.max(2, LEAST_FILLED * groups.count) * length;
  return isFew ? axis : undefined;
}
