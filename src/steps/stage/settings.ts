import type { Predicate } from "../../core/geometry/planar/predicates.js";
import type { GeometryType } from "../../core/geometry/shapes.js";
import type { Tile, TileMatrixSet } from "../../core/grid/tile-matrix-sets/matrix.js";
import type { ReadOptions } from "../read/source.js";

export type StagedFormat = ".gpkg" | ".geojson" | ".parquet";

export type KeepRule = [property: string, keep: "larger" | "smaller"];

interface FootprintMethod {
  name: "footprints";
  keepRules: KeepRule[];
  clip?: Predicate;
}

export interface NeighborMethod {
  name: "neighbor";
  keepRules: KeepRule[];
  overlap?: number;
  overlapBoth: boolean;
  distance?: number;
  distanceCrs?: string;
}

/** The properties that staging adds, in the order of their columns, as the `prop_*` keys call them. */
export const STAGING_PROPERTIES = {
  area: "real",
  centroid_x: "real",
  centroid_y: "real",
  filename: "text",
  identifier: "text",
  centroid_tile: "text",
  tile: "text",
  centroid_within_tile: "boolean",
  duplicated: "boolean",
} as const;
export type StagingProperty = keyof typeof STAGING_PROPERTIES;

/** Everything but the sources that decides what is staged. Plain JSON, and free of any machine's paths. */
export interface StagingSettings {
  /** With only the matrices that are staged, at consecutive zooms. */
  tms: TileMatrixSet;
  /** Once round the world in the set's units, when its x is proportional to longitude. */
  period?: number;
  read: ReadOptions;
  inputCrs?: string;
  types: GeometryType[];
  tolerance?: number;
  /** The names of the properties to add. */
  properties: Partial<Record<StagingProperty, string>>;
  /** Without a method, the flag's name. Later steps would take a source's column of that name for our verdict. */
  unusedFlag?: string;
  method?: FootprintMethod | NeighborMethod;
  dropDuplicates: boolean;
  format: StagedFormat;
  pathSteps: ("tms" | "z" | "x" | "y")[];
  /** Plain XYZ: features keep their ids and values, and are written in longitude and latitude. */
  plain: boolean;
}

/** A tile's path below the output folder. */
export function tilePath({ tms, pathSteps, format }: StagingSettings, tile: Tile): string {
  return pathSteps.map((step) => (step === "tms" ? tms.id : tile[step])).join("/") + format;
}
