import { type Ellipsoid, flattening, type Projector, RADIANS, wrapLongitude } from "./definition.js";

/** Near enough, with a circle of finite radius. */
const EQUATOR = 1e-20;

/**
 * Each parallel is an arc of a circle of radius N cot φ, which meets the central meridian at its true distance.
 * The usual inverse takes an arcsine along that arc, and so misplaces what lies more than a quarter turn round it.
 */
export function polyconic(ellipsoid: Ellipsoid, { lon_0 = 0, lat_0 = 0 }: Record<string, number>): Projector {
  const { a } = ellipsoid;
  const f = flattening(ellipsoid);
  const [n, squared] = [f / (2 - f), f * (2 - f)];
  const normal = (sin: number) => a / Math.sqrt(1 - squared * sin * sin);
  /** Metres from the equator, by Helmert's series. */
  const meridian = (latitude: number) =>
    (a / (1 + n)) *
    ((1 + n ** 2 / 4 + n ** 4 / 64) * latitude -
      (3 / 2) * (n - n ** 3 / 8) * Math.sin(2 * latitude) +
      (15 / 16) * n ** 2 * Math.sin(4 * latitude) -
      (35 / 48) * n ** 3 * Math.sin(6 * latitude));
  const origin = meridian(lat_0 * RADIANS);

  /** The circles are nested, so one passes through a position: Newton's method finds it, kept within a bracket. */
  function latitudeAt(x: number, y: number): number {
    let [low, high] = [-Math.PI / 2, Math.PI / 2];
    let latitude = Math.max(-1.5, Math.min(y / a, 1.5));
    for (let round = 0; round < 60; round++) {
      const [sin, cos] = [Math.sin(latitude), Math.cos(latitude)];
      const rise = y - meridian(latitude);
      const [half, radius] = [(x * x + rise * rise) / 2, normal(sin)];
      const step = (half * sin - rise * radius * cos) / ((half + (radius ** 4 * (1 - squared)) / (a * a)) * cos);
      if (Math.abs(step) < 1e-12) break;
      if (step > 0) high = latitude;
      else low = latitude;
      latitude = latitude - step > low && latitude - step < high ? latitude - step : (low + high) / 2;
    }
    return latitude;
  }

  return {
    forward(coords) {
      for (let at = 0; at < coords.length; at += 2) {
        const latitude = Math.abs(coords[at + 1]) <= 90 ? coords[at + 1] * RADIANS || EQUATOR : NaN;
        const sin = Math.sin(latitude);
        const turn = wrapLongitude(coords[at] - lon_0) * RADIANS * sin;
        const radius = normal(sin) / Math.tan(latitude);
        coords[at] = radius * Math.sin(turn);
        coords[at + 1] = meridian(latitude) - origin + 2 * radius * Math.sin(turn / 2) ** 2;
      }
    },
    inverse(coords) {
      for (let at = 0; at < coords.length; at += 2) {
        const [x, y] = [coords[at], coords[at + 1] + origin];
        const latitude = latitudeAt(x, y) || EQUATOR;
        const sin = Math.sin(latitude);
        const turn = Math.atan2(x * sin, normal(sin) * Math.cos(latitude) - (y - meridian(latitude)) * sin);
        const valid = Math.abs(turn / sin) <= Math.PI + 1e-6;
        coords[at] = valid ? lon_0 + turn / sin / RADIANS : NaN;
        coords[at + 1] = valid ? latitude / RADIANS : NaN;
      }
    },
  };
}
