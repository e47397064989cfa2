import type { Bounds } from "../geometry/shapes.js";
import type { AttributeSummary } from "./attribute.js";

export const RASTER_KINDS = ["picture", "measurement", "classes"] as const;

/** A pixel's value is its red, green and blue times these factors, less `baseShift`. `blueFactor` is its precision. */
export interface ValueEncoding {
  redFactor: number;
  greenFactor: number;
  blueFactor: number;
  baseShift: number;
}

/** What a raster's own archive says of it, besides its encoding. */
export interface RasterDescription {
  name: string;
  kind: (typeof RASTER_KINDS)[number];
  /** `value`; or `red`, `green` and `blue`. Counts are of the source's pixels, and `nulls` are those with no data. */
  bands: AttributeSummary[];
  /** Absent for a picture. */
  encoding?: ValueEncoding;
  /** The file's own colour for each class. */
  colors?: Record<string, string>;
  unit?: string;
}

export interface RasterSummary extends RasterDescription {
  minZoom: number;
  maxZoom: number;
  bounds: Bounds;
  tiles: number;
  bytes: number;
  /** Its archive, from the folder of the map's archive. Absent if it is that archive, or is drawn in place. */
  path?: string;
  /** For a COG that is drawn in place: its address, and what its samples mean. */
  inPlace?: Reading & { url: string };
}

/** What a file's samples mean. Bands count from 0. */
export interface Reading {
  /** One of values; or red, green and blue. */
  bands: number[];
  alpha?: number;
  noData?: number;
  /** Values are samples times `scale`, plus `offset`. Colours are too, from 0 to 255. */
  scale: number;
  offset: number;
  /** For a picture of one band: the packed colour of each sample. */
  palette?: number[];
}
