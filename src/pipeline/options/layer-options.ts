import type { ReadOptions } from "../../steps/read/source.js";
import { type Config, inheritedFields, type LayerConfig } from "./config.js";
import { readFields } from "./read.js";
import { shapeFields } from "./shape.js";

const STORE_KEYS = ["crs", "minZoom", "maxZoom", "labelPoints", "searchFields"] as const;

/** The options that decide what is stored of a layer. */
export type StoreOptions = Pick<LayerConfig, (typeof STORE_KEYS)[number] | keyof typeof shapeFields> & {
  clusters: boolean;
};

/** A layer's own options, over those of its file if that splits into several layers, over those of the top level. */
export function layerOptions(config: Config, name: string, fileLayer?: string): LayerConfig {
  const ofFile = fileLayer === undefined ? {} : ownOptions(config, fileLayer);
  if (ofFile.title) ofFile.title += `: ${name}`;
  return { ...(pick(config, Object.keys(inheritedFields)) as LayerConfig), ...ofFile, ...ownOptions(config, name) };
}

function ownOptions({ layers = {} }: Config, name: string): LayerConfig {
  return Object.hasOwn(layers, name) ? pick(layers[name], Object.keys(layers[name])) : {};
}

export function readOptions(options: LayerConfig): ReadOptions {
  return pick(options, Object.keys(readFields));
}

export function storeOptions(options: LayerConfig): StoreOptions {
  return { ...pick(options, [...STORE_KEYS, ...Object.keys(shapeFields)]), clusters: !!options.cluster };
}

function pick<T extends object>(options: T, keys: string[]): T {
  return Object.fromEntries(
    keys.map((key) => [key, options[key as keyof T]]).filter(([, value]) => value !== undefined),
  ) as T;
}
