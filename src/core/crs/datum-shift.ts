import type { Bounds } from "../geometry/shapes.js";
import {
  centreOf,
  type Datum,
  type Definition,
  type Ellipsoid,
  flattening,
  inArea,
  type Projector,
  RADIANS,
  sameEllipsoid,
  type Shift,
  WGS84_DATUM,
  widthOf,
  wrapLongitude,
} from "./definition.js";

const ARC_SECOND = RADIANS / 3600;

export const isNull = ({ helmert }: Shift) => helmert.every((term) => term === 0);

/** The shifts that can apply in an area: all of them when none does. */
export function shiftsIn({ shifts }: Datum, area: Bounds | undefined): Shift[] {
  if (!area) return shifts;
  const meets = (other: Bounds) =>
    other[1] < area[3] &&
    other[3] > area[1] &&
    Math.abs(wrapLongitude(centreOf(other)[0] - centreOf(area)[0])) < (widthOf(other) + widthOf(area)) / 2;
  const near = shifts.filter((shift) => !shift.area || meets(shift.area));
  return near.length > 0 ? near : shifts;
}

/** As in PROJ, the first shift whose area holds the position. Outside them all, the nearest. */
function chooseShift(shifts: Shift[], longitude: number, latitude: number): Shift {
  if (shifts.length === 1) return shifts[0];
  for (let margin = 0; margin < 360; margin = 2 * margin + 0.25)
    for (const shift of shifts) if (!shift.area || inArea(shift.area, longitude, latitude, margin)) return shift;
  return shifts[0];
}

/** Between WGS 84 and degrees on a datum. Undefined when they are the same, or no shift is known. */
export function createShift(datum: Datum, area?: Bounds): Projector | undefined {
  const shifts = shiftsIn(datum, area);
  const sameShape = sameEllipsoid(datum, WGS84_DATUM);
  // Data on a sphere keeps its latitudes: they were never measured on that sphere.
  if (shifts.length === 0 || (shifts.every(isNull) && (sameShape || datum.rf === 0))) return undefined;
  const move = (from: Ellipsoid, to: Ellipsoid, sign: number) => (coords: Float64Array) => {
    for (let at = 0; at < coords.length; at += 2) {
      if (!(Math.abs(coords[at + 1]) <= 90)) continue;
      const { helmert } = chooseShift(shifts, coords[at], coords[at + 1]);
      if (helmert.length > 0 || !sameShape) applyHelmert(coords, at, from, to, helmert, sign);
    }
  };
  return { forward: move(WGS84_DATUM, datum, -1), inverse: move(datum, WGS84_DATUM, 1) };
}

/** Through earth-centred coordinates, and back by Bowring's formula. The longitude stays in its turn. */
function applyHelmert(
  coords: Float64Array,
  at: number,
  from: Ellipsoid,
  to: Ellipsoid,
  helmert: number[],
  sign: number,
): void {
  const longitude = coords[at] * RADIANS;
  const sin = Math.sin(coords[at + 1] * RADIANS);
  const cos = Math.cos(coords[at + 1] * RADIANS);
  const ratio = (1 - flattening(from)) ** 2;
  const normal = from.a / Math.sqrt(1 - (1 - ratio) * sin * sin);
  const x0 = normal * cos * Math.cos(longitude);
  const y0 = normal * cos * Math.sin(longitude);
  const z0 = normal * ratio * sin;

  const turn = sign * ARC_SECOND;
  const rx = (helmert[3] ?? 0) * turn;
  const ry = (helmert[4] ?? 0) * turn;
  const rz = (helmert[5] ?? 0) * turn;
  const scale = 1 + sign * (helmert[6] ?? 0) * 1e-6;
  const x = sign * (helmert[0] ?? 0) + scale * (x0 - rz * y0 + ry * z0);
  const y = sign * (helmert[1] ?? 0) + scale * (rz * x0 + y0 - rx * z0);
  const z = sign * (helmert[2] ?? 0) + scale * (rx * y0 - ry * x0 + z0);

  const { a } = to;
  const b = a * (1 - flattening(to));
  const p = Math.sqrt(x * x + y * y);
  const length = Math.sqrt((z * a) ** 2 + (p * b) ** 2);
  const sinU = (z * a) / length;
  const cosU = (p * b) / length;
  const focus = a * a - b * b;
  coords[at] += wrapLongitude((Math.atan2(y, x) - longitude) / RADIANS);
  coords[at + 1] = Math.atan2(z + (focus / b) * sinU * sinU * sinU, p - (focus / a) * cosU * cosU * cosU) / RADIANS;
}

/** Metres between the places where a system's own datum and another put the middle of its area. */
export function gapBetween(system: Definition, other: Datum): number {
  const middle = system.area ? centreOf(system.area) : [0, 0];
  const [a, b] = [Float64Array.from(middle), Float64Array.from(middle)];
  createShift(system.datum)?.inverse(a);
  createShift(other)?.inverse(b);
  return Math.hypot((a[0] - b[0]) * Math.cos(middle[1] * RADIANS), a[1] - b[1]) * RADIANS * WGS84_DATUM.a;
}
