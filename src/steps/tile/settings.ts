import type { Segment } from "../store/segment.js";

export type Accumulation = "sum" | "product" | "mean" | "max" | "min" | "concat" | "comma" | "count";

export interface LayerSettings {
  name: string;
  /** Whether polygons smaller than a pixel are drawn as coverage, each as a speck of its own, or only if they survive rounding. */
  specks: "coverage" | "each" | "none";
  /** `distance` is a share of the tile's width. */
  cluster?: { distance: number; maxZoom: number };
  accumulate: [attribute: string, how: Accumulation][];
  coalesce: boolean;
  hasPriority?: boolean;
  orderBy: { attribute: string; descending?: boolean }[];
}

/** All that decides a tile's bytes, besides its features. Plain data, and part of every tile job's cache key. */
export interface TileSettings {
  minZoom: number;
  maxZoom: number;
  extent: number;
  lowExtent: number;
  /** A share of the tile's width. */
  buffer: number;
  /** In tile units. */
  simplification: number;
  maxBytes: number;
  maxFeatures: number;
  thinning: "densest" | "fraction" | "smallest";
  thinned: "drop" | "coalesce" | "cluster";
  dropRate: number;
  baseZoom: number;
  compression: "gzip" | "none";
  layers: LayerSettings[];
}

/** A segment in its place among all the others. Jobs list them by layer, then in the order of the sources. */
export interface LayerSegment extends Segment {
  layer: number;
  /** With it, a feature that has no id gets this plus its row. */
  firstId?: number;
}

/** What became of the features that a zoom's tiles own. */
export interface Losses {
  /** Left out or merged to fit the budget. */
  overBudget: number;
  /** Left out or merged because an option asked for it. */
  byRequest: number;
  /** Of those two, the ones that a cluster counts. */
  clustered: number;
  /** See `ZoomSummary.thinnedParts`. */
  parts: number;
  specks: number;
  /** Holes filled, and polygons written in pieces, because MapLibre would not draw them all. */
  filled: number;
  cut: number;
  reducedTiles: number;
}

export function noLosses(): Losses {
  return { overBudget: 0, byRequest: 0, clustered: 0, parts: 0, specks: 0, filled: 0, cut: 0, reducedTiles: 0 };
}
