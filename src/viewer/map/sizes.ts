import { range } from "d3-array";
import type { ExpressionSpecification as Expression } from "maplibre-gl";
import { findAttribute } from "../../core/summary/look/layers.js";
import { isNumeric, wordsOfName } from "../../core/summary/look/roles.js";
import { EQUATOR_METRES, type Layer } from "../data/dataset.js";
import { quantilesOf } from "../style/breaks.js";
import type { Scale } from "../style/scale.js";
import type { SizeScale } from "../style/size-scale.js";
import { byClass, hasNumber } from "./expressions.js";

// Marks are sized by how crowded the screen is at each zoom, so that a dozen points and a million both read well.

export const clamp = (value: number, least: number, most: number) => Math.max(least, Math.min(most, value));
const worldPixels = (zoom: number) => 512 * 2 ** zoom;
const isFew = ({ features }: Layer) => features > 0 && features <= 50;

/** The pixels between neighbours. The larger a real data set, the more it bunches, which the exponent allows for. */
function spacing({ extent, features }: Layer, zoom: number): number {
  const count = features || 2000;
  return (extent * worldPixels(zoom)) / Math.sqrt(count) / Math.max(1, count / 300) ** 0.2;
}

export function pointRadius(layer: Layer, zoom: number, isOverlay: boolean): number {
  const radius = 0.62 * Math.sqrt(spacing(layer, zoom)) * (isOverlay ? 0.62 : 1);
  return isFew(layer) ? clamp(radius, 4.5, 7) : clamp(radius, 0.85, 6.5);
}

export function lineWidth(layer: Layer, zoom: number, isOverlay: boolean): number {
  const isNetwork = !isOverlay && layer.features > 0 && layer.features <= 1000;
  return clamp(0.17 * Math.sqrt(spacing(layer, zoom)), isFew(layer) || isNetwork ? 1.6 : 0.7, 3);
}

/** Crowded lines are translucent, so that their density shows, and so does what lies beneath. */
export function lineOpacity(layer: Layer, zoom: number, isOverlay: boolean): number {
  if (isFew(layer)) return 0.95;
  const room = spacing(layer, zoom);
  return isOverlay ? clamp(0.07 * Math.sqrt(room), 0.15, 0.9) : clamp(0.22 * Math.sqrt(room), 0.6, 0.95);
}

export function polygonPixels(layer: Layer, zoom: number): number {
  return layer.polygonSize * worldPixels(zoom);
}

/** Higher classes get somewhat larger marks: colour alone is hard to read on small ones. */
export function emphasis(scale: Scale, most: number): number | Expression {
  if (scale.kind !== "classes" || scale.breaks.length === 0 || scale.breaks[0] < 0) return 1;
  const classes = scale.breaks.length;
  const factors = range(classes + 1).map((index) => 0.85 + (most - 0.85) * (index / classes) ** 2);
  return byClass(scale, factors, 0.85);
}

/** A feature's amount as a share of the largest: `shareOfTop` as an expression. One with no number has none. */
export function amountShare({ attribute: { name }, isLogarithm, top }: SizeScale): Expression {
  const share: Expression = isLogarithm ? ["^", 2, ["-", ["get", name], top]] : ["/", ["abs", ["get", name]], top];
  return ["case", hasNumber(name), ["min", 4, share], 0];
}

/** Heights in metres: true ones for buildings, and otherwise in proportion to the attribute and to the map. */
export function heightExpression(layer: Layer, name: string): number | Expression {
  const tallest = Math.min(layer.extent * 0.12, layer.polygonSize * 14) * EQUATOR_METRES * 0.7;
  const attribute = findAttribute(layer, name);
  if (!attribute || !isNumeric(attribute)) return tallest / 12;
  const quantiles = quantilesOf(attribute);
  const isTrueHeight = wordsOfName(name).includes("height") && layer.polygonSize * EQUATOR_METRES < 500;
  const floor = Math.min(0, quantiles[0]);
  const top = Math.min(quantiles[100], floor + (quantiles[99] - floor) * 3) || quantiles[100];
  const height: Expression = isTrueHeight
    ? ["max", 0, ["get", name]]
    : ["*", ["-", ["get", name], floor], tallest / (top - floor || 1)];
  return ["case", hasNumber(name), ["max", 0, height], 0];
}
