import { type Dataset, type Layer, layersByRank } from "./data/dataset.js";
import { humanize, namesCode, namesYear, own } from "./data/names.js";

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

/** An end of a range in full, or nothing if it is open. */
export const formatEnd = (end: number) => (Number.isFinite(end) ? String(end) : "");

export function attributeLabel(layer: Layer, attribute: string): string {
  return own(layer.style.labels, attribute) ?? humanize(attribute);
}

/** The heading of a legend or a chart, whose numbers go without their unit. */
export function labelWithUnit(layer: Layer, attribute: string): string {
  const unit = own(layer.style.units, attribute);
  return attributeLabel(layer, attribute) + (unit ? ` (${unit})` : "");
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

/** A value as a visitor reads it. */
export function formatValue(layer: Layer, attribute: string, value: unknown): string {
  const named = own(own(layer.style.valueNames, attribute), String(value));
  if (named !== undefined) return named;
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value !== "number" || namesCode(attribute) || namesYear(attribute)) return String(value);
  const unit = own(layer.style.units, attribute);
  return formatNumber(value) + (unit ? `${/^[%‰°]/.test(unit) ? "" : " "}${unit}` : "");
}

/** The owner's title, or else the layers' names: "Counties, airports and routes". */
export function titleOf({ title, layers }: Dataset): string {
  if (title) return title;
  const names = layersByRank(layers).map(({ title }, index) =>
    index > 0 ? title.replace(/^\p{Lu}(?=\p{Ll})/u, (first) => first.toLowerCase()) : title,
  );
  if (names.length > 3) names.splice(2, Infinity, `${names.length - 2} more layers`);
  return new Intl.ListFormat("en-GB").format(names) || "Map";
}
