import type { Feature } from "geojson";
import GeoJSONVT from "geojson-vt";
import vtPbf from "vt-pbf";
import { nearestWithin } from "../../steps/archive/conform.js";
import { decodeShape, encodeShape } from "../../core/mvt/geometry.js";
import type { TileFeature, TileLayer } from "../../core/mvt/layer.js";
import { decodeLayer, splitLayers } from "../../core/mvt/read.js";
import { encodeTile } from "../../core/mvt/write.js";
import { type SourceOptions, surveySources } from "../../pipeline/inspect/read-sources.js";
import { RankedPaths } from "../../core/geometry/ranked-paths.js";
import { type FeatureBatch, zoomMask } from "../../core/features/batch.js";
import { geometryAt, propertiesAt } from "../../core/features/geojson.js";
import { extentOf } from "../../steps/summarize/layer.js";
import { tilestats, vectorLayers } from "../../steps/summarize/metadata.js";
import type { TileSource } from "./tile-source.js";

/** The margin and tolerance of a build, in units of which 4,096 cross a tile. */
const LIKE_A_BUILD = { buffer: 80, tolerance: 1 };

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
    const index = new GeoJSONVT({ type: "FeatureCollection", features }, { ...LIKE_A_BUILD, maxZoom, indexMaxZoom: 0 });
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
      encodeTile(indexes.flatMap(({ name, list, index }) => cutLayer(name, list, index, [z, x, y]))),
    files,
    notices,
    close() {},
  };
}

const paths = new RankedPaths();

function cutLayer(name: string, origins: Origins, index: GeoJSONVT, [z, x, y]: number[]): TileLayer[] {
  const tile = index.getTile(z, x, y);
  if (!tile || tile.features.length === 0) return [];
  const layer = decodeLayer(splitLayers(vtPbf.fromGeojsonVt({ tile }, { version: 2 }))[0]);
  // vt-pbf garbles keys such as `constructor`, and geojson-vt leaves rings invalid. Both are seen to here.
  const features = layer.features.flatMap((cut): TileFeature[] => {
    const number = Number(cut.id);
    const [batch, feature] = origins[number];
    if (batch.zooms && !(batch.zooms[feature] & zoomMask(z, z))) return [];
    paths.truncate(0);
    const id = Number.isNaN(batch.ids[feature]) ? number : batch.ids[feature];
    const properties = new Map(Object.entries(propertiesAt(batch, feature)));
    return encodeShape(paths, decodeShape(cut, paths), 1).map((geometry) => ({
      id,
      type: cut.type,
      properties,
      geometry,
    }));
  });
  return features.length > 0 ? [{ ...layer, name, features }] : [];
}
