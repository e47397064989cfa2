import { grow } from "../../../core/bytes/grow.js";
import type { Box } from "../../../core/geometry/box.js";
import { SHARED } from "../../../core/geometry/rank-for-zooms.js";
import type { RankedPaths } from "../../../core/geometry/ranked-paths.js";
import type { GeometryType } from "../../../core/geometry/shapes.js";
import { sortByKey } from "../../../core/geometry/sort.js";
import type { BlockReader } from "../../store/block-reader.js";
import { type Block, blockLayout, Head, HEAD_WORDS, TYPE_SHIFT } from "../../store/segment.js";
import type { PieceList, Pieces } from "../pieces.js";
import type { LayerSegment } from "../settings.js";

/** What a sieve says of a feature. Any number above 0 makes it a speck of that area. */
export const LEAVE = -1;
export const LOAD = 0;

const NEEDS_ATTRIBUTES = 1;
const NEEDS_GEOMETRY = 2;

export interface Wanted {
  box: Box;
  zooms: number;
  leastRank: number;
  /** Judges a feature of the block that the reader holds, by its head. */
  sieve?: { judge(index: number, layer: number): number };
}

/** Whether a feature's head puts it in a box at any of these zooms. */
export function headMeets(words: Uint32Array, head: number, box: Box, zooms: number): boolean {
  return (
    (words[head + Head.zoomsAndType] & zooms) !== 0 &&
    words[head + Head.left] <= box.right &&
    words[head + Head.right] >= box.left &&
    words[head + Head.top] <= box.bottom &&
    words[head + Head.bottom] >= box.top
  );
}

/**
 * Fills the pieces from the store. The loops over features read this one object's fields and plain numbers: blocks
 * and segments are made anew for each job, and code compiled for their shapes would not outlive it.
 */
export class Loader {
  private readonly pieces: Pieces;
  private reader!: BlockReader;
  private box!: Box;
  private sieve: Wanted["sieve"] = undefined;
  private zooms = 0;
  private leastRank = 0;
  private verdicts = new Float32Array(1024);
  private layer = 0;
  private firstId = NaN;
  private firstInSequence = 0;
  // Where the next feature's parts are in the block.
  private pathSize = 0;
  private pathArea = 0;
  private coord = 0;
  private rank = 0;
  private byte = 0;

  constructor(pieces: Pieces) {
    this.pieces = pieces;
  }

  /** Replaces the pieces with those that are wanted of the segments, and lists them in the order of the sources. */
  load(segments: LayerSegment[], reader: BlockReader, wanted: Wanted): PieceList {
    const { pieces } = this;
    const { features } = pieces;
    pieces.clear();
    this.reader = reader;
    ({ box: this.box, zooms: this.zooms, leastRank: this.leastRank, sieve: this.sieve } = wanted);
    this.firstInSequence = 0;
    for (const segment of segments) {
      features.attributes.useKeys(segment.keys);
      this.layer = segment.layer;
      this.firstId = segment.firstId ?? NaN;
      const first = features.count;
      for (const block of segment.blocks) this.loadBlock(segment, block);
      this.firstInSequence = Math.max(this.firstInSequence, greatest(features.sequence, first, features.count) + 1);
    }
    // So far each feature has one piece, of its own number.
    pieces.listed = grow(pieces.listed, pieces.count);
    sortByKey(features.sequence, pieces.count, pieces.listed);
    pieces.listedCount = pieces.count;
    return { start: 0, end: pieces.count };
  }

  private loadBlock(segment: LayerSegment, block: Block): void {
    this.reader.readHeads(segment, block);
    this.verdicts = grow(this.verdicts, block.features);
    const needs = this.judgeHeads(block.features);
    if (needs === 0) return;
    this.reader.readRest(segment, block, (needs & NEEDS_GEOMETRY) !== 0);
    const layout = blockLayout(block);
    this.pathSize = layout.pathSizes;
    this.pathArea = layout.pathAreas;
    this.coord = layout.coords;
    this.rank = block.features;
    this.byte = 4 * layout.attributes;
    this.loadFeatures(block.features);
  }

  private judgeHeads(count: number): number {
    const { box, zooms, sieve, layer, verdicts } = this;
    const { words } = this.reader;
    let needs = 0;
    for (let index = 0; index < count; index++) {
      const verdict = !headMeets(words, HEAD_WORDS * index, box, zooms)
        ? LEAVE
        : sieve
          ? sieve.judge(index, layer)
          : LOAD;
      verdicts[index] = verdict;
      needs |= verdict === LEAVE ? 0 : verdict === LOAD ? NEEDS_GEOMETRY : NEEDS_ATTRIBUTES;
    }
    return needs;
  }

  private loadFeatures(count: number): void {
    const { words } = this.reader;
    for (let index = 0, head = 0; index < count; index++, head += HEAD_WORDS) {
      if (this.verdicts[index] === LOAD) this.loadPaths(index);
      if (this.verdicts[index] !== LEAVE) this.endFeature(index);
      this.pathSize += words[head + Head.paths];
      this.pathArea += words[head + Head.paths];
      this.coord += 2 * words[head + Head.vertices];
      this.rank += words[head + Head.vertices];
      this.byte += words[head + Head.attributeBytes];
    }
  }

  private loadPaths(index: number): void {
    const { pieces } = this;
    const { paths } = pieces;
    const { words, floats, ranks } = this.reader;
    const type = (words[HEAD_WORDS * index + Head.zoomsAndType] >>> TYPE_SHIFT) as GeometryType;
    for (let path = 0, vertex = 0; path < words[HEAD_WORDS * index + Head.paths]; path++) {
      const size = words[this.pathSize + path];
      const first = paths.vertices;
      const loaded = paths.count;
      paths.reserve(size);
      paths.vertices = copyPath(words, this.coord + 2 * vertex, ranks, this.rank + vertex, size, this.leastRank, paths);
      const shared = ranks[index] === 1 && hasSharedVertex(paths.ranks, first, paths.vertices);
      paths.end(1, shared ? NaN : floats[this.pathArea + path]);
      if (!pieces.addPath(loaded, type, this.box)) paths.truncate(loaded);
      vertex += size;
    }
  }

  private endFeature(index: number): void {
    const { pieces, reader, byte } = this;
    const { features } = pieces;
    if (!pieces.endPiece(features.count, this.verdicts[index])) return;
    const head = HEAD_WORDS * index;
    features.add(reader, index, this.layer, this.firstInSequence);
    features.attributes.add(
      reader.bytes,
      byte,
      byte + reader.words[head + Head.attributeBytes],
      this.firstId + reader.words[head + Head.row],
    );
  }
}

function greatest(values: Uint32Array, start: number, end: number): number {
  let most = 0;
  for (let i = start; i < end; i++) most = Math.max(most, values[i]);
  return most;
}

/** Copies the vertices of at least this rank to the open path, and gives its end. */
function copyPath(
  words: Uint32Array,
  word: number,
  ranks: Uint8Array,
  first: number,
  size: number,
  leastRank: number,
  to: RankedPaths,
): number {
  const { coords, ranks: kept } = to;
  let count = to.vertices;
  for (let vertex = first; vertex < first + size; vertex++, word += 2) {
    coords[2 * count] = words[word];
    coords[2 * count + 1] = words[word + 1];
    kept[count] = ranks[vertex];
    // Without a branch, which could not be predicted.
    count += (leastRank - 1 - ranks[vertex]) >>> 31;
  }
  return count;
}

function hasSharedVertex(ranks: Uint8Array, start: number, end: number): boolean {
  for (let vertex = start; vertex < end; vertex++) if (ranks[vertex] === SHARED) return true;
  return false;
}
