import type { Value } from "../../../core/features/batch.js";
import type { Attributes } from "../load/attributes.js";
import type { Accumulation, LayerSettings } from "../settings.js";

/** The tags of the first feature, with what the layer accumulates over all of them, and a cluster's counts. */
export function mergedTags(
  attributes: Attributes,
  features: number[],
  zoom: number,
  cluster: boolean,
  layer: LayerSettings,
): Int32Array {
  const own = attributes.tagsAt(features[0], zoom);
  const tags = new Map<number, number>();
  for (let tag = 0; tag < own.length; tag += 2) tags.set(own[tag], own[tag + 1]);
  const set = (name: string, value: Value) => tags.set(attributes.keyNumber(name), attributes.valueNumber(value));
  for (const [name, how] of layer.accumulate) {
    const key = attributes.keyNumber(name);
    const values = features
      .map((feature) => attributes.valueOf(feature, key, zoom))
      .filter((value) => value !== undefined);
    const result = accumulate(values, how);
    if (result !== undefined) set(name, result);
  }
  if (cluster) {
    set("clustered", true);
    set("point_count", features.length);
    set("sqrt_point_count", Math.round(100 * Math.sqrt(features.length)) / 100);
    set("point_count_abbreviated", abbreviate(features.length));
  }
  return Int32Array.from([...tags].flat());
}

function accumulate(values: Value[], how: Accumulation): Value | undefined {
  if (how === "count") return values.length;
  if (how === "concat" || how === "comma")
    return values.length > 0 ? values.join(how === "comma" ? "," : "") : undefined;
  const numbers = values
    .filter((value) => value !== "")
    .map(Number)
    .filter(Number.isFinite);
  if (numbers.length === 0) return undefined;
  const result = numbers.reduce((a, b) =>
    how === "product" ? a * b : how === "max" ? Math.max(a, b) : how === "min" ? Math.min(a, b) : a + b,
  );
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, how === "mean" ? result / numbers.length : result));
}

function abbreviate(count: number): string {
  if (count >= 999_500) return `${Math.round(count / 1e5) / 10}M`;
  if (count >= 10_000) return `${Math.round(count / 1000)}k`;
  return count >= 1000 ? `${Math.round(count / 100) / 10}k` : String(count);
}
