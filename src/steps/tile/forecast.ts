import { POINT } from "../../core/geometry/shapes.js";
import { WORLD } from "../../core/grid/world.js";
import type { Block, Segment } from "../store/segment.js";
import { boxOf, type Cell, partition, shareWithin } from "./quadtree.js";

/** About how large a tileset, or one zoom of it, will be. */
export interface Size {
  tiles: number;
  bytes: number;
}

// In bytes after compression: a tile with nothing in it, a feature without its attributes, and a vertex.
const PER_TILE = 60;
const PER_FEATURE = 12;
const PER_VERTEX = 2;
/** A cell with more blocks than this is split, so that the tiles which overlapping blocks share count once. */
const BLOCKS_IN_CELL = 8;

export interface Forecasting {
  /** Whether the tiles wholly inside polygons count. PMTiles stores a run of them as one. */
  interiors: boolean;
  maxBytes: number;
}

/** Gives a function from a zoom to about what it holds, going only by the blocks' boxes, lengths and areas. */
export function forecaster(segments: Segment[], { interiors, maxBytes }: Forecasting): (zoom: number) => Size {
  const cells = partition(segments, { margin: 0, deepest: 16, mostCost: BLOCKS_IN_CELL, costOf: () => 1 });
  return (zoom) => {
    const total = { tiles: 0, bytes: 0 };
    for (const cell of cells.filter(({ tile, leaf }) => (leaf ? tile.z <= zoom : tile.z === zoom))) {
      const { tiles, bytes } = sizeOfCell(cell, zoom, interiors);
      total.tiles += tiles;
      total.bytes += Math.min(tiles * maxBytes, PER_TILE * tiles + bytes);
    }
    return total;
  };
}

function sizeOfCell({ tile, segments }: Cell<Segment>, zoom: number, interiors: boolean): Size {
  const box = boxOf(tile, 0);
  const side = WORLD / 2 ** zoom;
  let [tiles, bytes] = [0, 0];
  for (const block of segments.flatMap(({ blocks }) => blocks)) {
    if ((block.zooms & (1 << zoom)) === 0) continue;
    const share = shareWithin(block, box);
    const boxed = ((block.right - block.left) / side + 1) * ((block.bottom - block.top) / side + 1);
    const pieces = Math.min(block.features * boxed, piecesOf(block, side) + (interiors ? block.area / side ** 2 : 0));
    tiles += share * Math.min(boxed, pieces);
    bytes += share * (pieces * (PER_FEATURE + block.attributeBytes / block.features / 2) + PER_VERTEX * block.vertices);
  }
  return { tiles: Math.min(tiles, 4 ** (zoom - tile.z)), bytes };
}

/** A path is in one tile, and in one more for each tile edge that it crosses. */
function piecesOf({ types, vertices, paths, length }: Block, side: number): number {
  return types === 1 << POINT ? vertices : paths + length / side;
}
