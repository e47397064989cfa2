// Reads archives with the reference PMTiles and MVT decoders, which share no code with our writers.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { VectorTile } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";
import { Compression, PMTiles, SharedPromiseCache, tileIdToZxy } from "pmtiles";

/** The reference's own way sets up a stream for every tile, which takes longer than all the rest. */
const decompress = async (bytes, compression) =>
  compression === Compression.Gzip ? new Uint8Array(gunzipSync(bytes)).buffer : bytes;

export async function openArchive(path) {
  const bytes = new Uint8Array(readFileSync(path));
  const source = {
    getKey: () => path,
    getBytes: async (at, length) => ({ data: bytes.slice(at, at + length).buffer }),
  };
  const archive = new PMTiles(source, new SharedPromiseCache(100, true, decompress), decompress);
  const header = await archive.getHeader();

  async function list(offset, length) {
    const entries = [];
    for (const entry of await archive.cache.getDirectory(source, offset, length, header)) {
      if (entry.runLength) entries.push(entry);
      else entries.push(...(await list(header.leafDirectoryOffset + entry.offset, entry.length)));
    }
    return entries;
  }
  const entries = header.numTileEntries ? await list(header.rootDirectoryOffset, header.rootDirectoryLength) : [];

  /** `{ z, x, y, bytes }` of every tile at a zoom. */
  function tiles(zoom) {
    const first = (4 ** zoom - 1) / 3;
    return entries.flatMap(({ tileId, runLength, length }) => {
      const start = Math.max(tileId, first);
      const count = Math.max(0, Math.min(tileId + runLength, first + 4 ** zoom) - start);
      return Array.from({ length: count }, (_, i) => tileIdToZxy(start + i)).map(([z, x, y]) => ({
        z,
        x,
        y,
        bytes: length,
      }));
    });
  }

  /** A tile's features: `layer`, `id`, `type`, `extent`, `properties`, `paths` in tile units, and `toGeoJSON()`. */
  async function tile(z, x, y) {
    const found = await archive.getZxy(z, x, y);
    if (!found) return [];
    return Object.entries(new VectorTile(new PbfReader(found.data)).layers).flatMap(([layer, content]) =>
      Array.from({ length: content.length }, (_, i) => {
        const decoded = content.feature(i);
        const { id, type, extent } = decoded;
        const paths = decoded.loadGeometry().map((path) => path.map((point) => [point.x, point.y]));
        const toGeoJSON = () => decoded.toGeoJSON(x, y, z);
        return { z, x, y, layer, id, type, extent, properties: { ...decoded.properties }, paths, toGeoJSON };
      }),
    );
  }

  /** The features of every tile at a zoom (the last by default), without the points in tiles' buffers. */
  async function features(zoom = header.maxZoom) {
    const all = (await Promise.all(tiles(zoom).map(({ z, x, y }) => tile(z, x, y)))).flat();
    const inTile = ({ paths, extent }) => paths.some(([point]) => point.every((value) => value >= 0 && value < extent));
    return all.filter((found) => found.type !== 1 || inTile(found));
  }

  return { header, metadata: await archive.getMetadata(), entries, tiles, tile, features };
}
