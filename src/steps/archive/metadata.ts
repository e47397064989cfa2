import type { Bounds } from "../../core/geometry/shapes.js";
import { MAX_ID_ZOOM } from "../../core/grid/tile-id.js";
import type { Tileset } from "./reader.js";
import type { TilesetInfo } from "./tileset.js";

/** Keys that MBTiles keeps together in its `json` row. */
const JSON_KEYS = new Set(["vector_layers", "tilestats"]);

/** The metadata as MBTiles has it, in names and texts. A tile folder's `metadata.json` holds the same. */
export function metadataRows(info: TilesetInfo): Record<string, string> {
  const texts: [string, string][] = [];
  const json: [string, unknown][] = [];
  for (const [key, value] of Object.entries(info.metadata)) {
    if (value == null) continue;
    if (JSON_KEYS.has(key) || typeof value === "object" || (info.tileType && typeof value === "number"))
      json.push([key, value]);
    else texts.push([key, String(value)]);
  }
  const [longitude, latitude, zoom] = info.center;
  return {
    name: "tiles",
    ...Object.fromEntries(texts),
    format: info.tileType ?? "pbf",
    minzoom: String(info.minZoom),
    maxzoom: String(info.maxZoom),
    bounds: info.bounds.map(degrees).join(),
    center: [degrees(longitude), degrees(latitude), zoom].join(),
    json: JSON.stringify({ ...(!info.tileType && { vector_layers: [] }), ...Object.fromEntries(json) }),
  };
}

/** As precise as a PMTiles header, and never with an exponent. */
function degrees(value: number): string {
  return value.toFixed(7).replace(/\.?0+$/, "");
}

/** The inverse of `metadataRows`, for what any tool has written. TileJSON's arrays and objects are taken too. */
export function parseMetadata(rows: Record<string, unknown>): StatedMetadata {
  const { json, ...plain } = rows;
  const merged = { ...plain, ...asObject(parsed(json)) };
  const { format, minzoom, maxzoom, bounds, center, scheme, compression, ...metadata } = merged;
  const raster = /^(?:image\/)?(png|jpe?g|webp|avif)/i.exec(String(format));
  for (const key of JSON_KEYS) if (key in metadata) metadata[key] = parsed(metadata[key]);
  const minZoom = zoomOf(minzoom) ?? 0;
  const [longitude, latitude, zoom = minZoom] = numbersOf(center);
  return {
    minZoom,
    maxZoom: Math.max(minZoom, zoomOf(maxzoom) ?? 0),
    bounds: soundBounds(numbersOf(bounds)),
    center: Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90 ? [longitude, latitude, zoom || 0] : undefined,
    compression: compression === "br" || compression === "brotli" ? "brotli" : undefined,
    imageType: raster?.[1].toLowerCase().replace("jpg", "jpeg"),
    metadata,
    rowsFromSouth: scheme === "tms",
  };
}

type StatedMetadata = Pick<
  Tileset,
  "minZoom" | "maxZoom" | "bounds" | "center" | "compression" | "imageType" | "metadata"
> & {
  rowsFromSouth: boolean;
};

/** Bounds cut to the world. A box across the antimeridian becomes a band round it. */
export function soundBounds([west, south, east, north]: number[]): Bounds | undefined {
  const degreesOnly = Math.max(Math.abs(west), Math.abs(east), 4 * Math.abs(south), 4 * Math.abs(north)) <= 540;
  if (!degreesOnly || south > north || [west, south, east, north].every((value) => value === 0)) return undefined;
  if (west > east || west < -180 || east > 180) [west, east] = [-180, 180];
  return [west, Math.max(-90, south), east, Math.min(90, north)];
}

export function asObject(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) ? (value as Record<string, unknown>) : {};
}

function parsed(value: unknown): unknown {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    return undefined;
  }
}

function numbersOf(value: unknown): number[] {
  return String(value)
    .replace(/[[\]]/g, "")
    .split(",")
    .map((part) => Number.parseFloat(part));
}

function zoomOf(value: unknown): number | undefined {
  const [zoom] = numbersOf(value);
  return Number.isInteger(zoom) && zoom >= 0 && zoom <= MAX_ID_ZOOM ? zoom : undefined;
}
