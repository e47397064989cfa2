// Which of a layer's rows a visitor's filters and search leave, and in what order.
import { range, sum } from "d3-array";
import type { Value } from "../core/features/batch.js";
import { findAttribute } from "../core/summary/look/layers.js";
import { wordsOf } from "../core/summary/search/words.js";
import { stepAttribute } from "../core/summary/series.js";
import { edgeValue } from "../core/summary/timeline.js";
import type { AttributeSummary } from "../core/summary/types.js";
import type { Filter, LayerState } from "./state.js";
import type { Layer } from "./data/dataset.js";
import type { Rows } from "./data/row-file.js";
import { isSeries } from "./data/series.js";

export interface Query {
  text: string;
  /** The attributes that the text is looked for in. */
  among: string[];
  sort?: { by: string; descending: boolean };
}

/** The name under which an attribute's values are stored at the present step. */
export const storedName = (layer: Layer, { step }: LayerState, name: string) =>
  isSeries(layer, name) ? stepAttribute(name, step!) : name;

/** As `filterExpression` decides it on the map. */
function passes(filter: Filter, value: Value | null): boolean {
  if (filter.kind === "range") return typeof value === "number" && value >= filter.min && value <= filter.max;
  if (filter.kind !== "time") return filter.values.includes(String(value ?? "")) === (filter.kind === "only");
  const text = String(value ?? "");
  const time =
    filter.unit === "iso" ? `${text.slice(0, 10)}T${text.slice(11)}` : typeof value === "number" ? value : NaN;
  return time >= edgeValue(filter.from, filter.unit) && time < edgeValue(filter.to, filter.unit);
}

const searchable = new WeakMap<object, string[]>();

function wordsIn(values: (Value | null)[]): string[] {
  if (!searchable.has(values)) {
    const known = new Map<Value | null, string>();
    const words = (value: Value | null) => ` ${wordsOf(String(value ?? "")).join(" ")}`;
    searchable.set(
      values,
      values.map((value) => known.get(value) ?? known.set(value, words(value)).get(value)!),
    );
  }
  return searchable.get(values)!;
}

/** The rows' numbers. Only the columns that the choice depends on are fetched. */
export async function selectRows(rows: Rows, layer: Layer, state: LayerState, query?: Query): Promise<number[]> {
  const column = (name: string) => rows.column(storedName(layer, state, name));
  let numbers = range(rows.count);
  for (const [name, filter] of state.filters) {
    const values = await column(name);
    numbers = numbers.filter((number) => passes(filter, values[number]));
  }
  const words = wordsOf(query?.text ?? "");
  if (words.length > 0) {
    const mayHold = (name: string) => findAttribute(layer, name)?.type !== "number" || /\d/.test(query!.text);
    const columns = (await Promise.all(query!.among.filter(mayHold).map(column))).map(wordsIn);
    for (const word of words)
      numbers = numbers.filter((number) => columns.some((texts) => texts[number].includes(` ${word}`)));
  }
  if (!query?.sort) return numbers;
  const ranks = ranksOf(await column(query.sort.by));
  const sign = query.sort.descending ? -1 : 1;
  // Rows with no value come last either way.
  return numbers.sort((a, b) => +Number.isNaN(ranks[a]) - +Number.isNaN(ranks[b]) || sign * (ranks[a] - ranks[b]) || 0);
}

/** Numbers that order the values: numbers first, and then texts as a reader would list them. */
function ranksOf(values: (Value | null)[]): Float64Array {
  const isText = (value: Value | null) => value !== null && typeof value !== "number";
  if (!values.some(isText)) return Float64Array.from(values, (value) => (value as number | null) ?? NaN);
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  const distinct = [...new Set(values)].filter((value) => value !== null && value !== "");
  distinct.sort(
    (a, b) => +isText(a) - +isText(b) || (isText(a) ? compare(String(a), String(b)) : Number(a) - Number(b)),
  );
  const ranks = new Map(distinct.map((value, rank) => [value, rank]));
  return Float64Array.from(values, (value) => ranks.get(value) ?? NaN);
}

/** How many features pass, from the summary alone. Several filters are taken to be independent. */
export function estimateCount(layer: Layer, { filters }: LayerState): { count: number; isExact: boolean } {
  const shares = [...filters].map(([name, filter]) => shareOf(findAttribute(layer, name)!, filter));
  const count = Math.round(shares.reduce((count, { share }) => count * share, layer.features));
  const isExact =
    shares.length === 1 && shares[0].isExact && !layer.sampled && !isSeries(layer, [...filters.keys()][0]);
  return { count, isExact };
}

function shareOf(attribute: AttributeSummary, filter: Filter): { share: number; isExact: boolean } {
  const { count, nulls, commonest, distinct, exact, quantiles, timeline } = attribute;
  const isListed = commonest.length >= distinct;
  let passing = sum(commonest, ({ value, count }) => +passes(filter, value) * count) + +passes(filter, null) * nulls;
  if (isListed) return { share: passing / (count + nulls), isExact: exact };
  if (filter.kind === "except") passing += count - sum(commonest, (each) => each.count);
  else if (filter.kind === "range")
    passing = (count * (quantiles ?? []).filter((value) => passes(filter, value)).length) / 101;
  else if (filter.kind === "time")
    passing = sum(timeline?.counts ?? [], (inBin, at) =>
      timeline!.edges[at] >= filter.from && timeline!.edges[at] < filter.to ? inBin : 0,
    );
  return { share: passing / (count + nulls), isExact: false };
}
