import type { DecimalMark } from "../numbers.js";
import type { Axis, Hemisphere } from "./hemispheres.js";
import type { Unit } from "./units.js";

/** Where a table keeps its geometry, by column index: x and y apart, both in one cell, or as text such as WKT. */
export type GeometryColumns = PointColumns | { form: "text"; columns: [number] };
export type PointColumns = XyColumns | { form: "pair"; columns: [number]; first?: Axis };

export interface XyColumns {
  form: "xy";
  /** The `column` of each angle. */
  columns: number[];
  /** x, then y. */
  angles: Angle[];
  degrees: boolean;
  mark?: DecimalMark;
  /** Whether it took more than two matching names to find. */
  isInferred?: boolean;
  /** Whether the columns are parts of coordinates that cannot be put together. */
  isBroken?: boolean;
  /** Whether the first rows had a position by which to judge hemispheres and units. */
  hasSampledFix?: boolean;
  /** A column that may give the hemisphere of x (0) or y (1), but is not used. */
  doubt?: { at: number; name: string };
}

/** The columns of one coordinate, and what it takes to read them. */
export interface Angle {
  axis: Axis;
  /** The whole coordinate, or its degrees. */
  column: number;
  minutes?: number;
  seconds?: number;
  hemisphere?: number;
  /** Whether that column has + and -, or 1 and -1, for letters. */
  hasSigns?: boolean;
  /** The hemisphere of every row, from the header or the user. */
  fixed?: Hemisphere;
  letterO?: "E" | "W";
  unit?: Unit;
  /** Whether the user listed the columns, so that nothing is to be added. */
  isListed?: boolean;
}

/** The columns of one coordinate, in the order in which `x` and `y` list them. */
export const columnsOf = ({ column, minutes, seconds, hemisphere }: Angle) =>
  [column, minutes, seconds, hemisphere].filter((index) => index !== undefined);

/** Every column that a row's geometry is read from. */
export const columnsRead = (place: GeometryColumns) =>
  place.form === "xy" ? place.angles.flatMap(columnsOf) : place.columns;

/** The columns that do not become attributes. A hemisphere beside a coordinate that is whole in itself stays one. */
export function columnsUsedUp(place: GeometryColumns): number[] {
  if (place.form !== "xy") return place.columns;
  return place.angles.flatMap((angle) => (angle.minutes === undefined ? angle.column : columnsOf(angle)));
}

/** Whether the names of the columns promise longitude and latitude. */
export const isInDegrees = (place: GeometryColumns) =>
  place.form === "xy" ? place.degrees : place.form === "pair" && place.first !== undefined;

export const isBroken = (place: GeometryColumns) => place.form === "xy" && place.isBroken;

/** Whether the place was found by more than its plain names, and so a table in which it fails may be passed over. */
export const isInferred = (place: GeometryColumns) => place.form === "xy" && (place.isInferred || place.isBroken);
