import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import decodeWebp, { init } from "@jsquash/webp/decode.js";
import { PMTiles } from "pmtiles";

const FOLDER = new URL("../fixtures/rasters/", import.meta.url);

/** GDAL's files by name, and for each `[longitude, latitude, value or colour or null]` at some of its pixels. */
export const RASTERS = Object.fromEntries(
  readdirSync(FOLDER).map((name) => [name, readFileSync(new URL(name, FOLDER))]),
);
export const PROBES = JSON.parse(RASTERS["expected.json"]);

await init(
  new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve("@jsquash/webp/codec/dec/webp_dec.wasm"))),
);

/** A plain GeoTIFF in degrees, of 32-bit floats in one strip, where `valueAt(column, row)` may be NaN. */
export function geoTiff(width, height, [west, south, east, north], valueAt) {
  const pixels = Float32Array.from({ length: width * height }, (_, at) => valueAt(at % width, Math.floor(at / width)));
  const place = Float64Array.of((east - west) / width, (north - south) / height, 0, 0, 0, 0, west, north, 0);
  const keys = Uint16Array.of(1, 1, 0, 2, 1024, 0, 1, 2, 2048, 0, 1, 4326);
  const start = 256 + place.byteLength + keys.byteLength;
  const whole = { 256: width, 257: height, 258: 32, 262: 1, 273: start, 279: pixels.byteLength, 339: 3 };
  const entries = [
    ...Object.entries(whole).map(([tag, value]) => [+tag, 4, 1, value]),
    [33550, 12, 3, 256],
    [33922, 12, 6, 256 + 24],
    [34735, 3, keys.length, 256 + place.byteLength],
  ];
  const head = Buffer.alloc(256);
  head.set([73, 73, 42, 0, 8, 0, 0, 0, entries.length]);
  for (const [index, [tag, type, ...rest]] of entries.entries())
    head.set(new Uint8Array(Uint32Array.of(tag + 65536 * type, ...rest).buffer), 10 + 12 * index);
  return Buffer.concat([head, ...[place, keys, pixels].map(({ buffer }) => new Uint8Array(buffer))]);
}

/** A raster archive, read by the PMTiles and WebP libraries as the docs describe it. */
export async function openRasterArchive(path) {
  const bytes = new Uint8Array(readFileSync(path));
  const archive = new PMTiles({
    getKey: () => path,
    getBytes: async (at, length) => ({ data: bytes.slice(at, at + length).buffer }),
  });
  const [header, metadata] = [await archive.getHeader(), await archive.getMetadata()];
  const { redFactor, greenFactor, blueFactor, baseShift } = metadata;
  const meaning = (data, at) => {
    if (!data?.[at + 3]) return null;
    const [red, green, blue] = data.subarray(at, at + 3);
    return blueFactor ? red * redFactor + green * greenFactor + blue * blueFactor - baseShift : [red, green, blue];
  };
  const pixelsOf = async (...tile) => {
    const found = await archive.getZxy(...tile);
    return found && (await decodeWebp(found.data)).data;
  };
  return {
    header,
    metadata,
    /** The value or colour at a longitude and latitude, or null. */
    async at([longitude, latitude], zoom = header.maxZoom) {
      const shares = [longitude / 360 + 0.5, 0.5 - Math.asinh(Math.tan((latitude * Math.PI) / 180)) / (2 * Math.PI)];
      const [x, y] = shares.map((share) => Math.floor(share * 512 * 2 ** zoom));
      return meaning(await pixelsOf(zoom, x >> 9, y >> 9), 4 * (512 * (y % 512) + (x % 512)));
    },
    /** Those of all of a tile's pixels that have data. */
    async all(...tile) {
      const data = await pixelsOf(...tile);
      return Array.from({ length: 512 * 512 }, (_, at) => meaning(data, 4 * at)).filter((each) => each !== null);
    },
  };
}
