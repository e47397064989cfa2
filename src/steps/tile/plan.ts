import { POINT, POLYGON } from "../../core/geometry/shapes.js";
import { WORLD } from "../../core/grid/world.js";
import type { Block } from "../store/segment.js";
import type { TileAddress } from "./frame.js";
import { partition, withBlocks } from "./quadtree.js";
import type { LayerSegment, TileSettings } from "./settings.js";

/** The work of one job: a tile and all below it, or one crowded tile alone. */
export interface Branch {
  tile: TileAddress;
  whole: boolean;
  segments: LayerSegment[];
  /** The segments of the tiles around, where thinning could show a seam. */
  around?: LayerSegment[];
  /** About how many microseconds it takes. */
  cost: number;
}

// Rough costs in microseconds. They share out the work, and are the same for any number of workers.
const MOST_COST = 150_000;
const PER_VERTEX = 0.04;
const PER_FEATURE = 0.6;
const PER_TILE = 20;
/** The zooms above these last few draw little of what they are given. */
const COSTLY_ZOOMS = 6;

/** The pyramid's jobs, in an order that gives each zoom's tiles by rising id. */
export function planBranches(all: LayerSegment[], settings: TileSettings): Branch[] {
  const { minZoom, maxZoom } = settings;
  const zooms = (2 << maxZoom) - (1 << minZoom);
  const tileSize = WORLD / 2 ** maxZoom;
  const drawing = (block: Block) => PER_VERTEX * block.vertices + PER_FEATURE * block.features;
  const costOf = (block: Block, zoom: number) => {
    const covered = ((block.right - block.left) / tileSize + 0.1) * ((block.bottom - block.top) / tileSize + 0.1);
    const touched = block.types === 1 << POINT ? block.vertices : block.paths + (2 * block.span) / tileSize;
    return drawing(block) * Math.min(COSTLY_ZOOMS, maxZoom - zoom + 1) + 1.5 * PER_TILE * Math.min(covered, touched);
  };
  const shown = withBlocks(all, (block) => (block.zooms & zooms) !== 0);
  return partition(shown, { margin: settings.buffer, deepest: maxZoom, mostCost: MOST_COST, costOf })
    .filter(({ tile, leaf }) => leaf || tile.z >= minZoom)
    .map(({ tile, segments, around, cost, leaf }) => ({
      tile,
      whole: cost <= MOST_COST,
      segments,
      around: segments.some(({ blocks }) => blocks.some(({ types }) => types !== 1 << POLYGON)) ? around : undefined,
      cost: leaf ? cost : Math.min(cost / COSTLY_ZOOMS, 4 * MOST_COST),
    }));
}
