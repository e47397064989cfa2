import type { Box } from "../../core/geometry/box.js";

/**
 * The store is a set of segments, each written once by one job. A segment holds up to a few megabytes of one layer,
 * in Hilbert order, cut into blocks along quadtree cells. A block is one run of bytes:
 *
 *     heads        HEAD_WORDS × 32 bits per feature: enough to choose features without reading the rest
 *     path sizes   uint32 per path: its number of vertices
 *     path areas   float32 per path: a ring's signed area
 *     coords       2 × uint32 per vertex, on the grid of world.ts
 *     attributes   per feature: 0, or 1 and its id; then pairs of a key's number and an encoded value
 *
 * Ranks come later, in a file of their own: for each block, one byte per feature (1 if it shares a border with
 * another), then one per vertex.
 */
export interface Segment {
  file: string;
  keys: Key[];
  blocks: Block[];
  /** Absent when the segment holds only points. */
  rankFile?: string;
  /** Set when its blocks' `zooms` have been narrowed since they were written, and so overrule the heads'. */
  isLimited?: boolean;
}

/** An attribute's name, and the mask of the zooms at which tiles carry it. */
export type Key = [name: string, zooms: number];

export interface Block extends Box {
  offset: number;
  rankOffset: number;
  features: number;
  paths: number;
  vertices: number;
  attributeBytes: number;
  /** Bit t is set when the block holds geometry type t. */
  types: number;
  /** Bit z is set when any of its features belongs at zoom z. */
  zooms: number;
  /** The sum of its paths' widths and heights, which says how many tiles they cross. */
  span: number;
  /** How far its lines and rings run east, west, north and south, added up. */
  length: number;
  /** Of its polygons. */
  area: number;
  /** Whether a tile may have to cut one of its polygons for MapLibre to draw it. */
  intricate: boolean;
  digest: string;
}

/** The words of a head. Those marked float are read through a Float32Array. */
export const Head = {
  left: 0,
  top: 1,
  right: 2,
  bottom: 3,
  /** The first vertex. The tile that holds it owns the feature, and so counts it. */
  anchorX: 4,
  anchorY: 5,
  /** Float: a polygon's area, or the longer side of another feature's box. */
  size: 6,
  /** Float from 0 up to 1, spread evenly among neighbours. A share p of features is those whose lot is below p. */
  lot: 7,
  /** The zoom mask, with `MULTIPART` and the geometry type above it. */
  zoomsAndType: 8,
  row: 9,
  paths: 10,
  vertices: 11,
  attributeBytes: 12,
  /** Float: the greater is the more important. -Infinity for a feature that has none. */
  priority: 13,
} as const;
export const HEAD_WORDS = 14;
export const TYPE_SHIFT = 28;
/** Set on a feature of several points, lines or polygons. */
export const MULTIPART = 1 << (TYPE_SHIFT - 1);
export const ZOOM_BITS = MULTIPART - 1;

/** Where a job's output goes. */
export interface Sink {
  /** Gives the offset at which the bytes were put. */
  write(bytes: Uint8Array): number;
}

/** Where each section of a block starts, in words, and the block's size in bytes. */
export function blockLayout(block: Pick<Block, "features" | "paths" | "vertices" | "attributeBytes">) {
  const pathSizes = HEAD_WORDS * block.features;
  const pathAreas = pathSizes + block.paths;
  const coords = pathAreas + block.paths;
  const attributes = coords + 2 * block.vertices;
  return { pathSizes, pathAreas, coords, attributes, bytes: 4 * attributes + block.attributeBytes };
}
