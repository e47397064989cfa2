import { TilestageError } from "../errors.js";
import type { Bounds } from "../geometry/shapes.js";

/** Changes x, y pairs in place. A position that cannot be changed becomes NaN. */
export type Convert = (coords: Float64Array) => void;

/** One step between a system's coordinates and WGS 84. `forward` leads away from WGS 84. */
export interface Projector {
  forward: Convert;
  inverse: Convert;
}

export interface Ellipsoid {
  /** The equatorial radius, in metres. */
  a: number;
  /** The inverse flattening; 0 for a sphere. */
  rf: number;
}

/** A way from a datum to WGS 84. */
export interface Shift {
  /** Position-vector Helmert terms: x, y, z in metres, their rotations in arc seconds, scale in parts per million. */
  helmert: number[];
  area?: Bounds;
  /** In metres. */
  accuracy?: number;
}

export interface Datum extends Ellipsoid {
  name: string;
  ellipsoidName?: string;
  /** The geographic system on this datum. */
  geographic?: { name: string; epsg?: number };
  /** Degrees east of Greenwich. */
  primeMeridian: number;
  /** In order of preference; none when the way to WGS 84 is unknown. */
  shifts: Shift[];
  /** Where it is meant to be used. */
  area?: Bounds;
}

/** A method and its parameters under PROJ's names, in degrees and metres. Flags are 1. */
export interface Projection {
  method: string;
  values: Record<string, number>;
  /** Where the first and second coordinate grow, as "ws" or "ne", when that is not east then north. */
  axes?: string;
}

/** A coordinate system as plain data. */
export interface Definition {
  name: string;
  /** As "EPSG:27700" or "ESRI:102003". */
  code?: string;
  datum: Datum;
  projection: Projection;
  /** Metres in a unit, or degrees in a unit of a geographic system. */
  unit: number;
  /** Where the system is meant to be used. West is greater than east across the antimeridian. */
  area?: Bounds;
}

/** What a WKT, PROJJSON or PROJ text says, before it is compared with the catalogue. */
export interface Stated extends Definition {
  /** Every name that may identify the datum. */
  datumNames: string[];
  /** What was assumed in reading it. */
  notices?: string[];
}

export const RADIANS = Math.PI / 180;

export const WGS84_DATUM: Datum = {
  name: "WGS_1984",
  ellipsoidName: "WGS 84",
  geographic: { name: "WGS 84", epsg: 4326 },
  a: 6378137,
  rf: 298.257223563,
  primeMeridian: 0,
  shifts: [{ helmert: [], accuracy: 0 }],
};

export const WGS84_DEFINITION: Definition = {
  name: "WGS 84",
  code: "EPSG:4326",
  datum: WGS84_DATUM,
  projection: { method: "longlat", values: {} },
  unit: 1,
};

/** A name without what differs between the dialects of WKT. */
export function foldName(name: string): string {
  return name
    .toLowerCase()
    .replace(/^(d|gcs)_|[ _]ensemble$/g, "")
    .replace(/[^a-z0-9]/g, "");
}

export const flattening = ({ rf }: Ellipsoid) => (rf === 0 ? 0 : 1 / rf);

export const inverseFlattening = (a: number, b: number) => (a === b ? 0 : a / (a - b));

/** Within the rounding that files carry, which also makes GRS 80 the same as WGS 84. */
export function sameEllipsoid(one: Ellipsoid, other: Ellipsoid): boolean {
  return Math.abs(one.a - other.a) < 0.6 && Math.abs(flattening(one) - flattening(other)) * one.a < 0.2;
}

export const wrapLongitude = (longitude: number) =>
  Math.abs(longitude) <= 180 + 1e-9 ? longitude : longitude - 360 * Math.round(longitude / 360);

/** Whether a position is in an area, or within a margin of it in degrees. */
export function inArea(area: Bounds, longitude: number, latitude: number, margin = 0): boolean {
  if (!(latitude >= area[1] - margin && latitude <= area[3] + margin)) return false;
  const half = widthOf(area) / 2;
  return Math.abs(wrapLongitude(longitude - area[0] - half)) <= half + margin;
}

export const widthOf = ([west, , east]: Bounds) => east - west + (east < west ? 360 : 0);

export function centreOf([west, south, east, north]: Bounds): [number, number] {
  return [wrapLongitude((west + east) / 2 + (east < west ? 180 : 0)), (south + north) / 2];
}

const NAME_THE_CRS = "Name the coordinate system with --crs or the `crs` key, as in EPSG:27700.";

/** `resolveCrs` adds the file. */
export const crsError = (problem: string, remedy = NAME_THE_CRS) => new TilestageError("crs", { problem, remedy });
