import type { Priority } from "../../core/features/priority.js";
import type { ReadOptions } from "../../steps/read/source.js";
import { type Config, inheritedFields, type LayerConfig } from "./config.js";
import { readFields } from "./read.js";
import { shapeFields } from "./shape.js";

const STORE_KEYS = ["crs", "minZoom", "maxZoom", "labelPoints", "priority", "searchFields"] as const;

/** The options that decide what is stored of a layer. */
export type StoreOptions = Pick<LayerConfig, (typeof STORE_KEYS)[number] | keyof typeof shapeFields> & {
  clusters: boolean;
};

/** A layer's own options, over those of its file if that splits into several layers, over those of the top level. */
export function layerOptions(config: Config, name: string, fileLayer?: string): LayerConfig {
  return { ...(pick(config, Object.keys(inheritedFields)) as LayerConfig), ...ownOptions(config, name, fileLayer) };
}

/** The same without those of the top level. */
export function ownOptions({ layers = {} }: Config, name: string, fileLayer?: string): LayerConfig {
  const [ofFile, ofLayer] = [fileLayer, name].map((each): LayerConfig =>
    each !== undefined && Object.hasOwn(layers, each) ? pick(layers[each], Object.keys(layers[each])) : {},
  );
  if (ofFile.title) ofFile.title += `: ${name}`;
  return { ...ofFile, ...ofLayer };
}

/** The options that act on a table's rows, before those are matched to places. */
export function rowOptions(options: LayerConfig): LayerConfig {
  return pick(options, ["rename", "join", "types", "filter"]);
}

export function without<Options extends object>(options: Options, spent: object = {}): Options {
  return pick(
    options,
    Object.keys(options).filter((key) => !(key in spent)),
  );
}

export function readOptions(options: LayerConfig): ReadOptions {
  return pick(options, Object.keys(readFields));
}

export function storeOptions(options: LayerConfig): StoreOptions {
  return { ...pick(options, [...STORE_KEYS, ...Object.keys(shapeFields)]), clusters: !!options.cluster };
}

export function priorityOf({ priority }: Pick<LayerConfig, "priority">): Priority | undefined {
  return typeof priority === "string" ? { attribute: priority } : priority;
}

function pick<T extends object>(options: T, keys: string[]): T {
  return Object.fromEntries(
    keys.map((key) => [key, options[key as keyof T]]).filter(([, value]) => value !== undefined),
  ) as T;
}

/** Whether a run writes a table of rows or any download. A shard does not. */
export function hasExports({ rows, downloads, layers = {}, shard }: Config & { shard?: object }): boolean {
  return !shard && !!(rows || downloads || Object.values(layers).some((layer) => layer.downloads));
}
