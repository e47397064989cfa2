import { grow } from "../bytes/grow.js";

/**
 * A vertex's rank is one byte: six steps for each doubling of the tolerance at which Douglas–Peucker would drop it.
 * Simplifying at any zoom is then one comparison per vertex, which may leave a polygon to be repaired. The two highest
 * ranks are never dropped.
 */
export const ANCHOR = 254;
/** A vertex where paths meet or part, or the anchor of a ring that another feature shares. */
export const SHARED = 255;

export const RANKS_PER_DOUBLING = 6;

const bits = new Int32Array(1);
const float = new Float32Array(bits.buffer);

/** From a squared distance. A float's exponent gives the doublings, and its mantissa the steps between. */
function rankOfSquare(squared: number): number {
  float[0] = squared;
  const rank = (((bits[0] >> 15) * 3) >> 8) - 3 * 127 + 36;
  return rank < 0 ? 0 : rank;
}

/** The least rank that stays at this tolerance. */
export function leastRank(tolerance: number): number {
  return tolerance === 0 ? 0 : Math.min(ANCHOR, rankOfSquare(tolerance * tolerance));
}

let ring = new Float64Array(0);
let ringRanks = new Uint8Array(0);
let stack = new Int32Array(96);

/** Ranks a line's vertices. Those already marked `SHARED` stay so. */
export function rankLine(coords: Float64Array, ranks: Uint8Array, start: number, end: number): void {
  ranks[start] ||= ANCHOR;
  ranks[end - 1] ||= ANCHOR;
  for (let first = start, last = start + 1; last < end; last++) {
    if (ranks[last] === 0) continue;
    rankArc(coords, ranks, first, last);
    first = last;
  }
}

/**
 * Ranks a ring's vertices. Ranks depend only on the arc between two pinned vertices, not on its direction or on where
 * the ring starts, so that two rings which share an arc simplify it alike.
 */
export function rankRing(coords: Float64Array, ranks: Uint8Array, start: number, end: number, shared: boolean): void {
  const anchor = anchorOf(coords, ranks, start, end);
  ranks[anchor] ||= shared ? SHARED : ANCHOR;
  const length = end - start;
  ring = grow(ring, 2 * length + 2);
  ringRanks = grow(ringRanks, length + 1);
  unrollRing(coords, ranks, start, end, anchor);
  rankLine(ring, ringRanks, 0, length + 1);
  copyRanks(0, ranks, anchor, end);
  copyRanks(end - anchor, ranks, start, anchor);
}

/** The first pinned vertex; or, with none, the one that comes first by position. */
function anchorOf(coords: Float64Array, ranks: Uint8Array, start: number, end: number): number {
  let anchor = start;
  for (let vertex = start; vertex < end; vertex++) {
    if (ranks[vertex] !== 0) return vertex;
    if (precedes(coords, vertex, anchor)) anchor = vertex;
  }
  return anchor;
}

/** Copies the ring as a line from its anchor back to its anchor. */
function unrollRing(coords: Float64Array, ranks: Uint8Array, start: number, end: number, anchor: number): void {
  for (let i = 0, vertex = anchor; i <= end - start; i++, vertex = vertex + 1 < end ? vertex + 1 : start) {
    ring[2 * i] = coords[2 * vertex];
    ring[2 * i + 1] = coords[2 * vertex + 1];
    ringRanks[i] = ranks[vertex];
  }
}

function copyRanks(from: number, ranks: Uint8Array, start: number, end: number): void {
  for (let vertex = start; vertex < end; vertex++) ranks[vertex] = ringRanks[from++];
}

function rankArc(coords: Float64Array, ranks: Uint8Array, start: number, end: number): void {
  // A closed arc keeps four corners, so that it has an area at any tolerance.
  const closed = coords[2 * start] === coords[2 * end] && coords[2 * start + 1] === coords[2 * end + 1];
  let height = 0;
  let first = start;
  let last = end;
  let ceiling = closed ? ANCHOR + 1 : ANCHOR - 1;
  for (;;) {
    while (last - first > 1) {
      const vertex = farthest(coords, first, last);
      ranks[vertex] = ceiling >= ANCHOR ? ANCHOR : Math.min(ceiling, rankOfSquare(farthestSquared[0]));
      ceiling = ceiling >= ANCHOR ? ceiling - 1 : ranks[vertex];
      if (last - vertex > 1) {
        if (height + 3 > stack.length) stack = grow(stack, height + 3);
        stack[height++] = vertex;
        stack[height++] = last;
        stack[height++] = ceiling;
      }
      last = vertex;
    }
    if (height === 0) return;
    ceiling = stack[--height];
    last = stack[--height];
    first = stack[--height];
  }
}

const farthestSquared = new Float64Array(1);

/** Beyond this many vertices, a lopsided split is avoided, as a spiral or a zigzag would take quadratic time. */
const LONG_ARC = 2048;

/** The vertex farthest from the segment between two others. Every step is the same for the reversed arc. */
function farthest(coords: Float64Array, first: number, last: number): number {
  const from = precedes(coords, first, last) ? first : last;
  const ax = coords[2 * from];
  const ay = coords[2 * from + 1];
  const width = coords[2 * (first + last - from)] - ax;
  const height = coords[2 * (first + last - from) + 1] - ay;
  const lengthSquared = width * width + height * height;
  const scale = lengthSquared || 1;
  const margin = last - first > LONG_ARC ? (last - first) >> 4 : 0;
  let best = first + 1;
  let most = -1;
  let mostInMargin = 0;
  for (let vertex = first + 1; vertex < last; vertex++) {
    const x = coords[2 * vertex] - ax;
    const y = coords[2 * vertex + 1] - ay;
    const along = x * width + y * height;
    const across = x * height - y * width;
    const beyond = along < 0 ? along : along > lengthSquared ? along - lengthSquared : 0;
    const distance = lengthSquared === 0 ? x * x + y * y : across * across + beyond * beyond;
    if (distance < most) continue;
    if (vertex - first <= margin || last - vertex <= margin) mostInMargin = Math.max(mostInMargin, distance);
    else if (distance > most || precedes(coords, vertex, best)) {
      most = distance;
      best = vertex;
    }
  }
  farthestSquared[0] = Math.max(most, mostInMargin) / scale;
  return best;
}

function precedes(coords: Float64Array, a: number, b: number): boolean {
  return coords[2 * a] < coords[2 * b] || (coords[2 * a] === coords[2 * b] && coords[2 * a + 1] < coords[2 * b + 1]);
}
