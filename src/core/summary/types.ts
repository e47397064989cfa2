import type { Priority } from "../features/priority.js";
import type { Bounds } from "../geometry/shapes.js";
import type { MapProjection } from "../projection/types.js";
import type { AttributeSummary } from "./attribute.js";
import type { RasterSummary } from "./rasters.js";
import type { Format, SiteSummary } from "./site.js";

export type { AttributeSummary, Timeline, TimeUnit } from "./attribute.js";

/** What tiling made, and of what. The same input gives the same summary: it holds no times and no machine's paths. */
export interface Summary {
  /** The version of this format. */
  version: 1;
  title?: string;
  description?: string;
  attribution?: string;
  /** West, south, east and north, within ±180 and never of zero area. */
  bounds: Bounds;
  /** Where to look first. Its `bounds` pass 180 when the data straddles the antimeridian. */
  view: { center: [longitude: number, latitude: number]; zoom: number; bounds: Bounds };
  /** Absent for Web Mercator. Its own `bounds` and `view` are map positions, for the archive's header and MapLibre. */
  projection?: MapProjection & Pick<Summary, "bounds" | "view">;
  minZoom: number;
  maxZoom: number;
  layers: LayerSummary[];
  /** In drawing order, under the layers. Absent if there are none. */
  rasters?: RasterSummary[];
  zooms: ZoomSummary[];
  /** The ledger: what became of every row of every source. */
  sources: SourceLedger[];
  /** The size of the archive. */
  bytes: number;
  notices: string[];
  /** How the owner wants the map shown. */
  site?: SiteSummary;
  /** The staged tiles that are published with the site. */
  downloads?: StagedDownload[];
}

export interface StagedDownload {
  layer: string;
  /** The folder of the tiles, `metadata.json` and `staging_summary.csv`, from the site's root. */
  path: string;
  format: ".gpkg" | ".geojson" | ".parquet";
  tms: string;
  zoom: number;
  tiles: number;
  bytes: number;
}

export interface LayerSummary {
  name: string;
  minZoom: number;
  maxZoom: number;
  bounds: Bounds;
  features: number;
  /** Features of each geometry type. */
  geometries: { point: number; line: number; polygon: number };
  /** Of the polygons, in square metres. */
  area: number;
  /** Of the lines, in metres. */
  length: number;
  /** Whether points are clustered, so that tiles carry `point_count`. */
  clustered: boolean;
  /** The attributes that search looks in, when the config chose them. */
  searchFields?: string[];
  priority?: Priority;
  attributes: AttributeSummary[];
  /** Set when the layer has more attributes than the 2,000 that are described. */
  moreAttributes?: boolean;
  /** Absent from summaries of release 0.1. */
  look?: Look;
  /** The attributes that matched tables gave it. */
  joined?: string[];
  /** The built-in set that its shapes come from. Those `withoutRow` are in the tiles, and are not `features`. */
  boundaries?: { name: string; credit: string; nameBy: string; withoutRow: number };
  series?: Series;
  categories?: Categories;
  downloads?: LayerDownload[];
  /** The cells that stand for it before its `minZoom`, from coarse to fine. */
  hexagons?: HexagonLevel[];
}

/** A layer of the tiles that holds the H3 cells of one resolution. */
export interface HexagonLevel extends LayerSummary {
  resolution: number;
}

export interface LayerDownload {
  format: "csv" | "geojson" | "parquet";
  /** From the folder of downloads; or, in a site's summary, from the site's root. */
  path: string;
  bytes: number;
}

/** Attributes with a value for each step in time. Tiles hold them as `name@step`, and as `name` for the `start`. */
interface Series {
  by: string;
  steps: string[];
  start: string;
  /** Over all steps together. */
  attributes: AttributeSummary[];
}

/** The values of a table's column that each became attributes: `attributes[measure][value]`. */
export interface Categories {
  by: string;
  values: string[];
  attributes: string[][];
}

/** How a layer is first shown, as the config asked or else as the build chose. */
export interface Look {
  colorBy?: string;
  sizeBy?: string;
  labelBy?: string;
  timeBy?: string;
  formats?: Record<string, Format>;
  /** Set when it would cover another layer's colours. */
  hidden?: boolean;
}

export interface ZoomSummary {
  zoom: number;
  tiles: number;
  /** Before identical tiles are stored once. */
  bytes: number;
  largest: number;
  /** Features left out, or joined to others, to keep tiles within their budget or because an option asked for it. */
  thinned: number;
  /**
   * The points, lines and polygons of multi-part features that were left out for those reasons, and the stretches
   * that a tile left out of a feature that starts in another. Absent from summaries of release 0.1.
   */
  thinnedParts?: number;
  /** Features that are drawn only as a number in a cluster's `point_count`. Absent from summaries of release 0.1. */
  clustered?: number;
  /** Polygons smaller than a pixel that are drawn only as part of their neighbourhood's coverage. */
  specks: number;
  /** Small holes that were filled, past the 500 rings that MapLibre draws. Absent from summaries of release 0.1. */
  filledHoles?: number;
  /** Tiles that were over their budget, and so lost features or detail. */
  reducedTiles: number;
}

/** `read` is `kept` plus the counts in `skipped`. `repaired` is part of `kept`. */
export interface SourceLedger {
  source: string;
  layer: string;
  format: string;
  crs: string;
  read: number;
  kept: number;
  /** `rows` are the first few, counted from 1. */
  skipped: { reason: string; count: number; rows: number[] }[];
  /** The same for the points, lines and polygons left out of kept rows. Absent from summaries of release 0.1. */
  skippedParts?: SourceLedger["skipped"];
  repaired: number;
  /** Flagged as duplicates: skipped for that reason, or kept with a flag on request. */
  duplicates: number;
  notices: string[];
  /** For a table without geometry, whose kept rows are those that found a place. */
  match?: TableMatch;
}

/** What a table was matched to. Each list holds up to 200. */
export interface TableMatch {
  /** A built-in set, or else the attributes of the layer's own features, with `$id` for their ids. */
  boundaries?: string;
  on?: string[];
  /** The table's column of keys, then any that it leans on. */
  by: string[];
  places: number;
  withoutRow: number;
  unmatched: { value: string; rows: number; nearest?: string; ambiguous?: boolean }[];
  aggregates: string[];
  /** Values that matched only without a note, or without a word such as "Republic". */
  readAs: { value: string; name: string }[];
}
