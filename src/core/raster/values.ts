// A raster's values in the colours of a tile: MapLibre's custom `raster-dem` encoding.
import type { ValueEncoding } from "../summary/rasters.js";

export const TILE_SIZE = 512;

/** A pixel's red, green and blue spell its code. Code 0 is no data, since a browser blackens what has alpha 0. */
export const LAST_CODE = 2 ** 24 - 1;

/** Gives `least` code 1, and each `step` above it the next. */
export function encodingFrom(least: number, step: number): ValueEncoding {
  const tidy = (number: number) => Number(number.toPrecision(15));
  return { redFactor: 65536 * step, greenFactor: 256 * step, blueFactor: step, baseShift: tidy(step - least) };
}

/** NaN gets code 0. */
export function codeOf(value: number, { blueFactor, baseShift }: ValueEncoding): number {
  const code = (value + baseShift) / blueFactor;
  return code > LAST_CODE ? LAST_CODE : code >= 1 ? code : code < 1 ? 1 : 0;
}

/** Without the digits that only arithmetic added. */
export function valueOf(code: number, { blueFactor, baseShift }: ValueEncoding): number {
  const decimals = Math.ceil(-Math.log10(blueFactor)) + 4;
  return Number((code * blueFactor - baseShift).toFixed(Math.max(0, Math.min(100, decimals))));
}

/** Packed as `Pixels` are. */
export function colorOfCode(code: number): number {
  const whole = (code + 0.5) | 0;
  return whole && (whole >> 16) | (whole & 0xff00) | ((whole & 0xff) << 16) | (0xff << 24);
}
