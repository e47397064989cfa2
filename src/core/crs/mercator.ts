import { type Ellipsoid, flattening, type Projector, RADIANS, wrapLongitude } from "./definition.js";

/** The geometry that both Mercators share: conformal latitudes, by Krüger's series in the third flattening n. */
export function conformalSphere(ellipsoid: Ellipsoid) {
  const f = flattening(ellipsoid);
  const n = f / (2 - f);
  const e = Math.sqrt(f * (2 - f));
  const [d1, d2, d3, d4] = series(n, [
    [2, -2 / 3, -2, 116 / 45],
    [7 / 3, -8 / 5, -227 / 45],
    [56 / 15, -136 / 35],
    [4279 / 630],
  ]);
  return {
    n,
    e,
    /** The isometric latitude of a latitude in radians. */
    isometric: (latitude: number) => Math.asinh(Math.tan(latitude)) - e * Math.atanh(e * Math.sin(latitude)),
    /** The latitude in radians whose conformal latitude has the tangent `rise / run`. */
    geodetic(rise: number, run: number): number {
      const inverseSquare = 1 / (rise * rise + run * run);
      const sin = 2 * rise * run * inverseSquare;
      const cos = (run * run - rise * rise) * inverseSquare;
      const third = d3 + 2 * cos * d4;
      const second = d2 + 2 * cos * third - d4;
      return Math.atan(rise / run) + sin * (d1 + 2 * cos * second - third);
    },
  };
}

/** Row j holds the coefficients of n^(j + 1) and the powers after it. */
export function series(n: number, rows: number[][]): number[] {
  return rows.map((row, j) => n ** (j + 1) * row.reduceRight((sum, coefficient) => sum * n + coefficient, 0));
}

/** Longitudes come back unwrapped, so that x past the edge of the world stays continuous. */
export function mercator(ellipsoid: Ellipsoid, { lon_0 = 0, lat_ts = 0, k = 1 }: Record<string, number>): Projector {
  const { e, isometric, geodetic } = conformalSphere(ellipsoid);
  const radius = (ellipsoid.a * k * Math.cos(lat_ts * RADIANS)) / Math.sqrt(1 - (e * Math.sin(lat_ts * RADIANS)) ** 2);
  return {
    forward(coords) {
      for (let at = 0; at < coords.length; at += 2) {
        coords[at] = radius * RADIANS * wrapLongitude(coords[at] - lon_0);
        coords[at + 1] = Math.abs(coords[at + 1]) <= 90 ? radius * isometric(coords[at + 1] * RADIANS) : NaN;
      }
    },
    inverse(coords) {
      for (let at = 0; at < coords.length; at += 2) {
        coords[at] = lon_0 + coords[at] / radius / RADIANS;
        coords[at + 1] = geodetic(Math.sinh(coords[at + 1] / radius), 1) / RADIANS;
      }
    },
  };
}
