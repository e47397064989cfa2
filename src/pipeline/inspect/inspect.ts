import { setImmediate } from "node:timers/promises";
import { emptyBounds, extendBounds } from "../../core/geometry/planar/bounds.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { tileAt } from "../../core/grid/tile-id.js";
import { decodeLayer } from "../../core/mvt/read.js";
import { asObject } from "../../steps/archive/metadata.js";
import { inTile, layersIn } from "../../steps/archive/read-tile.js";
import type { TileRun, Tileset } from "../../steps/archive/reader.js";
import { Census, type LayerFacts } from "./census.js";

export interface ZoomRange {
  minZoom?: number;
  maxZoom?: number;
}

const RUNS_BETWEEN_TURNS = 64;

/** A tileset's runs in order. It lets the event loop turn, so that the signal is heard. */
export async function* runsOf(tileset: Tileset, zooms: ZoomRange, signal?: AbortSignal): AsyncIterable<TileRun> {
  let seen = 0;
  for (let z = Math.max(tileset.minZoom, zooms.minZoom ?? 0); z <= Math.min(tileset.maxZoom, zooms.maxZoom ?? z); z++) {
    for (const run of tileset.tilesAt(z)) {
      yield run;
      if (++seen % RUNS_BETWEEN_TURNS !== 0) continue;
      await setImmediate();
      signal?.throwIfAborted();
    }
  }
}

/** What the tiles themselves say of each layer. `mostRuns` settles for the first few. */
export async function scanLayers(tileset: Tileset, signal?: AbortSignal, mostRuns = Infinity): Promise<LayerFacts[]> {
  const layers = new Map<string, Census>();
  for await (const { tileId, runLength, bytes } of runsOf(tileset, {}, signal)) {
    const tile = tileAt(tileId);
    inTile(tileset.label, tile, () => {
      for (const layer of layersIn(bytes, tileset.compression)) {
        if (!layers.has(layer.name)) layers.set(layer.name, new Census());
        layers.get(layer.name)!.add(decodeLayer(layer), tile[0], runLength);
      }
    });
    if (--mostRuns === 0) break;
  }
  return Array.from(layers, ([name, census]) => census.finish(name));
}

/** The entries of `vector_layers`, or of `tilestats.layers`, by name. Malformed ones are left out. */
export function statedLayers(list: unknown, nameKey: "id" | "layer"): Map<string, Record<string, unknown>> {
  const entries = (Array.isArray(list) ? list : []).map(asObject);
  return new Map(entries.flatMap((entry) => (typeof entry[nameKey] === "string" ? [[entry[nameKey], entry]] : [])));
}

/** Degrees of a place on a zoom's grid of tiles. */
export function toDegrees(z: number, x: number, y: number): [longitude: number, latitude: number] {
  const across = 2 ** z;
  return [(360 * x) / across - 180, (180 / Math.PI) * Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / across)))];
}

/** The bounds that a tileset states, or else those of its tiles at the last zoom. */
export function boundsOf(tileset: Tileset): Bounds {
  if (tileset.bounds) return tileset.bounds;
  const box = emptyBounds();
  for (const { tileId, runLength } of tileset.tilesAt(tileset.maxZoom)) {
    for (const [, x, y] of [tileAt(tileId), tileAt(tileId + runLength - 1)]) extendBounds(box, [x, y, x + 1, y + 1]);
  }
  const [left, top, right, bottom] = box;
  if (left > right) return [...toDegrees(0, 0, 1), ...toDegrees(0, 1, 0)];
  return [...toDegrees(tileset.maxZoom, left, bottom), ...toDegrees(tileset.maxZoom, right, top)];
}

export function strayNotices({ label, strayTiles }: Tileset): string[] {
  return strayTiles > 0 ? [`${label} has tiles that lie outside the world, and they were passed over.`] : [];
}
