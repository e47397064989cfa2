import { grow } from "../../core/bytes/grow.js";
import type { Box } from "../../core/geometry/box.js";
import { hashPoint, PointTable } from "../../core/geometry/point-table.js";
import { POINT, POLYGON } from "../../core/geometry/shapes.js";
import type { BlockReader } from "./block-reader.js";
import { type Block, blockLayout, Head, HEAD_WORDS, type Segment, TYPE_SHIFT } from "./segment.js";

/**
 * A mark is a vertex's number in its block, doubled, plus 1 for a junction: a place that paths pass with different
 * neighbours. Simplifying keeps junctions, so the arcs between them come out the same in every path.
 *
 *     ───●───────●───      ● junctions
 *      A │   B   │ C
 *     ───●───────●───
 *
 * A mark without the 1 is the first vertex of a path that another runs along, such as an island in its hole.
 */
export type Marks = Uint32Array;

const FILTER_WORDS = 1 << 19;
/** Pairs of words: the hashes seen once, and those seen again. Nearly all lone vertices stop here, in cache. */
const filter = new Int32Array(FILTER_WORDS);
const points = new PointTable();

/** Per visit of a place that may be shared: x, y, a hash of its two neighbours, and its mark if it is a junction. */
let visits = new Uint32Array(1024);
let visitCount = 0;
/** Set below a visit's hash when it is its path's first vertex. */
const FIRST = 1;

/** The marks of the vertices within a box, for each block in turn. */
export function findJunctions(segments: Segment[], box: Box, reader: BlockReader): Marks[] {
  const blocks = segments.flatMap((segment) => segment.blocks.map((block) => ({ segment, block })));
  filter.fill(0);
  for (const { segment, block } of blocks) {
    reader.readShapes(segment, block);
    fillFilter(reader.words, blockLayout(block).coords, block.vertices, box);
  }
  visitCount = 0;
  const ends = blocks.map(({ segment, block }) => {
    reader.readShapes(segment, block);
    collectVisits(reader.words, block, box);
    return visitCount;
  });

  points.reset(visitCount);
  const ids = new Int32Array(visitCount);
  const neighbours = new Uint32Array(visitCount);
  // By place: 0 when visited once, 1 when shared, 2 for a junction.
  const states = new Uint8Array(visitCount);
  for (let visit = 0; visit < visitCount; visit++) {
    const known = points.count;
    const id = (ids[visit] = points.idOf(visits[4 * visit], visits[4 * visit + 1]));
    if (id === known) neighbours[id] = visits[4 * visit + 2] >>> 1;
    else states[id] = Math.max(states[id], neighbours[id] === visits[4 * visit + 2] >>> 1 ? 1 : 2);
  }
  return ends.map((end, index) => {
    const marks = [];
    for (let visit = ends[index - 1] ?? 0; visit < end; visit++) {
      const state = states[ids[visit]];
      if (state === 2) marks.push(visits[4 * visit + 3]);
      else if (state === 1 && visits[4 * visit + 2] & FIRST) marks.push(visits[4 * visit + 3] - 1);
    }
    return Uint32Array.from(marks);
  });
}

function fillFilter(words: Uint32Array, coords: number, vertices: number, { left, top, right, bottom }: Box): void {
  for (let at = coords; at < coords + 2 * vertices; at += 2) {
    if (words[at] < left || words[at] > right || words[at + 1] < top || words[at + 1] > bottom) continue;
    const hash = hashAt(words, at);
    const word = (hash >>> 5) & (FILTER_WORDS - 2);
    filter[word + 1] |= filter[word] & (1 << hash);
    filter[word] |= 1 << hash;
  }
}

function collectVisits(words: Uint32Array, block: Block, { left, top, right, bottom }: Box): void {
  const layout = blockLayout(block);
  let path = layout.pathSizes;
  let end = layout.coords;
  for (let head = 0; head < HEAD_WORDS * block.features; head += HEAD_WORDS) {
    const type = words[head + Head.zoomsAndType] >>> TYPE_SHIFT;
    for (const lastPath = path + words[head + Head.paths]; path < lastPath; path++) {
      const start = end;
      end += 2 * words[path];
      if (type === POINT) continue;
      for (let at = start; at < end; at += 2) {
        if (words[at] < left || words[at] > right || words[at + 1] < top || words[at + 1] > bottom) continue;
        const hash = hashAt(words, at);
        if ((filter[((hash >>> 5) & (FILTER_WORDS - 2)) + 1] & (1 << hash)) === 0) continue;
        const before = at > start ? hashAt(words, at - 2) : type === POLYGON ? hashAt(words, end - 2) : 0;
        const after = at + 2 < end ? hashAt(words, at + 2) : type === POLYGON ? hashAt(words, start) : 0;
        if (4 * visitCount === visits.length) visits = grow(visits, 8 * visitCount);
        visits[4 * visitCount] = words[at];
        visits[4 * visitCount + 1] = words[at + 1];
        visits[4 * visitCount + 2] = ((before + after) << 1) | (at === start ? FIRST : 0);
        visits[4 * visitCount++ + 3] = at - layout.coords + 1;
      }
    }
  }
}

function hashAt(words: Uint32Array, at: number): number {
  return hashPoint(words[at] | 0, words[at + 1] | 0);
}
