import type { Value } from "../../core/features/batch.js";
import { own } from "../../core/own.js";
import { NO_ROW, stepAttribute } from "../../core/summary/series.js";
import type { Layer } from "./dataset.js";

export const isSeries = ({ series }: Layer, name: unknown) => !!series?.attributes.some((each) => each.name === name);

/** A style's part, in which every expression that reads one of the layer's series reads it at a step. */
export function styleAtStep<Part>(part: Part, layer: Layer, step: string | undefined): Part {
  if (step === undefined) return part;
  const rewrite = (_: string, value: unknown) =>
    Array.isArray(value) && value[0] === "get" && isSeries(layer, value[1])
      ? ["get", stepAttribute(value[1], step)]
      : value;
  return JSON.parse(JSON.stringify(part, rewrite));
}

/** A feature's attributes as a visitor knows them: each series under its own name, with its value at a step. */
export function valuesAtStep(properties: Record<string, Value>, layer: Layer, step: string | undefined) {
  const values = new Map<string, Value | undefined>(Object.entries(properties));
  if (layer.boundaries) values.delete(NO_ROW);
  for (const { name } of layer.series?.attributes ?? []) {
    for (const each of layer.series!.steps) values.delete(stepAttribute(name, each));
    values.set(name, own(properties, stepAttribute(name, step!)));
  }
  return Object.fromEntries([...values].filter(([, value]) => value !== undefined)) as Record<string, Value>;
}
