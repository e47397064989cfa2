import type { MapProjection } from "../../core/projection/types.js";
import type { MapSummary } from "../../core/summary/map-summary.js";
import { Problem } from "../problem.js";
import { type Dataset, datasetFromSummary, type Layer } from "./dataset.js";
import { describeTileset } from "./describe.js";
import { absoluteUrl, fetchJson } from "./fetch.js";
import { openRasterTiles, type RasterTiles } from "./raster-tiles.js";
import { openTileset, type Tileset } from "./tileset.js";

export interface Loaded {
  tileset: Tileset;
  dataset: Dataset;
  rasterTiles: Map<Layer, RasterTiles>;
  searchUrl?: string;
  rowsUrl?: string;
}

/** The archive, described by its summary or, failing that, by itself. */
export async function load(archive: string, given: MapSummary | string | null, lifetime: AbortSignal): Promise<Loaded> {
  const opening = openTileset(absoluteUrl(archive), lifetime);
  opening.catch(() => {});
  const summary = await readSummary(given, lifetime);
  if (summary?.layers.length === 0 && !summary.rasters?.length)
    throw new Problem(
      "There is nothing on this map yet.",
      "Add a GeoJSON, Shapefile, GeoPackage, CSV, GeoTIFF or other file to the data/ folder. Each file becomes a layer.",
    );
  const projecting = summary?.projection && openProjected(summary.projection);
  projecting?.catch(() => {});
  const tileset = await opening;
  const dataset = summary ? datasetFromSummary(summary) : await describeTileset(tileset);
  if (dataset.layers.length + dataset.rasters.length === 0 && tileset.source.type === "vector")
    throw new Problem(
      "This archive has no layers to draw.",
      "If this is your map, check that the tiler read some features.",
    );
  dataset.projected = await (projecting ?? (dataset.projection && openProjected(dataset.projection)));
  const rasterTiles = new Map(
    dataset.rasters.map((layer) => [layer, openRasterTiles(layer, dataset, tileset, absoluteUrl(archive), lifetime)]),
  );
  return { tileset, dataset, rasterTiles, searchUrl: summary?.searchUrl, rowsUrl: summary?.rowsUrl };
}

async function openProjected(projection: MapProjection) {
  if (projection.version !== 1) throw new Problem("This map's projection is of a later release.", "Update tilestage.");
  return (await import("tilestage/map/projected")).default(projection);
}

async function readSummary(given: MapSummary | string | null, lifetime: AbortSignal): Promise<MapSummary | undefined> {
  if (!given) return undefined;
  try {
    // A page that is rendered on a server can give only text, so that may be the summary itself.
    const read = (text: string) => (/^\s*\{/.test(text) ? JSON.parse(text) : fetchJson(absoluteUrl(text), lifetime));
    const summary: MapSummary = typeof given === "string" ? await read(given) : given;
    if (summary.version === 1 && Array.isArray(summary.layers)) return summary;
    throw new Error("It is not a tilestage summary of version 1.");
  } catch (error) {
    lifetime.throwIfAborted();
    console.warn("tilestage-map: drawing without the summary.", (error as Error).message);
    return undefined;
  }
}
