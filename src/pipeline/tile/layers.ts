import { resolve } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { suggest } from "../../core/suggest.js";
import { shapeInputs } from "../../steps/prepare/shape/shaper.js";
import { findLayers, nameLayers } from "../../steps/read/find.js";
import { isRaster } from "../../steps/read/rasters.js";
import type { Source } from "../../steps/read/source.js";
import { notUsed } from "../../steps/read/unused.js";
import type { StagingSettings } from "../../steps/stage/settings.js";
import type { Config } from "../options/config.js";
import { layerOptions } from "../options/layer-options.js";
import type { LayerStaging } from "../options/staging.js";
import type { TileOptions } from "../options/tile-options.js";
import type { RasterSources } from "../raster/open-rasters.js";
import { findInput } from "../run/find-input.js";
import { isQuery, type Queried, withQueryRun } from "../run/queries.js";
import type { Run } from "../run/run.js";
import type { StagingSource } from "../stage/sources.js";
import { areRasters, nameRasters, rasterInPlace } from "./find-rasters.js";

/** Sources that make a layer. */
export interface LayerSources {
  name: string;
  sources: Source[];
  /** Whether the layer is only named after its file, so that each of the file's tables is a layer instead. */
  splits: boolean;
  /** See `FoundLayers`. */
  tentative?: boolean;
  staging?: LayerPlan;
}

/** A layer's `staging` option, worked out. */
export interface LayerPlan extends Pick<LayerStaging, "duplicates" | "properties" | "downloads"> {
  settings: StagingSettings;
  sources: StagingSource[];
  maxFiles: number;
  /** The files besides the sources and the config that the layer depends on. */
  inputs: string[];
}

export interface FoundSources {
  layers: LayerSources[];
  rasters: RasterSources[];
  notices: string[];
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
export async function findLayerSources(run: Run<TileOptions>): Promise<FoundSources> {
  const { options } = run;
  const named: LayerSources[] = [];
  const rasters: RasterSources[] = [];
  const notices: string[] = [];
  for (const [name, { source, sql }] of Object.entries(options.layers ?? {})) {
    if ((source ?? sql) === undefined) continue;
    if (layerOptions(options, name).raster?.inPlace) {
      rasters.push(rasterInPlace(name, source));
      continue;
    }
    const found = await findInput(run, source ?? [], layerOptions(options, name), `the query of ${name}`);
    if (areRasters(name, found.sources)) rasters.push({ name, sources: found.sources });
    else named.push({ name, sources: found.sources, splits: false });
    notices.push(...found.notices);
  }
  const rest =
    (options.input ?? options.sql) === undefined
      ? await findInData(run, [...named, ...rasters])
      : await findInInput(run);
  const order = Object.keys(options.layers ?? {});
  const place = ({ name }: RasterSources) => (order.includes(name) ? order.indexOf(name) : order.length);
  return {
    layers: [...named, ...rest.layers],
    rasters: [...rasters, ...rest.rasters].sort((a, b) => place(a) - place(b)),
    notices: [...notices, ...rest.notices],
  };
}

async function findInInput(run: Run<TileOptions>): Promise<FoundSources> {
  const { input = [], layer, raster } = run.options;
  if (raster?.inPlace) return { layers: [], rasters: [rasterInPlace(layer, input)], notices: [] };
  const { sources, notices } = await findInput(run, input, run.options);
  if (layer !== undefined) {
    const all = sources.length > 0 ? [{ name: layer, sources, splits: false }] : [];
    return areRasters(layer, sources) ? { layers: [], rasters: all, notices } : { layers: all, rasters: [], notices };
  }
  const found = nameLayers(sources.filter((source) => !isRaster(source)));
  const rasters = nameRasters(
    sources.filter(isRaster),
    found.layers.map(({ name }) => name),
  );
  return {
    layers: found.layers.map((one) => ({ ...one, splits: true })),
    rasters,
    notices: [...notices, ...found.notices],
  };
}

async function findInData(run: Run<TileOptions>, named: { name: string; sources: Source[] }[]): Promise<FoundSources> {
  const { root, options } = run;
  const claimed = new Set([
    ...named.flatMap(({ sources }) => sources.flatMap(({ path, reads = [] }: Queried) => [path, ...reads])),
    ...otherInputs(options, root),
  ]);
  const pictures = Object.entries(options.layers ?? {}).flatMap(([name, { raster }]) => (raster?.bounds ? name : []));
  const find = () => findLayers(options.data ?? "data", root, claimed, pictures);
  let found = await find();
  const results = new Map<string, Source>();
  const notices: string[] = [];
  const queries = found.layers.flatMap(({ sources }) => sources.filter(isQuery));
  for (const source of queries) {
    try {
      const result = await withQueryRun(run, source);
      results.set(source.path, result);
      for (const path of result.reads ?? []) if (path !== source.path) claimed.add(path);
    } catch (error) {
      if (!(error instanceof TilestageError)) throw error;
      notices.push(notUsed(source.label, error));
      claimed.add(source.path);
    }
  }
  if (queries.length > 0) found = await find();
  const layers = found.layers
    .filter((layer) => !layer.isRaster)
    .map((layer) => ({
      ...layer,
      sources: layer.sources.map((source) => results.get(source.path) ?? source),
      splits: layer.sources.length === 1,
    }));
  const rasters = found.layers
    .filter((layer) => layer.isRaster)
    .map((layer) =>
      named.some(({ name }) => name === layer.name) ? { ...layer, name: layer.sources[0].label } : layer,
    );
  return { layers, rasters, notices: [...found.notices, ...notices] };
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
