import type { RasterSourceSpecification, VectorSourceSpecification } from "maplibre-gl";
import { type Entry, EtagMismatch, type Header, PMTiles, type Source, tileIdToZxy, TileType } from "pmtiles";
import type { Bounds } from "../../core/geometry/shapes.js";
import type { RasterDescription } from "../../core/summary/rasters.js";
import type { HexagonLevel } from "../../core/summary/types.js";
import { fileName, Problem } from "../problem.js";
import { type Coverage, toWorld } from "./dataset.js";
import { absoluteUrl, fetchJson, fetchOk } from "./fetch.js";
import { serveToMap } from "./protocol.js";
import { RemoteFile } from "./remote-file.js";

/** What an archive says of itself. Other tools leave out any part of it. */
export interface Metadata {
  name?: string;
  description?: string;
  attribution?: string;
  projection?: unknown;
  hexagons?: { layer: string; levels: HexagonLevel[] }[];
  raster?: RasterDescription & { version: number };
  vector_layers?: { id: string; minzoom?: number; maxzoom?: number; fields?: Record<string, string> }[];
  tilestats?: { layers?: LayerStats[] };
}

export interface LayerStats {
  layer: string;
  count?: number;
  geometry?: string;
  attributes?: { attribute: string; values?: (string | number | boolean)[]; min?: number; max?: number }[];
}

export interface SampleTile {
  zoom: number;
  data: ArrayBuffer;
}

/** Null stands for a tile that does not exist. */
export type GetTile = (tile: number[], signal: AbortSignal) => Promise<ArrayBuffer | ImageBitmap | null>;

export interface Tileset {
  getTile: GetTile;
  source: VectorSourceSpecification | RasterSourceSpecification;
  coverage: Coverage;
  metadata(): Promise<Metadata>;
  /** A few well-filled tiles, always the same ones. */
  sample(): Promise<SampleTile[]>;
}

interface TileJson extends Metadata {
  tiles?: string[];
  format?: string;
  bounds?: Bounds;
  center?: number[];
  minzoom?: number;
  maxzoom?: number;
}

const EVERYWHERE: Bounds = [-180, -85, 180, 85];
const RASTER_TYPES: TileType[] = [TileType.Png, TileType.Jpeg, TileType.Webp, TileType.Avif];

/** Opens a PMTiles archive, or the tiles that a TileJSON file names. */
export function openTileset(url: string, lifetime: AbortSignal): Promise<Tileset> {
  return fileName(url).endsWith(".json") ? openTileJson(url, lifetime) : openArchive(url, lifetime);
}

export async function openArchive(url: string, lifetime: AbortSignal): Promise<Tileset> {
  const archive = new PMTiles(byteSource(new RemoteFile(url, lifetime)));
  const header = await archive.getHeader().catch((error) => {
    if (error instanceof Problem) throw error;
    const remedy = "If this is your map, check that the address gives the archive itself, and not a web page.";
    throw new Problem(`${fileName(url)} is not a PMTiles archive that can be read.`, remedy, error);
  });
  if (header.tileCompression > 2)
    throw new Problem(`${fileName(url)} is compressed in a way that browsers cannot read.`, "Make it again with gzip.");

  const isRaster = RASTER_TYPES.includes(header.tileType);
  const getTile: GetTile = async ([z, x, y], signal) =>
    (await archive.getZxy(z, x, y, signal))?.data ?? (isRaster ? null : new ArrayBuffer(0));
  const address = serveToMap(getTile, lifetime);
  const { minZoom, maxZoom } = header;
  const bounds = usableBounds([header.minLon, header.minLat, header.maxLon, header.maxLat]);
  const pyramid = { tiles: [`${address}/{z}/{x}/{y}`], minzoom: minZoom, maxzoom: maxZoom };
  const encoding = header.tileType === TileType.Mlt ? "mlt" : "mvt";
  return {
    getTile,
    source: isRaster ? { type: "raster", tileSize: 256, ...pyramid } : { type: "vector", encoding, ...pyramid },
    coverage: { bounds, center: [header.centerLon, header.centerLat], minZoom, maxZoom },
    metadata: async () => ((await archive.getMetadata().catch(() => null)) ?? {}) as Metadata,
    sample: async () => (isRaster || encoding === "mlt" ? [] : sampleArchive(archive, header)),
  };
}

function byteSource(file: RemoteFile): Source {
  return {
    getKey: () => file.url,
    async getBytes(offset, length, signal, expectedEtag) {
      const { bytes, etag } = await file.read(offset, length, signal);
      if (expectedEtag && etag && etag !== expectedEtag) {
        file.bypassCache();
        throw new EtagMismatch("The archive has been replaced.");
      }
      return { data: bytes.buffer, etag };
    },
  };
}

/** The first tile, which tends to show every layer, and the fullest of the next few hundred. */
async function sampleArchive(archive: PMTiles, header: Header): Promise<SampleTile[]> {
  const directory = (offset: number, length: number) =>
    archive.cache.getDirectory(archive.source, offset, length, header);
  if (header.numTileEntries === 0 && header.tileDataLength === 0) return [];
  let entries: Entry[] = await directory(header.rootDirectoryOffset, header.rootDirectoryLength);
  for (let depth = 0; depth < 3 && entries[0]?.runLength === 0; depth++)
    entries = await directory(header.leafDirectoryOffset + entries[0].offset, entries[0].length);

  const [first, ...others] = entries.slice(0, 300).filter(({ runLength }) => runLength > 0);
  if (!first) return [];
  const chosen = [first];
  let bytes = first.length;
  for (const entry of others.sort((a, b) => b.length - a.length).slice(0, 3)) {
    if (bytes > 150_000) break;
    chosen.push(entry);
    bytes += entry.length;
  }
  return Promise.all(
    chosen.map(async ({ tileId }) => {
      const [zoom, x, y] = tileIdToZxy(tileId);
      return { zoom, data: (await archive.getZxy(zoom, x, y))!.data };
    }),
  );
}

async function openTileJson(url: string, lifetime: AbortSignal): Promise<Tileset> {
  const json = await fetchJson<TileJson>(url, lifetime);
  if (!json?.tiles?.length)
    throw new Problem(`${fileName(url)} names no tiles.`, "Give a PMTiles or TileJSON address.");
  const { minzoom = 0, maxzoom = 22 } = json;
  const tiles = json.tiles.map((template) => absoluteUrl(template, url));
  const bounds = usableBounds(json.bounds ?? EVERYWHERE);
  const [longitude, latitude] = json.center ?? [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2];
  const isRaster = /^(png|jpe?g|webp|avif)$/.test(json.format ?? "");
  const getTile = async ([z, x, y]: number[], signal: AbortSignal) => {
    const tile = tiles[0].replace("{z}", `${z}`).replace("{x}", `${x}`).replace("{y}", `${y}`);
    const data = await (await fetchOk(tile, { signal })).arrayBuffer();
    return data.byteLength > 0 ? data : null;
  };
  return {
    getTile,
    source: isRaster
      ? { type: "raster", tileSize: 256, tiles, minzoom, maxzoom }
      : { type: "vector", tiles, minzoom, maxzoom },
    coverage: { bounds, center: [longitude, latitude], minZoom: minzoom, maxZoom: maxzoom },
    metadata: async () => json,
    async sample() {
      const fitting = Math.floor(Math.log2(360 / Math.max(bounds[2] - bounds[0], bounds[3] - bounds[1], 1e-6)));
      const z = Math.max(minzoom, Math.min(maxzoom, fitting - 1));
      const [x, y] = toWorld(longitude, latitude).map((share) => Math.floor(share * 2 ** z));
      const data = !isRaster && (await getTile([z, x, y], lifetime));
      return data ? [{ zoom: z, data }] : [];
    },
  };
}

function usableBounds([west, south, east, north]: Bounds): Bounds {
  if (!(south <= north && south >= -90 && north <= 90) || (!west && !south && !east && !north)) return EVERYWHERE;
  return [west, south, east < west ? east + 360 : east, north];
}
