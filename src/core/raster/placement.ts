import type { Bounds } from "../geometry/shapes.js";
import type { Image } from "./tiff.js";

/** From a column and row, counted from the corner of the first pixel, to x and y. GDAL's geotransform has this order. */
export type Affine = [x0: number, xByColumn: number, xByRow: number, y0: number, yByColumn: number, yByRow: number];

export function applyAffine([x0, a, b, y0, c, d]: Affine, coords: Float64Array): Float64Array {
  for (let at = 0; at < coords.length; at += 2) {
    const column = coords[at];
    coords[at] = x0 + a * column + b * coords[at + 1];
    coords[at + 1] = y0 + c * column + d * coords[at + 1];
  }
  return coords;
}

export function invertAffine([x0, a, b, y0, c, d]: Affine): Affine {
  const area = a * d - b * c;
  return [(b * y0 - d * x0) / area, d / area, -b / area, (c * x0 - a * y0) / area, -c / area, a / area];
}

/** For numbers that place the middle of the first pixel, and not its corner. */
export function fromMiddle([x0, a, b, y0, c, d]: Affine): Affine {
  return [x0 - (a + b) / 2, a, b, y0 - (c + d) / 2, c, d];
}

export function affineOfBounds([west, south, east, north]: Bounds, width: number, height: number): Affine {
  return [west, (east - west) / width, 0, north, 0, (south - north) / height];
}

/** A GeoTIFF's keys by their numbers. Of a key with several numbers, all are given. */
export type GeoKeys = Map<number, number[] | string>;

export async function geoKeysOf({ tags }: Image): Promise<GeoKeys> {
  const [keys, numbers] = [await tags.numbers("geoKeys"), await tags.numbers("geoNumbers")];
  const text = await tags.bytes("geoText");
  const found: GeoKeys = new Map();
  for (let at = 4; at + 3 < keys.length; at += 4) {
    const [key, holder, count, value] = keys.slice(at, at + 4);
    if (holder === 34737) found.set(key, new TextDecoder().decode(text.subarray(value, value + count)));
    else found.set(key, holder === 0 ? [value] : numbers.slice(value, value + count));
  }
  return found;
}

const [RASTER_TYPE, PIXEL_IS_POINT] = [1025, 2];

export async function affineOf(image: Image): Promise<Affine | undefined> {
  const [width, height] = await image.tags.numbers("pixelScale");
  const [column, row, , x, y] = await image.tags.numbers("tiePoints");
  const matrix = await image.tags.numbers("transformation");
  let affine: Affine;
  if (width && height && y !== undefined) affine = [x - column * width, width, 0, y + row * height, 0, -height];
  else if (matrix.length === 16) affine = [matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]];
  else return undefined;
  return (await geoKeysOf(image)).get(RASTER_TYPE)?.[0] === PIXEL_IS_POINT ? fromMiddle(affine) : affine;
}
