import type { Value } from "../../../core/features/batch.js";
import { groupBy } from "../../read/group-by.js";
import { isAggregate } from "./aggregates.js";
import { type Fit, namesSet, spellingOf } from "./evidence.js";
import type { Gazetteer, Reading } from "./gazetteer.js";
import { keyOf } from "./keys.js";
import { AGGREGATE, AMBIGUOUS, judgeRows, UNMATCHED } from "./placing.js";
import type { TableColumn } from "./rows.js";

/** A column that could hold keys, with its distinct values. */
export interface KeyColumn {
  column: TableColumn;
  values: Value[];
}

/** One column, tried against one set of boundaries. */
export interface Trial extends Fit {
  gazetteer: Gazetteer;
  by: TableColumn[];
  /** The parents among whose places the names were looked for, unless a column or the names give them. */
  within?: string[];
  places: Int32Array;
  placeCount: number;
  readAs: [value: string, name: string][];
}

export interface TrialSetting {
  rowCount: number;
  keyColumns: KeyColumn[];
  alias(value: Value): Value;
  /** The one parent that the config names. */
  parent?: string;
}

/** Each likely way to read a column as a set's places: alone, within the likeliest parents, or with a second column. */
export function tryBoundaries(gazetteer: Gazetteer, key: KeyColumn, setting: TrialSetting): Trial[] {
  const readings = new Map(key.values.map((value) => [value, gazetteer.read(setting.alias(value))]));
  if ([...readings.values()].filter(({ length }) => length > 0).length < key.values.length / 5) return [];
  const attempt = (within?: string[], second?: TableColumn) =>
    runTrial(gazetteer, second ? [key.column, second] : [key.column], readings, within, setting.rowCount);
  const { parents } = gazetteer;
  if (!parents) return [attempt()];
  if (setting.parent) return [attempt([setting.parent])];
  const seconds = setting.keyColumns.filter(({ column, values }) => {
    if (column === key.column || (spellingOf(values) === "digits" && !namesSet(column.name, parents.name)))
      return false;
    const some = values.slice(0, 300);
    return some.filter((value) => parents.idOf(setting.alias(value))).length >= 0.7 * some.length;
  });
  // Dozens of countries number their provinces from 1.
  const isNumbered = spellingOf(key.values) === "digits";
  // Where names come with their parents, one without could be anywhere.
  const orphans = [...readings.values()].filter((some) => !some.some(({ hasParent }) => hasParent));
  const scopes = isNumbered || orphans.length < readings.size / 2 ? [] : likeliestParents(gazetteer, orphans);
  return [...seconds.map(({ column }) => attempt([], column)), attempt([]), ...scopes.map((scope) => attempt(scope))];
}

/** The parents that hold the most of the names, each with any others whose places the rest go far to fill. */
function likeliestParents(gazetteer: Gazetteer, all: Reading[][]): string[][] {
  const parentsOf = (readings: Reading[]) => [
    ...new Set(readings.flatMap(({ entries }) => entries.map((entry) => gazetteer.parentOf(entry)!))),
  ];
  const rank = (lists: string[][]) =>
    [...groupBy(lists.flat(), (parent) => parent)].sort(([, a], [, b]) => b.length - a.length);
  const named = all.map(parentsOf);
  const leaders = rank(named).slice(0, 3);
  return leaders.map(([first]) => {
    const scope = [first];
    for (;;) {
      const rest = rank(named.filter((parents) => !parents.some((parent) => scope.includes(parent))));
      const sizeOf = (parent: string) => gazetteer.places.filter((place) => place.parent === parent).length;
      const next = rest.find(([parent, { length }]) => length >= 3 && length >= sizeOf(parent) / 2);
      if (!next) return scope.sort();
      scope.push(next[0]);
    }
  });
}

function runTrial(
  gazetteer: Gazetteer,
  by: TableColumn[],
  readings: Map<Value, Reading[]>,
  within: string[] | undefined,
  rowCount: number,
): Trial {
  const { parents } = gazetteer;
  const parentIds = new Map<Value, string | undefined>();
  const verdicts: { value: Value; place: number; distance: number }[] = [];
  const numbers = judgeRows(rowCount, by, (value, second) => {
    if (second !== undefined && !parentIds.has(second)) parentIds.set(second, parents!.idOf(second));
    const parent = second === undefined ? undefined : parentIds.get(second);
    const found = gazetteer.choose(readings.get(value)!, parent ? [parent] : within);
    const isSure = typeof found === "object" && found.distance < 2;
    const namesWhole = () =>
      (gazetteer.name.startsWith("us-") && /^(unitedstates(america)?|usa?)$/.test(keyOf(value))) ||
      [parent, ...(within ?? [])].includes(parents?.idOf(value) ?? "");
    if (!isSure && (isAggregate(value) || (!found && namesWhole())))
      return verdicts.push({ value, place: AGGREGATE, distance: 0 }) - 1;
    const hasNamesakes = found ?? (!parent && within?.length === 0 && gazetteer.choose(readings.get(value)!));
    const none = { place: hasNamesakes === "ambiguous" ? AMBIGUOUS : UNMATCHED, distance: 0 };
    return verdicts.push({ value, ...(typeof found === "object" ? found : none) }) - 1;
  });

  // "Sudan (former)" is not Sudan, in a table that has both.
  const hits = verdicts.filter(({ place }) => place >= 0);
  for (const rivals of groupBy(hits, ({ place }) => place).values()) {
    const [nearest] = rivals.toSorted((a, b) => a.distance - b.distance);
    for (const rival of rivals)
      if (isLoose(gazetteer, rival.distance) && keyOf(rival.value) !== keyOf(nearest.value)) rival.place = UNMATCHED;
  }
  const matched = hits.filter(({ place }) => place >= 0);
  return {
    gazetteer,
    by,
    within,
    header: by[0].name,
    spelling: spellingOf(verdicts.filter(({ place }) => place !== AGGREGATE).map(({ value }) => value)),
    matched: matched.map(({ value }) => value),
    missed: verdicts.filter(({ place }) => place === UNMATCHED || place === AMBIGUOUS).length,
    places: numbers.map((number) => (number < 0 ? number : verdicts[number].place)),
    placeCount: new Set(matched.map(({ place }) => place)).size,
    readAs: matched
      .filter(({ distance }) => isLoose(gazetteer, distance))
      .map(({ value, place }) => [String(value), gazetteer.places[place].name]),
  };
}

/** A county is the same without "County", but a country may not be without "Democratic". */
const isLoose = ({ name }: Gazetteer, distance: number) => distance >= (name === "countries" ? 1 : 2);
