import { type Box, boxesMeet } from "../../core/geometry/box.js";
import { firstTileId, tileAt, tileId } from "../../core/grid/tile-id.js";
import { WORLD } from "../../core/grid/world.js";
import type { Block, Segment } from "../store/segment.js";
import type { TileAddress } from "./frame.js";

/** A tile's four children, in the order of their ids. */
export function childrenOf({ z, x, y }: TileAddress): TileAddress[] {
  const first = firstDescendant(tileId(z, x, y), z, z + 1);
  return [0, 1, 2, 3].map((child) => {
    const [zoom, column, row] = tileAt(first + child);
    return { z: zoom, x: column, y: row };
  });
}

/** A tile's descendants at a deeper zoom have consecutive ids, from this one. */
export function firstDescendant(id: number, zoom: number, deeper: number): number {
  return firstTileId(deeper) + (id - firstTileId(zoom)) * 4 ** (deeper - zoom);
}

/** A tile's whole units, and a margin that is a share of its width. */
export function boxOf({ z, x, y }: TileAddress, margin: number): Box {
  const size = WORLD / 2 ** z;
  const last = margin === 0 ? size - 1 : size;
  return {
    left: (x - margin) * size,
    top: (y - margin) * size,
    right: (x + margin) * size + last,
    bottom: (y + margin) * size + last,
  };
}

/** The segments with only these of their blocks. */
export function withBlocks<S extends Segment>(segments: S[], keep: (block: Block) => boolean): S[] {
  return segments
    .map((segment) => ({ ...segment, blocks: segment.blocks.filter(keep) }))
    .filter(({ blocks }) => blocks.length > 0);
}

export interface Cell<S> {
  tile: TileAddress;
  /** With the blocks that reach the cell. */
  segments: S[];
  /** With the blocks that reach the cell or the eight around it. */
  around: S[];
  cost: number;
  leaf: boolean;
}

export interface Partition {
  margin: number;
  deepest: number;
  /** A cell that costs more is split. */
  mostCost: number;
  costOf(block: Block, zoom: number): number;
}

/** Splits the world until each cell is cheap enough. Gives every cell that holds anything, parents first, in id order. */
export function partition<S extends Segment>(all: S[], { margin, deepest, mostCost, costOf }: Partition): Cell<S>[] {
  const cells: Cell<S>[] = [];
  const visit = (tile: TileAddress, near: S[]): void => {
    const [box, wide] = [boxOf(tile, margin), boxOf(tile, 1 + margin)];
    const around = withBlocks(near, (block) => boxesMeet(block, wide));
    const segments = withBlocks(around, (block) => boxesMeet(block, box));
    if (segments.length === 0) return;
    let cost = 0;
    for (const { blocks } of segments)
      for (const block of blocks) cost += costOf(block, tile.z) * shareWithin(block, box);
    const leaf = cost <= mostCost || tile.z >= deepest;
    cells.push({ tile, segments, around, cost, leaf });
    if (!leaf) for (const child of childrenOf(tile)) visit(child, around);
  };
  visit({ z: 0, x: 0, y: 0 }, all);
  return cells;
}

/** As if the block's content were spread evenly over it. */
export function shareWithin(block: Box, box: Box): number {
  const width = Math.min(block.right, box.right) - Math.max(block.left, box.left) + 1;
  const height = Math.min(block.bottom, box.bottom) - Math.max(block.top, box.top) + 1;
  return (width / (block.right - block.left + 1)) * (height / (block.bottom - block.top + 1));
}
