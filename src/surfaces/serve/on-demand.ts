import type { Feature } from "geojson";
import GeoJSONVT, { type LegacyFeature } from "geojson-vt";
import { type FeatureBatch, zoomMask } from "../../core/features/batch.js";
import { geometryAt, propertiesAt } from "../../core/features/geojson.js";
import { ANCHOR } from "../../core/geometry/rank-for-zooms.js";
import type { RankedPaths } from "../../core/geometry/ranked-paths.js";
import { POINT, POLYGON } from "../../core/geometry/shapes.js";
import { encodeShape, shapeOf } from "../../core/mvt/geometry.js";
import type { TileFeature, TileLayer } from "../../core/mvt/layer.js";
import { LEAST_VERTICES } from "../../core/mvt/schema.js";
import { encodeLayers } from "../../core/mvt/write.js";
import { type SourceOptions, surveySources } from "../../pipeline/inspect/read-sources.js";
import { nearestWithin } from "../../steps/archive/conform.js";
import { extentOf } from "../../steps/summarize/layer.js";
import { tilestats, vectorLayers } from "../../steps/summarize/metadata.js";
import type { TileSource } from "./tile-source.js";

/** The tiler's usual grid, and its margin and tolerance in those units. */
const LIKE_THE_TILER = { extent: 4096, buffer: 80, tolerance: 1 };

/** Where a feature's id, zooms and values are. geojson-vt gets only its geometry and its place in this list. */
type Origins = [batch: FeatureBatch, feature: number][];

/** Reads sources into memory, and cuts each tile with geojson-vt when it is asked for. */
export async function openOnDemand(patterns: string[], maxZoom: number, options: SourceOptions): Promise<TileSource> {
  const origins = new Map<string, Origins>();
  const { layers, files, notices } = await surveySources(patterns, options, (layer, batch) => {
    if (!origins.has(layer)) origins.set(layer, []);
    for (let feature = 0; feature < batch.count; feature++) origins.get(layer)!.push([batch, feature]);
  });
  const indexes = Array.from(origins, ([name, list]) => {
    const features = list.map((origin, id): Feature => ({
      type: "Feature",
      id,
      properties: null,
      geometry: geometryAt(...origin),
    }));
    // With no zoom indexed ahead, the first tile is ready at once.
    const index = new GeoJSONVT(
      { type: "FeatureCollection", features },
      { ...LIKE_THE_TILER, maxZoom, indexMaxZoom: 0 },
    );
    return { name, list, index };
  });
  const facts = layers.map(({ name, stats }) => ({ name, minZoom: 0, maxZoom, ...stats.summarize() }));
  const { bounds, view } = extentOf(layers.map(({ stats }) => stats));
  return {
    description: {
      minzoom: 0,
      maxzoom: maxZoom,
      bounds,
      center: [...nearestWithin(view.center, bounds), Math.min(maxZoom, Math.round(view.zoom))],
      vector_layers: vectorLayers(facts),
      tilestats: tilestats(facts),
    },
    getTile: (z, x, y) =>
      encodeLayers(indexes.flatMap(({ name, list, index }) => cutLayer(name, list, index, [z, x, y]))),
    files,
    notices,
    close() {},
  };
}

function cutLayer(name: string, origins: Origins, index: GeoJSONVT, [z, x, y]: number[]): TileLayer[] {
  const features = (index.getTile(z, x, y)?.features ?? []).flatMap((cut): TileFeature[] => {
    const number = Number(cut.id);
    const [batch, feature] = origins[number];
    if (batch.zooms && !(batch.zooms[feature] & zoomMask(z, z))) return [];
    const id = Number.isNaN(batch.ids[feature]) ? number : batch.ids[feature];
    const properties = new Map(Object.entries(propertiesAt(batch, feature)));
    // geojson-vt leaves rings invalid, and encoding mends them.
    const shape = shapeOf(cut.type, (paths) => pushPaths(cut, paths));
    return encodeShape(shape, 1).map((geometry) => ({ id, type: cut.type, properties, geometry }));
  });
  return features.length > 0 ? [{ name, version: 2, extent: LIKE_THE_TILER.extent, features }] : [];
}

function pushPaths({ type, geometry }: LegacyFeature, paths: RankedPaths): void {
  for (const path of type === POINT ? [geometry] : geometry) {
    for (const [x, y] of type === POLYGON ? path.slice(0, -1) : path) paths.add(x, y, ANCHOR);
    paths.end(LEAST_VERTICES[type]);
  }
}
