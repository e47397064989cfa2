import type { Shapes } from "../../core/geometry/shapes.js";
import { METRES_PER_UNIT, WORLD } from "../../core/grid/world.js";

/** How fine a layer's detail is. Lengths are tallied by their number of bits on the store's grid. */
export interface Spacing {
  /** Between points that are neighbours. */
  gaps: number[];
  /** Of the edges of lines and polygons. */
  edges: number[];
  /** Of the parts of lines and polygons, each by the width of its feature's widest part. */
  shapes: number[];
  /** The most decimal places that coordinates use, up to `MOST_DECIMALS`. */
  decimals: number;
}

const MOST_DECIMALS = 7;
export const DEEPEST_GUESS = 16;

export function emptySpacing(): Spacing {
  const tally = () => new Array<number>(33).fill(0);
  return { gaps: tally(), edges: tally(), shapes: tally(), decimals: 0 };
}

const bitsOf = (width: number, height: number) => 32 - Math.clz32(Math.max(Math.abs(width), Math.abs(height)));

export function tallyGap(spacing: Spacing, width: number, height: number): void {
  spacing.gaps[bitsOf(width, height)]++;
}

export function tallyShape(spacing: Spacing, width: number, parts: number): void {
  spacing.shapes[bitsOf(width, 0)] += parts;
}

/** Tallies a few of a path's edges. */
export function tallyEdges(spacing: Spacing, coords: Uint32Array, first: number, vertices: number): void {
  for (let at = 2 * first; at < 2 * (first + vertices - 1); at += 32) {
    spacing.edges[bitsOf(coords[at + 2] - coords[at], coords[at + 3] - coords[at + 1])]++;
  }
}

export function tallyDecimals(spacing: Spacing, { coords }: Shapes): void {
  const step = Math.ceil(coords.length / 64) | 1;
  for (let at = 0; at < coords.length && spacing.decimals < MOST_DECIMALS; at += step) {
    while (spacing.decimals < MOST_DECIMALS && Number(coords[at].toFixed(spacing.decimals)) !== coords[at])
      spacing.decimals++;
  }
}

export function addSpacing(total: Spacing, part: Spacing): void {
  part.gaps.forEach((count, bits) => (total.gaps[bits] += count));
  part.edges.forEach((count, bits) => (total.edges[bits] += count));
  part.shapes.forEach((count, bits) => (total.shapes[bits] += count));
  total.decimals = Math.max(total.decimals, part.decimals);
}

/**
 * The first zoom whose tile units are a sixteenth of the layer's shorter lengths. A sparse layer still gets units of
 * 10 m for points and 40 m for edges, since people zoom in on it, but none finer than its coordinates are written.
 */
export function zoomForSpacing({ gaps, edges, decimals }: Spacing, extent: number): number {
  const detail = Math.min(unitFor(gaps, 10), unitFor(edges, 40));
  if (detail === Infinity) return 0;
  const precision = Math.min(WORLD / 360 / 10 ** decimals / 2, 400 / METRES_PER_UNIT);
  const zoom = Math.ceil(Math.log2(WORLD / extent / Math.max(detail, precision)));
  return Math.max(0, Math.min(DEEPEST_GUESS, zoom));
}

/** How many shapes are under this many tile units wide at a zoom. */
export function shapesUnder({ shapes }: Spacing, units: number, zoom: number, extent: number): number {
  const width = (units * WORLD) / 2 ** zoom / extent;
  return shapes.reduce((sum, count, bits) => (2 ** bits <= width ? sum + count : sum), 0);
}

/** A sixteenth of the lower quartile of the lengths that are not zero. */
function unitFor(tally: number[], mostMetres: number): number {
  if (tally.every((count) => count === 0)) return Infinity;
  let below = tally.slice(1).reduce((sum, count) => sum + count) / 4;
  const bits = below === 0 ? 32 : tally.findIndex((count, index) => index > 0 && (below -= count) <= 0);
  return Math.min(2 ** bits / 16, mostMetres / METRES_PER_UNIT);
}
