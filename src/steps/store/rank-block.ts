import { grow } from "../../core/bytes/grow.js";
import { ANCHOR, rankLine, rankRing, SHARED } from "../../core/geometry/rank-for-zooms.js";
import { LINE, POINT } from "../../core/geometry/shapes.js";
import type { Marks } from "./junctions.js";
import { type Block, blockLayout, Head, HEAD_WORDS, TYPE_SHIFT } from "./segment.js";

let coords = new Float64Array(0);

/** A block's part of the rank file, from its words and the marks that were found for it. */
export function rankBlock(words: Uint32Array, block: Block, marks: Marks[]): Uint8Array {
  const layout = blockLayout(block);
  const result = new Uint8Array(block.features + block.vertices);
  const ranks = result.subarray(block.features);
  const followed = new Set<number>();
  for (const list of marks) {
    for (const mark of list) {
      if (mark & 1) ranks[mark >>> 1] = SHARED;
      else followed.add(mark >>> 1);
    }
  }
  coords = grow(coords, 2 * block.vertices);
  coords.set(words.subarray(layout.coords, layout.attributes));
  for (let feature = 0, path = layout.pathSizes, end = 0; feature < block.features; feature++) {
    const type = words[HEAD_WORDS * feature + Head.zoomsAndType] >>> TYPE_SHIFT;
    for (const lastPath = path + words[HEAD_WORDS * feature + Head.paths]; path < lastPath; path++) {
      const start = end;
      end += words[path];
      if (type === POINT) ranks.fill(ANCHOR, start, end);
      else if (type === LINE) rankLine(coords, ranks, start, end);
      else {
        // One junction alone is a corner that happens to touch another; a border has two, or is a whole ring.
        const shared = marks.length > 0 && (followed.has(start) || hasTwoJunctions(ranks, start, end));
        if (shared) result[feature] = 1;
        rankRing(coords, ranks, start, end, shared);
      }
    }
  }
  return result;
}

function hasTwoJunctions(ranks: Uint8Array, start: number, end: number): boolean {
  let junctions = 0;
  for (let vertex = start; vertex < end && junctions < 2; vertex++) if (ranks[vertex] === SHARED) junctions++;
  return junctions === 2;
}
