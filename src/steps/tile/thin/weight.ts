import { POLYGON } from "../../../core/geometry/shapes.js";
import type { Frame } from "../frame.js";

/** Features wider than this share of a tile count for more than one, up to a limit. */
const NOTICEABLE = 1 / 256;
const MOST_WEIGHT = 256;

/** A feature's width as a share of the tile's. */
export function reachOf(type: number, size: number, frame: Frame): number {
  return (type === POLYGON ? Math.sqrt(size) : size) / frame.size;
}

/** How many times likelier a feature is to stay than a dot in its place: a large one would be missed more. */
export function weightOf(type: number, size: number, frame: Frame): number {
  const times = reachOf(type, size, frame) / NOTICEABLE;
  return Math.min(MOST_WEIGHT, Math.max(1, type === POLYGON ? times * times : times / 8));
}
