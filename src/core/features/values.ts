import type { Feature } from "geojson";
import { type Value, zoomMask } from "./batch.js";
import type { BatchBuilder } from "./batch-builder.js";
import { MAX_NESTING, tooDeep } from "./limits.js";

/**
 * Any value as a tile can hold it: integers past 2^53 as exact text, dates as ISO text, nested values as JSON text,
 * and null as undefined. NaN and the infinities pass through, for `BatchBuilder.set` to count.
 */
export function toValue(json: unknown): Value | undefined {
  switch (typeof json) {
    case "string":
    case "number":
    case "boolean":
      return json;
    case "bigint":
      return Number.isSafeInteger(Number(json)) ? Number(json) : String(json);
    case "object":
      if (json === null) return undefined;
      return hasToJson(json) ? toValue(json.toJSON()) : jsonText(json);
    default:
      return undefined;
  }
}

/** As `JSON.stringify`, but big integers keep their digits, and maps, sets and typed arrays their content. */
export function jsonText(value: unknown, writeNumber: (value: number) => string = JSON.stringify, depth = 0): string {
  if (typeof value === "number") return writeNumber(value);
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  if (depth >= MAX_NESTING) throw tooDeep(undefined);
  const write = (item: unknown) => jsonText(item, writeNumber, depth + 1);
  if (hasToJson(value)) return write(value.toJSON());
  if (Symbol.iterator in value && !(value instanceof Map)) {
    return `[${Array.from(value as Iterable<unknown>, write).join(",")}]`;
  }
  const entries = (value instanceof Map ? [...value] : Object.entries(value)).filter(([, item]) => item !== undefined);
  return `{${entries.map(([key, item]) => `${JSON.stringify(String(key))}:${write(item)}`).join(",")}}`;
}

function hasToJson(value: object): value is { toJSON(): unknown } {
  return "toJSON" in value && typeof value.toJSON === "function";
}

/**
 * Gives the row its id. One that MVT cannot hold becomes the property `id`, or `feature_id` when the row has
 * another value of its own under `id`.
 */
export function setId(builder: BatchBuilder, id: Value | undefined, idProperty?: Value): void {
  if (id === undefined) return;
  if (typeof id === "number" && Number.isSafeInteger(id) && id >= 0) builder.id = Math.abs(id);
  else if (idProperty === undefined) builder.set(builder.column("id"), id);
  else if (String(idProperty) !== String(id)) builder.set(builder.column("feature_id"), id);
}

/** Applies a feature's `tippecanoe` member: its zoom range and its layer. */
export function setPlacement(builder: BatchBuilder, member: unknown): void {
  if (typeof member !== "object" || member === null) return;
  const { minzoom, maxzoom, layer } = member as Record<string, unknown>;
  builder.zooms = zoomMask(toZoom(minzoom), toZoom(maxzoom));
  if (typeof layer === "string" && layer !== "") builder.layer = layer;
}

function toZoom(value: unknown): number | undefined {
  const zoom = typeof value === "string" ? Number.parseFloat(value) : value;
  return typeof zoom === "number" && Number.isFinite(zoom) ? zoom : undefined;
}

/** Adds a GeoJSON feature as one whole row, to be drawn at no other `zooms`. */
export function addFeature(
  builder: BatchBuilder,
  feature: Feature<Feature["geometry"] | null>,
  zooms = zoomMask(),
): void {
  const { geometry, properties } = feature;
  if (!geometry) return builder.skipRow("no geometry");
  builder.geometry(geometry);
  for (const [name, value] of Object.entries(properties ?? {})) builder.set(builder.column(name), toValue(value));
  setId(builder, toValue(feature.id), toValue(properties?.id));
  if ("tippecanoe" in feature) setPlacement(builder, feature.tippecanoe);
  builder.zooms &= zooms;
  builder.endRow();
}
