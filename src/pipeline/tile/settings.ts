import { TilestageError } from "../../core/errors.js";
import { sum } from "../../core/figures.js";
import { unwrapBox } from "../../core/geometry/antimeridian.js";
import type { LayerSettings, TileSettings } from "../../steps/tile/settings.js";
import type { Config } from "../options/config.js";
import type { Layer } from "./stored-layers.js";

export const EXTENT = 4096;
/** A layer of no more polygons than this shows every one at every zoom: too few to read as coverage. */
const FEW_POLYGONS = 256;
const BYTES_OF_VALUE = 12;
const MOST_TABLE_BYTES = 8e6;

/** The options that the schema accepts one by one, but that make no sense together. */
export function checkTilingOptions({ minZoom = 0, maxZoom, clip, layers = {} }: Config): void {
  const refuse = (place: string, problem: string, remedy: string) => {
    throw new TilestageError("config", { place, problem, remedy });
  };
  const ranges = Object.entries(layers).map(
    ([name, layer]) => [`layers.${name}.minZoom`, layer.minZoom ?? 0, layer.maxZoom] as const,
  );
  for (const [place, first, last] of [["minZoom", minZoom, maxZoom] as const, ...ranges]) {
    if (typeof last === "number" && first > last)
      refuse(place, `The first zoom, ${first}, is past the last, ${last}.`, "Lower it, or raise `maxZoom`.");
  }
  if (clip && !unwrapBox(clip)) {
    const remedy =
      "Give west, south, east and north, in that order. To go most of the way round, count east on past 180.";
    refuse("clip", "This box is empty.", remedy);
  }
}

export function tileSettings(config: Config, layers: Layer[], maxZoom: number): TileSettings {
  // A map of a table with a place left out would be wrong, so its values do not count against the usual budget.
  const values = sum(layers.flatMap(({ tables }) => tables.map(({ weight }) => weight)));
  const {
    simplification = 1,
    maxTileBytes = 500_000 + Math.min(BYTES_OF_VALUE * values, MOST_TABLE_BYTES),
    maxTileFeatures = 200_000,
  } = config;
  return {
    minZoom: config.minZoom ?? 0,
    maxZoom,
    extent: config.extent ?? EXTENT,
    lowExtent: config.lowExtent ?? EXTENT,
    buffer: (config.buffer ?? 5) / 256,
    simplification,
    maxBytes: maxTileBytes || Infinity,
    maxFeatures: maxTileFeatures || Infinity,
    thinning: config.thinning ?? "densest",
    thinned: config.thinned ?? "drop",
    dropRate: config.dropRate ?? 1,
    baseZoom: config.baseZoom ?? maxZoom,
    compression: config.compression ?? "gzip",
    layers: layers.map((layer) => layerSettings(config, layer, maxZoom)),
  };
}

function layerSettings(config: Config, { name, options, parts }: Layer, maxZoom: number): LayerSettings {
  const { cluster, accumulate = {}, coalesce = false, orderBy = [] } = options;
  const lastZoom = Math.min(maxZoom, options.maxZoom ?? maxZoom);
  const { distance = 20, maxZoom: lastClustered = lastZoom - 1 } = typeof cluster === "object" ? cluster : {};
  const polygons = parts.reduce((sum, { stats }) => sum + stats.geometries.polygon, 0);
  return {
    name,
    specks: config.specks === false ? "none" : polygons <= FEW_POLYGONS ? "each" : "coverage",
    cluster: cluster ? { distance: distance / 256, maxZoom: lastClustered } : undefined,
    accumulate: Object.entries(accumulate),
    coalesce,
    hasPriority: options.priority !== undefined,
    orderBy: [orderBy].flat().map((key) => (typeof key === "string" ? { attribute: key } : key)),
  };
}
