import type { Bounds } from "../geometry/shapes.js";

/** Schemes that readers with a colour vision deficiency can tell apart. The last four diverge. */
export const COLOR_SCHEMES = [
  "blues",
  "greens",
  "greys",
  "oranges",
  "purples",
  "reds",
  "yellow-blue",
  "yellow-red",
  "viridis",
  "magma",
  "cividis",
  "blue-red",
  "brown-green",
  "purple-orange",
  "pink-green",
] as const;
export type ColorScheme = (typeof COLOR_SCHEMES)[number];

/** The owner's choices for the viewer. The config's options of the same names describe them. */
export interface SiteSummary {
  view?: MapView & { globe?: boolean; extrude?: boolean };
  bookmarks?: (MapView & { title: string })[];
  basemap?: BasemapChoice | false;
  layers?: Record<string, LayerStyle>;
}

export interface MapView {
  center?: [longitude: number, latitude: number];
  zoom?: number;
  bounds?: Bounds;
  bearing?: number;
  pitch?: number;
}

/** Each theme's basemap is a preset's name, a URL or a MapLibre style. */
export interface BasemapChoice {
  light: string | Record<string, unknown>;
  dark?: string | Record<string, unknown>;
  attribution?: string;
}

/** Whether the owner named a basemap that only Web Mercator fits. */
export function isOutsideBasemap(basemap: SiteSummary["basemap"] | string): boolean {
  const choices = typeof basemap === "object" ? [basemap.light, basemap.dark] : [basemap];
  return choices.some((choice) => choice && choice !== "auto" && choice !== "natural-earth" && choice !== "none");
}

export interface LayerStyle {
  title?: string;
  description?: string;
  hidden?: boolean;
  color?: string;
  colorBy?: string | false;
  colors?: ColorScheme | string[] | Record<string, string>;
  scale?: "sequential" | "diverging" | "categorical";
  breaks?: number[];
  sizeBy?: string | false;
  timeBy?: string | false;
  heightBy?: string;
  labelBy?: string;
  labels?: Record<string, string>;
  units?: Record<string, string>;
  formats?: Record<string, Format | FormatName>;
  valueNames?: Record<string, Record<string, string>>;
  popup?: string[] | false;
  paint?: Record<string, unknown>;
  opacity?: number;
  relief?: "hillshade" | "terrain";
}

export const FORMAT_KINDS = ["number", "plain", "percent", "date", "datetime"] as const;

/** How an attribute's values are written. */
export interface Format {
  as?: (typeof FORMAT_KINDS)[number];
  /** The value that is 100%. */
  whole?: number;
  currency?: string;
  decimals?: number;
  compact?: boolean;
}

/** A kind, `compact`, or a currency's code. */
export type FormatName = (typeof FORMAT_KINDS)[number] | "compact" | Uppercase<string>;
