import { longestPath, MOST_VERTICES } from "../../../core/geometry/drawable.js";
import type { Paths } from "../../../core/geometry/paths.js";
import { leastRank, RANKS_PER_DOUBLING } from "../../../core/geometry/rank-for-zooms.js";
import type { Tile } from "../drawing.js";
import { TILE_PIXELS } from "../frame.js";

/**
 * If a ring is too long for MapLibre, raises the tolerance of the layer's long and shared rings in this tile, up to a
 * pixel. Says whether it did. `drawnRank` is that of the tile's own tolerance.
 */
export function simplifyLongRings({ frame, ringRanks }: Tile, layer: number, shape: Paths, drawnRank: number): boolean {
  const excess = longestPath(shape) / MOST_VERTICES;
  const rank = Math.max(drawnRank, ringRanks[layer]);
  const highest = frame.tolerance === 0 ? 0 : leastRank(frame.size / TILE_PIXELS);
  if (excess <= 1 || rank >= highest) return false;
  // A coast has about half the vertices at twice the tolerance.
  ringRanks[layer] = Math.min(highest, rank + 1 + Math.ceil(RANKS_PER_DOUBLING * Math.log2(excess)));
  return true;
}
