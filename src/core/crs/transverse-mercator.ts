import { type Ellipsoid, type Projector, RADIANS } from "./definition.js";
import { conformalSphere, series } from "./mercator.js";

/** About 10,000 km from the central meridian, where the series stop being good to a metre. */
const MAX_ETA = 1.6;

/**
 * Krüger's series to the fourth order, as in the EPSG guidance note 7-2: well under a millimetre across a UTM zone.
 * ξ (north) and η (east) are angles on the rectifying sphere; ξ′ and η′ on the conformal one.
 */
export function transverseMercator(
  ellipsoid: Ellipsoid,
  { lon_0 = 0, lat_0 = 0, k = 1 }: Record<string, number>,
): Projector {
  const { n, isometric, geodetic } = conformalSphere(ellipsoid);
  const radius = ((k * ellipsoid.a) / (1 + n)) * (1 + n ** 2 / 4 + n ** 4 / 64);
  const outward = series(n, [
    [1 / 2, -2 / 3, 5 / 16, 41 / 180],
    [13 / 48, -3 / 5, 557 / 1440],
    [61 / 240, -103 / 140],
    [49561 / 161280],
  ]);
  const inward = series(n, [
    [1 / 2, -2 / 3, 37 / 96, -1 / 360],
    [1 / 48, 1 / 15, -437 / 1440],
    [17 / 480, -37 / 840],
    [4397 / 161280],
  ]);
  const sum = new Float64Array(2);

  /** Leaves in `sum` the real and imaginary parts of Σ c[j] sin(2(j + 1)(ξ + iη)), by Clenshaw's recurrence. */
  function sumSines(c: number[], sinXi: number, cosXi: number, expEta: number): void {
    const sin = 2 * sinXi * cosXi;
    const cos = 1 - 2 * sinXi * sinXi;
    const exp = expEta * expEta;
    const cosh = (exp + 1 / exp) / 2;
    const sinh = exp - cosh;
    const re = 2 * cos * cosh;
    const im = -2 * sin * sinh;
    const re3 = c[2] + re * c[3];
    const im3 = im * c[3];
    const re2 = c[1] + re * re3 - im * im3 - c[3];
    const im2 = re * im3 + im * re3;
    const re1 = c[0] + re * re2 - im * im2 - re3;
    const im1 = re * im2 + im * re2 - im3;
    sum[0] = sin * cosh * re1 - cos * sinh * im1;
    sum[1] = sin * cosh * im1 + cos * sinh * re1;
  }

  function project(coords: Float64Array, northOfOrigin: number): void {
    for (let at = 0; at < coords.length; at += 2) {
      const longitude = (coords[at] - lon_0) * RADIANS;
      const tan = Math.sinh(isometric(coords[at + 1] * RADIANS));
      const cos = Math.cos(longitude);
      const length = Math.sqrt(tan * tan + cos * cos);
      const eta = Math.asinh(Math.sin(longitude) / length);
      const valid = Math.abs(eta) <= MAX_ETA && Math.abs(coords[at + 1]) <= 90;
      sumSines(outward, tan / length, cos / length, Math.exp(eta));
      coords[at] = valid ? radius * (eta + sum[1]) : NaN;
      coords[at + 1] = valid ? radius * (Math.atan2(tan, cos) + sum[0]) - northOfOrigin : NaN;
    }
  }

  const origin = Float64Array.of(lon_0, lat_0);
  project(origin, 0);
  const originNorthing = origin[1];

  return {
    forward: (coords) => project(coords, originNorthing),
    inverse(coords) {
      for (let at = 0; at < coords.length; at += 2) {
        const xi = (coords[at + 1] + originNorthing) / radius;
        const eta = coords[at] / radius;
        if (!(Math.abs(eta) <= MAX_ETA && Math.abs(xi) <= Math.PI)) {
          coords[at] = coords[at + 1] = NaN;
          continue;
        }
        const sinXi = Math.sin(xi);
        const cosXi = Math.cos(xi);
        const expEta = Math.exp(eta);
        sumSines(inward, sinXi, cosXi, expEta);
        // The corrections are under 0.01, so Taylor series turn ξ into ξ′ and η into η′ with no more calls.
        const u = sum[0];
        const v = -sum[1];
        const sinU = u * (1 - ((u * u) / 6) * (1 - (u * u) / 20));
        const cosU = 1 - ((u * u) / 2) * (1 - (u * u) / 12);
        const exp = expEta * (1 + v * (1 + v * (1 / 2 + v * (1 / 6 + v / 24))));
        const sinh = (exp - 1 / exp) / 2;
        const cos = cosXi * cosU + sinXi * sinU;
        coords[at] = lon_0 + (cos > 0 ? Math.atan(sinh / cos) : Math.atan2(sinh, cos)) / RADIANS;
        coords[at + 1] = geodetic(sinXi * cosU - cosXi * sinU, Math.sqrt(sinh * sinh + cos * cos)) / RADIANS;
      }
    },
  };
}
