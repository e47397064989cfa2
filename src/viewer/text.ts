import { own } from "../core/own.js";
import { layersByRank } from "../core/summary/look/layers.js";
import { humanize, listTitles } from "../core/summary/title.js";
import type { Dataset, Layer } from "./data/dataset.js";
import { formatAs, formatTime } from "./formats.js";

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
export function formatTick(layer: Layer, attribute: string, number: number): string {
  const format = own(layer.look?.formats, attribute);
  const mayBeYear = !format && Number.isInteger(number) && number >= 1000 && number < 2200 && number % 100 !== 0;
  return mayBeYear ? String(number) : formatAs(number, format ?? {}, true);
}

/** A value as a visitor reads it. */
export function formatValue(layer: Layer, attribute: string, value: unknown): string {
  const named = own(own(layer.style.valueNames, attribute), String(value));
  if (named !== undefined) return named;
  if (typeof value === "boolean") return value ? "Yes" : "No";
  const format = own(layer.look?.formats, attribute) ?? {};
  if (format.as === "date" || format.as === "datetime")
    return formatTime(typeof value === "number" ? value : String(value), format.as);
  if (typeof value !== "number") return String(value);
  const unit = own(layer.style.units, attribute);
  const isRaw = format.decimals === undefined && layer.joined?.includes(attribute) && /\.\d{6}/.test(String(value));
  // A statistic that comes with every digit of its division does not deserve them.
  const shown = !isRaw ? value : Number(Math.abs(value) < 10 ? value.toPrecision(4) : value.toFixed(2));
  return formatAs(shown, format) + (unit ? `${/^[%‰°]/.test(unit) ? "" : " "}${unit}` : "");
}

export function titleOf({ title, layers, rasters }: Dataset): string {
  return title || listTitles([...layersByRank(layers), ...rasters].map((layer) => layer.title));
}
