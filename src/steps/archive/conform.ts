import { turnsToward } from "../../core/geometry/antimeridian.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import type { TilesetInfo } from "./tileset.js";

const clamp = (value: number, least: number, most: number) => Math.max(least, Math.min(most, value));

/**
 * A tileset's description as TileJSON and `pmtiles verify` want it: its zooms are those of its first and last tile,
 * which hold its layers' zooms, and its centre is within its bounds, at one of its zooms.
 */
export function conform(info: TilesetInfo, minZoom = info.minZoom, maxZoom = info.maxZoom): TilesetInfo {
  const zoomOf = (zoom: unknown) => (typeof zoom === "number" ? clamp(zoom, minZoom, maxZoom) : zoom);
  const layers = info.metadata.vector_layers;
  const metadata = {
    ...info.metadata,
    vector_layers: Array.isArray(layers)
      ? layers.map((layer) => ({ ...layer, minzoom: zoomOf(layer.minzoom), maxzoom: zoomOf(layer.maxzoom) }))
      : layers,
  };
  const center: TilesetInfo["center"] = [
    ...nearestWithin(info.center, info.bounds),
    clamp(Math.round(info.center[2]), minZoom, maxZoom),
  ];
  return { ...info, minZoom, maxZoom, center, metadata };
}

/** The middle of data on both sides of the antimeridian can lie in the gap that its bounds leave there. */
export function nearestWithin([longitude, latitude]: number[], [west, south, east, north]: Bounds): [number, number] {
  const across = west <= east ? clamp(longitude + turnsToward(longitude, (west + east) / 2), west, east) : longitude;
  return [across, clamp(latitude, south, north)];
}
