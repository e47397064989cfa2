import type { TilesetInfo } from "./tileset.js";

/** Keys that MBTiles keeps together in its `json` row. */
const JSON_KEYS = new Set(["vector_layers", "tilestats"]);

/** The metadata as MBTiles has it, in names and texts. A tile folder's `metadata.json` holds the same. */
export function metadataRows(info: TilesetInfo): Record<string, string> {
  const texts: [string, string][] = [];
  const json: [string, unknown][] = [];
  for (const [key, value] of Object.entries(info.metadata)) {
    if (value == null) continue;
    if (JSON_KEYS.has(key) || typeof value === "object") json.push([key, value]);
    else texts.push([key, String(value)]);
  }
  const [longitude, latitude, zoom] = info.center;
  const centerZoom = Math.min(info.maxZoom, Math.max(info.minZoom, Math.round(zoom)));
  return {
    name: "tiles",
    ...Object.fromEntries(texts),
    format: "pbf",
    minzoom: String(info.minZoom),
    maxzoom: String(info.maxZoom),
    bounds: info.bounds.map(degrees).join(),
    center: [degrees(longitude), degrees(latitude), centerZoom].join(),
    json: JSON.stringify({ vector_layers: [], ...Object.fromEntries(json) }),
  };
}

/** As precise as a PMTiles header, and never with an exponent. */
function degrees(value: number): string {
  return value.toFixed(7).replace(/\.?0+$/, "");
}
