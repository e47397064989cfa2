import type { Layer } from "./data/dataset.js";
import { layersByRank } from "./data/rank.js";

/** A record's own entry. Names come from data, so `constructor` must not find a function. */
export function own<Entry>(record: Record<string, Entry> | undefined, key: string): Entry | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

/** `flight_routes` as "Flight routes". Anything but a plain identifier is left as it is. */
export function humanize(name: string): string {
  if (!/^\p{L}[\p{L}\d _-]*$/u.test(name)) return name;
  const words = name
    .replace(/_+|(?<=\p{L})-|-(?=\p{L})/gu, " ")
    .replace(/^(id|fips|iata|icao|url|us)\b/, (short) => short.toUpperCase());
  return words[0].toUpperCase() + words.slice(1);
}

/** The words of an attribute's name, in lower case, whether it is written `a_b`, `aB` or `AB1`. */
export function wordsOf(name: string): string[] {
  return name
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .split(/\P{L}+/u)
    .filter(Boolean);
}

const CODE_WORD =
  /^((object|geo|[fgou]|uu|gu|osm|row)?id|idx?|index|key|codes?|no|nr|zip(code)?|postcode|.*fips|.*fp|pk)$/;

/** Whether a name says that its values identify things rather than measure them. */
export function namesCode(name: string): boolean {
  const words = wordsOf(name);
  const isCodeWord = (word: string) => CODE_WORD.test(word) && (words.length === 1 || !/^(index|no)$/.test(word));
  return words.some(isCodeWord);
}

const namesYear = (name: string) => wordsOf(name).some((word) => /^(year|yr|date)$/.test(word));

const EXACT = new Intl.NumberFormat("en", { maximumFractionDigits: 5 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 5 });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 5 });

export function formatNumber(number: number): string {
  const size = Math.abs(number);
  const text =
    size >= 1e18 || (size > 0 && size < 1e-7)
      ? number.toExponential(2)
      : (size < 1 ? SMALL : EXACT).format(number || 0);
  return text.replace(/^-/, "−");
}

export function countOf(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function attributeLabel(layer: Layer, attribute: string): string {
  return own(layer.style.labels, attribute) ?? humanize(attribute);
}

/** A number on an axis: short, and without its unit. */
export function formatTick(attribute: string, number: number): string {
  const isYear =
    Number.isInteger(number) && number >= 1000 && number < 2200 && (namesYear(attribute) || number % 100 !== 0);
  if (isYear) return String(number);
  const size = Math.abs(number);
  return size >= 1000 && size < 1e15
    ? COMPACT.format(number).replace("K", "k").replace("-", "−")
    : formatNumber(number);
}

export function withUnit(layer: Layer, attribute: string, number: string): string {
  const unit = own(layer.style.units, attribute);
  return unit ? `${number}${/^[%‰°]/.test(unit) ? "" : " "}${unit}` : number;
}

/** A value as a visitor reads it. */
export function formatValue(layer: Layer, attribute: string, value: unknown): string {
  const named = own(own(layer.style.valueNames, attribute), String(value));
  if (named !== undefined) return named;
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value !== "number" || namesCode(attribute) || namesYear(attribute)) return String(value);
  return withUnit(layer, attribute, formatNumber(value));
}

/** The owner's title, or else the layers' names: "Counties, airports and routes". */
export function titleOf({ title, layers }: { title?: string; layers: Layer[] }): string {
  if (title) return title;
  const names = layersByRank(layers).map(({ title }, index) =>
    index > 0 ? title.replace(/^\p{Lu}(?=\p{Ll})/u, (first) => first.toLowerCase()) : title,
  );
  if (names.length > 3) names.splice(2, Infinity, `${names.length - 2} more layers`);
  return new Intl.ListFormat("en-GB").format(names) || "Map";
}
