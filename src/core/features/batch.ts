import type { Shapes } from "../geometry/shapes.js";

/** An attribute value as MVT can hold it. Numbers are finite. */
export type Value = string | number | boolean;

/** A column's type where the format declares one. Dates and times are ISO text in the batch. */
export type ColumnType = "text" | "integer" | "real" | "boolean" | "date" | "datetime";

export interface Column {
  name: string;
  type?: ColumnType;
  /** By feature. Undefined, or past the end, is null. */
  values: (Value | undefined)[];
  /** By feature: the mask of the zooms at which tiles carry the value. Absent when they all do. */
  zooms?: Uint32Array;
}

/** Why a row gave no feature. The ledger shows these words. */
export type SkipReason =
  | "no geometry"
  | "empty geometry"
  | "unsupported geometry"
  | "bad coordinates"
  | "too many fields"
  | "not a feature"
  | "out of range"
  | "no extent"
  | "filtered out"
  | "outside the clip box"
  | "outside the map"
  | "outside the zooms"
  | "outside the tile matrix set"
  | "geometry type not staged"
  | "unmatched"
  | "an aggregate"
  | "no place named"
  | "no time"
  | "duplicate";

/**
 * What every reader yields, and every step of preparing takes and gives: a few thousand features, by column.
 * Each of the `rowCount` rows is either skipped once or gives features; a geometry collection gives one per type.
 */
export interface FeatureBatch extends Shapes {
  /** By feature: its row, counted from 0 at the start of the dataset's part. Never decreasing. */
  rows: Uint32Array;
  rowCount: number;
  /** By feature: a whole number from 0 to 2^53 - 1, or NaN for none. */
  ids: Float64Array;
  columns: Column[];
  /** By feature: bit z is set when it belongs at zoom z. Absent when all belong at all zooms. */
  zooms?: Uint32Array;
  /** By feature: the layer that it asks for itself. */
  layers?: (string | undefined)[];
  skipped: { row: number; reason: SkipReason }[];
  /** Points, lines and polygons that were left out of rows which still give a feature. */
  skippedParts?: { row: number; reason: SkipReason; count: number }[];
  /** Rows whose geometry was invalid, and has been put right. */
  mendedRows?: Set<number>;
  /** NaN and infinite attribute values that became null. */
  nonFiniteValues: number;
}

export const MAX_ZOOM = 24;

/** The `zooms` mask of a zoom range. */
export function zoomMask(minZoom = 0, maxZoom = MAX_ZOOM): number {
  const [first, last] = [Math.max(0, Math.ceil(minZoom)), Math.min(MAX_ZOOM, Math.floor(maxZoom))];
  return first > last ? 0 : 2 ** (last + 1) - 2 ** first;
}
