import { mean, ticks } from "d3-array";
import { findAttribute } from "../../core/summary/look/layers.js";
import { isNumeric, namesMagnitude } from "../../core/summary/look/roles.js";
import type { AttributeSummary } from "../../core/summary/types.js";
import type { Layer } from "../data/dataset.js";
import { quantilesOf } from "./breaks.js";

/** In square pixels: what all of a layer's circles may cover together. */
const INK = 60_000;

/** How a layer's marks are sized by an attribute. The legend and the map are both drawn from this. */
export interface SizeScale {
  attribute: AttributeSummary;
  /** A magnitude is a logarithm, so each step of one doubles the amount. Other values are amounts themselves. */
  isLogarithm: boolean;
  /** The value that gets the largest mark. */
  top: number;
  /** In pixels, for `top`. A circle's area, and a line's width, are in proportion to the amount. */
  radius: number;
  width: number;
}

export function sizeScaleFor(layer: Layer, name: string): SizeScale | undefined {
  const attribute = findAttribute(layer, name);
  if (!attribute || !isNumeric(attribute)) return undefined;
  const { min = 0, max = 0, count } = attribute;
  const isLogarithm = namesMagnitude(name) && min >= -3 && max <= 10;
  const scale = { attribute, isLogarithm, top: isLogarithm ? max : Math.max(-min, max) || 1 };
  // The greatest value would count as a hundredth of all.
  const usual = mean(quantilesOf(attribute).slice(1, 100), (value) => shareOfTop(scale, value))!;
  const fitting = Math.sqrt(INK / (Math.PI * (1 + usual * (layer.features || count))));
  const radius = Math.max(4, Math.min(24, fitting));
  return { ...scale, radius, width: Math.max(3, radius / 2) };
}

export function shareOfTop({ isLogarithm, top }: Pick<SizeScale, "isLogarithm" | "top">, value: number): number {
  return isLogarithm ? 2 ** (value - top) : Math.abs(value) / top;
}

/** Up to three round values for a legend, rising. */
export function sampleValues({ attribute: { min = 0, integer }, isLogarithm, top }: SizeScale): number[] {
  if (isLogarithm) return ticks(Math.max(min, top - 5), top, 3).slice(-3);
  const low = Math.max(min, top / 16);
  const highest = Number(top.toExponential().replace(/\.\d+/, ""));
  const lower = [low, Math.sqrt(low * highest)].map((value) => Number(value.toPrecision(1)));
  return [...new Set([...lower.filter((value) => value < highest && (!integer || value >= 1)), highest])];
}
