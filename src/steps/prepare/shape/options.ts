// The descriptions of these options are with their schema, in pipeline/options/shape.ts.
import type { Feature, Geometry } from "geojson";
import type { Value } from "../../../core/features/batch.js";

export interface ShapeOptions {
  rename?: Record<string, string>;
  join?: JoinOptions | JoinOptions[];
  types?: Record<string, Conversion["type"] | Conversion>;
  filter?: unknown[];
  transform?: Transform;
  idFrom?: string;
  keep?: string[];
  drop?: string[];
}

export interface JoinOptions {
  table: string;
  on: string;
  key?: string;
  match?: "exact" | "loose";
  columns?: string[];
  prefix?: string;
  unmatched?: "keep" | "drop";
  sheet?: string;
  encoding?: string;
  separator?: string;
  decimal?: "." | ",";
}

export interface Conversion {
  type: "string" | "number" | "integer" | "boolean";
  pad?: number;
  loose?: boolean;
}

/** The zooms at which a feature is drawn. */
interface ZoomRange {
  minZoom?: number;
  maxZoom?: number;
}

/** Gives the feature, changed or not, or null to leave it out. Coordinates are longitude and latitude. */
export type Transform = (
  feature: Feature<Geometry, Record<string, Value>> & ZoomRange,
  context: { source: string },
) => (Feature<Geometry | null> & ZoomRange) | null;

export const joinsOf = (options: ShapeOptions): JoinOptions[] => [options.join ?? []].flat();
