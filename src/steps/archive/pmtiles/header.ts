import type { TilesetInfo } from "../tileset.js";

export const MAGIC = "PMTiles";
export const HEADER_BYTES = 127;
/** A client's first request asks for this much, and must get the header and the root directory. */
export const FIRST_REQUEST_BYTES = 16_384;

/** The spec's numbers are the places in these lists. */
export const COMPRESSIONS = ["unknown", "none", "gzip", "brotli", "zstd"] as const;
export const TILE_TYPES = ["unknown", "mvt", "png", "jpeg", "webp", "avif", "mlt"] as const;

interface Section {
  offset: number;
  length: number;
}

interface Layout {
  root: Section;
  metadata: Section;
  leaves: Section;
  tileData: Section;
  addressedTiles: number;
  tileEntries: number;
  tileContents: number;
}

export function encodeHeader(layout: Layout, info: TilesetInfo): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  let at = header.writeUInt8(3, header.write(MAGIC));
  const sections = [layout.root, layout.metadata, layout.leaves, layout.tileData];
  const counts = [layout.addressedTiles, layout.tileEntries, layout.tileContents];
  for (const value of [...sections.flatMap(({ offset, length }) => [offset, length]), ...counts]) {
    at = header.writeBigUInt64LE(BigInt(value), at);
  }
  const clustered = 1;
  const compressions = [COMPRESSIONS.indexOf("gzip"), COMPRESSIONS.indexOf(info.compression)];
  for (const value of [
    clustered,
    ...compressions,
    TILE_TYPES.indexOf(info.tileType ?? "mvt"),
    info.minZoom,
    info.maxZoom,
  ]) {
    at = header.writeUInt8(value, at);
  }
  const [longitude, latitude, zoom] = info.center;
  for (const degrees of info.bounds) at = header.writeInt32LE(Math.round(degrees * 1e7), at);
  at = header.writeUInt8(zoom, at);
  for (const degrees of [longitude, latitude]) at = header.writeInt32LE(Math.round(degrees * 1e7), at);
  return header;
}
