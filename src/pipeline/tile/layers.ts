import { resolve } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { findLayers, findSources, nameLayers } from "../../steps/read/find.js";
import type { ReadOptions, Source } from "../../steps/read/source.js";
import { spoolFeatures, spoolStream } from "../../steps/read/spool.js";
import { shapeInputs } from "../../steps/prepare/shape/shaper.js";
import { suggest } from "../../core/suggest.js";
import { type Config, inheritedFields, type LayerConfig } from "../options/config.js";
import { readFields } from "../options/read.js";
import { shapeFields } from "../options/shape.js";
import type { LayerPlan } from "../stage/layer-plan.js";
import type { TileOptions } from "../options/tile-options.js";

/** Sources that make a layer. */
export interface LayerSources {
  name: string;
  sources: Source[];
  /** Whether the layer is only named after its file, so that each of the file's tables is a layer instead. */
  splits: boolean;
  staging?: LayerPlan;
}

export interface FoundSources {
  layers: LayerSources[];
  notices: string[];
}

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

/** The files besides sources that a config reads, such as joined tables. */
export function otherInputs(config: Config, root: string): string[] {
  const layers = Object.values(config.layers ?? {});
  const stagingConfigs = layers.flatMap(
    ({ staging }) => (typeof staging === "object" ? staging.config : staging) ?? [],
  );
  const tables = [config, ...layers].flatMap((options) => shapeInputs(options, root));
  return [...tables, ...stagingConfigs.map((path) => resolve(root, path))];
}

/** What to read: the layers that name their sources, and `input` or else the data folder. */
export async function findLayerSources(options: TileOptions, root: string, scratch: string): Promise<FoundSources> {
  const named: LayerSources[] = [];
  const notices: string[] = [];
  for (const [name, { source }] of Object.entries(options.layers ?? {})) {
    if (source === undefined) continue;
    const found = await findInput(source, root, scratch);
    named.push({ name, sources: found.sources, splits: false });
    notices.push(...found.notices);
  }
  const rest =
    options.input === undefined ? await findInData(options, root, named) : await findInInput(options, root, scratch);
  const found = { layers: [...named, ...rest.layers], notices: [...notices, ...rest.notices] };
  const isStaged = Object.values(options.layers ?? {}).some((layer) => layer.staging !== undefined);
  return isStaged ? (await import("../stage/layer-plan.js")).planStagedLayers(found, options, root) : found;
}

async function findInInput({ input = [], layer }: TileOptions, root: string, scratch: string): Promise<FoundSources> {
  const { sources, notices } = await findInput(input, root, scratch);
  if (layer !== undefined)
    return { layers: sources.length > 0 ? [{ name: layer, sources, splits: false }] : [], notices };
  const found = nameLayers(sources);
  return { layers: found.layers.map((one) => ({ ...one, splits: true })), notices: [...notices, ...found.notices] };
}

async function findInput(input: NonNullable<TileOptions["input"]>, root: string, scratch: string) {
  const patterns =
    typeof input === "string"
      ? [input]
      : Array.isArray(input) && input.every((item) => typeof item === "string")
        ? input
        : undefined;
  if (!patterns) return { sources: [await spoolFeatures(input, scratch)], notices: [] };
  const found = await findSources(
    patterns.filter((pattern) => pattern !== "-"),
    root,
  );
  if (patterns.includes("-")) found.sources.push(await spoolStream(process.stdin, scratch));
  return found;
}

async function findInData(options: TileOptions, root: string, named: LayerSources[]): Promise<FoundSources> {
  const claimed = new Set([
    ...named.flatMap(({ sources }) => sources.map(({ path }) => path)),
    ...otherInputs(options, root),
  ]);
  const found = await findLayers(options.data ?? "data", root, claimed);
  const layers = found.layers.map((layer) => ({ ...layer, splits: layer.sources.length === 1 }));
  return { layers, notices: found.notices };
}

/** Options for a layer that does not exist are most likely meant for another. */
export function checkLayerNames(options: TileOptions, names: string[]): string[] {
  const hasInput = options.input !== undefined;
  // A layer whose `source` was taken away only lends its options, as all do when Vite tiles one file of a project.
  return Object.entries(options.layers ?? {})
    .filter(([name, layer]) => !names.includes(name) && !(hasInput && "source" in layer))
    .map(([name]) => {
      const nearest = suggest(name, names);
      if (nearest === undefined || hasInput) {
        const hint = nearest === undefined ? "" : ` Did you mean "${nearest}"?`;
        return `The options for the layer "${name}" were not used: no source makes that layer.${hint}`;
      }
      throw new TilestageError("config", {
        place: `layers.${name}`,
        problem: "No source makes a layer of this name.",
        remedy: `Did you mean "${nearest}"? Otherwise give it a \`source\`, or remove it.`,
      });
    });
}
