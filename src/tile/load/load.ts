import type { Box } from "../../geometry/box.js";
import { grow } from "../../geometry/grow.js";
import { SHARED } from "../../geometry/rank.js";
import type { RankedPaths } from "../../geometry/ranked-paths.js";
import type { GeometryType } from "../../geometry/shapes.js";
import { sortByKey } from "../../geometry/sort.js";
import type { BlockReader } from "../../store/block-reader.js";
import { type Block, blockLayout, Head, HEAD_WORDS, TYPE_SHIFT } from "../../store/segment.js";
import type { PieceList, Pieces } from "../pieces.js";
import type { LayerSegment } from "../settings.js";

/** What a sieve says of a feature. Any number above 0 makes it a speck of that area. */
export const LEAVE = -1;
export const LOAD = 0;

export interface Wanted {
  box: Box;
  zooms: number;
  leastRank: number;
  /** Judges a feature of the block that the reader holds, by its head. */
  sieve?: (index: number, layer: number) => number;
}

let verdicts = new Float32Array(0);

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

/** Replaces the pieces with those that are wanted of the segments, and lists them in the order of the sources. */
export function loadPieces(pieces: Pieces, segments: LayerSegment[], reader: BlockReader, wanted: Wanted): PieceList {
  pieces.clear();
  const { features } = pieces;
  let firstInSequence = 0;
  for (const segment of segments) {
    features.attributes.useKeys(segment.keys);
    const first = features.count;
    for (const block of segment.blocks) {
      reader.readHeads(segment, block);
      const needs = judgeHeads(block, segment.layer, reader, wanted);
      if (needs === "nothing") continue;
      reader.readRest(segment, block, needs === "geometry");
      loadBlock(pieces, segment, block, reader, wanted, firstInSequence);
    }
    for (let feature = first; feature < features.count; feature++)
      firstInSequence = Math.max(firstInSequence, features.sequence[feature] + 1);
  }
  // So far each feature has one piece, of its own number.
  pieces.listed = grow(pieces.listed, pieces.count);
  sortByKey(features.sequence, pieces.count, pieces.listed);
  pieces.listedCount = pieces.count;
  return { start: 0, end: pieces.count };
}

function judgeHeads(block: Block, layer: number, { words }: BlockReader, { box, zooms, sieve }: Wanted) {
  verdicts = grow(verdicts, block.features);
  let any = false;
  let geometry = false;
  for (let index = 0; index < block.features; index++) {
    const verdict = !headMeets(words, HEAD_WORDS * index, box, zooms) ? LEAVE : sieve ? sieve(index, layer) : LOAD;
    verdicts[index] = verdict;
    any ||= verdict !== LEAVE;
    geometry ||= verdict === LOAD;
  }
  return geometry ? "geometry" : any ? "attributes" : "nothing";
}

function loadBlock(
  pieces: Pieces,
  segment: LayerSegment,
  block: Block,
  reader: BlockReader,
  wanted: Wanted,
  firstInSequence: number,
): void {
  const { words, floats, ranks } = reader;
  const { features, paths } = pieces;
  const layout = blockLayout(block);
  const { firstId = NaN } = segment;
  for (let index = 0, path = 0, vertex = 0, byte = 4 * layout.attributes; index < block.features; index++) {
    const head = HEAD_WORDS * index;
    if (verdicts[index] === LOAD) {
      const type = (words[head + Head.zoomsAndType] >>> TYPE_SHIFT) as GeometryType;
      for (let at = path, start = vertex; at < path + words[head + Head.paths]; at++) {
        const size = words[layout.pathSizes + at];
        const first = paths.vertices;
        paths.reserve(size);
        paths.vertices = copyPath(
          words,
          layout.coords + 2 * start,
          ranks,
          block.features + start,
          size,
          wanted.leastRank,
          paths,
        );
        const shared = ranks[index] === 1 && hasSharedVertex(paths.ranks, first, paths.vertices);
        const loaded = paths.count;
        paths.end(1, shared ? NaN : floats[layout.pathAreas + at]);
        if (!pieces.addPath(loaded, type, wanted.box)) paths.truncate(loaded);
        start += size;
      }
    }
    if (verdicts[index] !== LEAVE && pieces.endPiece(features.count, verdicts[index])) {
      features.add(reader, index, segment.layer, firstInSequence);
      features.attributes.add(
        reader.bytes,
        byte,
        byte + words[head + Head.attributeBytes],
        firstId + words[head + Head.row],
      );
    }
    path += words[head + Head.paths];
    vertex += words[head + Head.vertices];
    byte += words[head + Head.attributeBytes];
  }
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
