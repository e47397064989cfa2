import { layersByRank } from "../../core/summary/look/layers.js";
import type { ColorScheme } from "../../core/summary/site.js";
import type { Layer } from "../data/dataset.js";
import { fromChannels, safeColor, type Theme, toChannels } from "./theme.js";

/** Colours for 0, the lowest value, to 1, the highest. */
export type Ramp = (position: number) => string;

/** Each scheme's colours at even steps, from scripts/color-schemes.js. The sequential ones run from pale to dark. */
declare const TILESTAGE_SCHEMES: Record<ColorScheme, string[]>;
export const SCHEMES = TILESTAGE_SCHEMES;
export const DIVERGING_SCHEMES: ColorScheme[] = ["blue-red", "brown-green", "purple-orange", "pink-green"];

/** Okabe and Ito's colours, which stay distinct under the common colour vision deficiencies. */
export const CATEGORY_COLORS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"];

/**
 * The part of a sequential scheme to use. High values stand out from the basemap, so a dark theme turns the scheme
 * round; and small marks keep away from the end that would vanish against it.
 */
export function sequentialRamp(scheme: Ramp, theme: Theme, isSmall: boolean): Ramp {
  const [from, to] = theme.name === "light" ? [isSmall ? 0.33 : 0.1, 0.94] : [isSmall ? 0.74 : 0.88, 0.08];
  return (position) => scheme(from + (to - from) * position);
}

/** Blends colours, and gives exactly those when there is one for each class. */
export function rampThrough(colors: string[], theme: Theme): Ramp {
  const stops = colors.map((color) => toChannels(color) ?? toChannels(theme.other)!);
  return (position) => {
    const at = position * (stops.length - 1);
    const [low, high] = [stops[Math.floor(at)], stops[Math.ceil(at)]];
    return fromChannels(low.map((channel, index) => channel + (high[index] - channel) * (at % 1)));
  };
}

export function defaultScheme(layer: Layer, layers: Layer[]): ColorScheme {
  // Under features, a raster leaves the hues to them.
  if ("raster" in layer) return layers.length > 0 ? "greys" : layer.style.relief ? "oranges" : "yellow-blue";
  return (["yellow-blue", "yellow-red", "purples", "greens"] as const)[
    layersByRank(layers).indexOf(layer.cells?.of ?? layer) % 4
  ];
}

/** Whether polygons are only there to place a map's lines and points, as a city's districts are. */
export function isGround({ shape, style, polygonSize, extent }: Layer, layers: Layer[]): boolean {
  const isLarge = shape === "polygon" && polygonSize > extent / 30;
  return isLarge && !style.color && !style.paint && layers.some((other) => other.shape !== "polygon");
}

/** The colour of a layer that no attribute colours. All but the first must show against the first one's scale. */
export function plainColor(layer: Layer, layers: Layer[], theme: Theme): string {
  const colors =
    theme.name === "light"
      ? ["#2a7ab0", "#2b2f36", "#d55e00", "#b0508c", "#00875f", "#c48500"]
      : ["#56b4e9", "#f1f2f4", "#ff8f4d", "#e29ac4", "#3cc9a0", "#f0c442"];
  const ranked = layersByRank(layers);
  const position = ranked.indexOf(layer);
  if (isGround(layer, layers)) return theme.other;
  // Ink suits dots, but would make a second layer of polygons or lines look like a mistake.
  const skipsInk = position > 0 && ranked[1].shape !== "point";
  return safeColor(layer.style.color) ?? colors[(position + Number(skipsInk)) % colors.length];
}
