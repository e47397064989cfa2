import { ANCHOR } from "../../core/geometry/rank-for-zooms.js";
import type { FileReader } from "./files.js";
import { type Block, blockLayout, Head, HEAD_WORDS, type Segment, ZOOM_BITS } from "./segment.js";

/** One block at a time, in buffers that are reused. See segment.ts for the layout. */
export class BlockReader {
  bytes = new Uint8Array(0);
  words = new Uint32Array(0);
  floats = new Float32Array(0);
  /** One byte per feature, then one per vertex. */
  ranks = new Uint8Array(0);
  private readonly files: FileReader;

  constructor(files: FileReader) {
    this.files = files;
  }

  /** Reads the heads, and whether each feature shares a border. */
  readHeads(segment: Segment, block: Block): void {
    this.read(segment, block, 0, 4 * HEAD_WORDS * block.features);
    for (let at = 0; segment.isLimited && at < block.features; at++)
      this.words[HEAD_WORDS * at + Head.zoomsAndType] &= block.zooms | ~ZOOM_BITS;
    this.readRanks(segment, block, block.features);
  }

  /** Reads heads and geometry, but no ranks. */
  readShapes(segment: Segment, block: Block): void {
    this.read(segment, block, 0, 4 * blockLayout(block).attributes);
  }

  /** Reads what `readHeads` left: the attributes, and the geometry with its ranks if asked. */
  readRest(segment: Segment, block: Block, geometry: boolean): void {
    const layout = blockLayout(block);
    this.read(segment, block, 4 * (geometry ? layout.pathSizes : layout.attributes), layout.bytes);
    if (geometry) this.readRanks(segment, block, block.features + block.vertices);
  }

  private read(segment: Segment, block: Block, start: number, end: number): void {
    const { bytes } = blockLayout(block);
    if (bytes > this.bytes.length) {
      this.words = new Uint32Array(Math.ceil(bytes / 3));
      this.floats = new Float32Array(this.words.buffer);
      this.bytes = new Uint8Array(this.words.buffer);
    }
    this.files.read(segment.file, block.offset + start, this.bytes, start, end);
  }

  private readRanks(segment: Segment, block: Block, count: number): void {
    if (count > this.ranks.length) this.ranks = new Uint8Array(count + (count >> 2));
    if (segment.rankFile) this.files.read(segment.rankFile, block.rankOffset, this.ranks, 0, count);
    else this.ranks.fill(0, 0, block.features).fill(ANCHOR, block.features, count);
  }
}
