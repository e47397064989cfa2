import { grow } from "../../bytes/grow.js";
import { type Bands, Edges } from "./edges.js";

/** Rounds of splitting only where edges meet, before every edge is snapped to the grid points that it grazes. */
const GENTLE_ROUNDS = 4;
const MOST_ROUNDS = 12;

const buffers = [new Edges(), new Edges()];
// The points at which to split each edge, as linked lists.
let firstCut = new Int32Array(0);
let nextCut = new Int32Array(256);
let cutCoords = new Float64Array(512);
let cuts = 0;
let crossings = 0;

export interface Noded {
  edges: Edges;
  /** Whether any two edges crossed, rather than only touched. */
  crossed: boolean;
}

/**
 * Splits integer edges until they meet only at their ends, leaving `bands` built for the result.
 *
 * Rounding a crossing to the grid bends both edges, which can make new crossings. Snap rounding provably ends that,
 * but it also bends edges that cross nothing, and so parts them from their twins in a neighbouring polygon. It is
 * therefore the last resort. Gives nothing past `mostCrossings`, or if coordinates are too large to be exact.
 */
export function nodeEdges(edges: Edges, bands: Bands, mostCrossings: number): Noded | undefined {
  crossings = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    findCuts(edges, bands, false, mostCrossings);
    if (cuts === 0) return { edges, crossed: crossings > 0 };
    if (crossings > mostCrossings) break;
    if (round >= GENTLE_ROUNDS) {
      // Crossings join the search as edges of no length.
      for (let cut = 0; cut < cuts; cut++) {
        edges.add(cutCoords[2 * cut], cutCoords[2 * cut + 1], cutCoords[2 * cut], cutCoords[2 * cut + 1], 0, 1);
      }
      edges.fresh.fill(1, 0, edges.count);
      findCuts(edges, bands, true, Infinity);
    }
    const split = buffers[round & 1];
    splitAtCuts(edges, split);
    edges = split;
  }
  return undefined;
}

function findCuts(edges: Edges, bands: Bands, snap: boolean, mostCrossings: number): void {
  bands.build(edges);
  firstCut = grow(firstCut, edges.count).fill(-1, 0, edges.count);
  cuts = 0;
  const { coords, fresh } = edges;
  const { members, starts, keys, firstBands } = bands;
  for (let band = 0; band < bands.count && crossings <= mostCrossings; band++) {
    for (let i = starts[band], end = starts[band + 1]; i < end; i++) {
      const a = members[i];
      const right = bands.keyOf(Math.max(coords[4 * a], coords[4 * a + 2]));
      const top = Math.min(coords[4 * a + 1], coords[4 * a + 3]);
      const bottom = Math.max(coords[4 * a + 1], coords[4 * a + 3]);
      for (let j = i + 1; j < end && keys[members[j]] <= right; j++) {
        const b = members[j];
        // A pair is tested once, in the first band that holds both.
        if ((fresh[a] | fresh[b]) === 0 || (firstBands[a] !== band && firstBands[b] !== band)) continue;
        const y0 = coords[4 * b + 1];
        const y1 = coords[4 * b + 3];
        if ((y0 < top && y1 < top) || (y0 > bottom && y1 > bottom)) continue;
        if (snap) {
          cutAtPixel(coords, a, coords[4 * b], y0);
          cutAtPixel(coords, b, coords[4 * a], coords[4 * a + 1]);
        } else cutWhereTheyMeet(coords, a, b);
      }
    }
  }
}

function cutWhereTheyMeet(coords: Float64Array, first: number, second: number): void {
  const ax = coords[4 * first];
  const ay = coords[4 * first + 1];
  const bx = coords[4 * first + 2];
  const by = coords[4 * first + 3];
  const cx = coords[4 * second];
  const cy = coords[4 * second + 1];
  const dx = coords[4 * second + 2];
  const dy = coords[4 * second + 3];
  const sideC = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
  const sideD = (bx - ax) * (dy - ay) - (by - ay) * (dx - ax);
  if (sideC * sideD > 0) return;
  const sideA = (dx - cx) * (ay - cy) - (dy - cy) * (ax - cx);
  const sideB = (dx - cx) * (by - cy) - (dy - cy) * (bx - cx);
  if (sideC * sideD < 0 && sideA * sideB < 0) {
    const x = ax + Math.round(((bx - ax) * sideA) / (sideA - sideB));
    const y = ay + Math.round(((by - ay) * sideA) / (sideA - sideB));
    crossings++;
    addCut(first, x, y);
    addCut(second, x, y);
    return;
  }
  if (sideC === 0 && (cx - ax) * (cx - bx) + (cy - ay) * (cy - by) < 0) addCut(first, cx, cy);
  if (sideD === 0 && (dx - ax) * (dx - bx) + (dy - ay) * (dy - by) < 0) addCut(first, dx, dy);
  if (sideA === 0 && (ax - cx) * (ax - dx) + (ay - cy) * (ay - dy) < 0) addCut(second, ax, ay);
  if (sideB === 0 && (bx - cx) * (bx - dx) + (by - cy) * (by - dy) < 0) addCut(second, bx, by);
}

/** Cuts the edge at a grid point if it passes through the square of all points that round to it. */
function cutAtPixel(coords: Float64Array, edge: number, x: number, y: number): void {
  const ax = coords[4 * edge];
  const ay = coords[4 * edge + 1];
  const width = coords[4 * edge + 2] - ax;
  const height = coords[4 * edge + 3] - ay;
  if ((x - ax) * (x - ax - width) > 0 || (y - ay) * (y - ay - height) > 0) return;
  const side = 2 * (width * (y - ay) - height * (x - ax));
  // Of the square's corners, only the one with the least x and y belongs to it.
  if (Math.abs(side) < Math.abs(width) + Math.abs(height) || side === width - height) addCut(edge, x, y);
}

function addCut(edge: number, x: number, y: number): void {
  if (cuts === nextCut.length) {
    nextCut = grow(nextCut, cuts + 1);
    cutCoords = grow(cutCoords, 2 * nextCut.length);
  }
  cutCoords[2 * cuts] = x;
  cutCoords[2 * cuts + 1] = y;
  nextCut[cuts] = firstCut[edge];
  firstCut[edge] = cuts++;
}

function splitAtCuts({ coords, weights, count }: Edges, split: Edges): void {
  split.count = 0;
  for (let edge = 0; edge < count; edge++) {
    let x = coords[4 * edge];
    let y = coords[4 * edge + 1];
    const endX = coords[4 * edge + 2];
    const endY = coords[4 * edge + 3];
    if (firstCut[edge] >= 0) {
      for (const cut of cutsAlong(edge, endX - x, endY - y)) {
        const cutX = cutCoords[2 * cut];
        const cutY = cutCoords[2 * cut + 1];
        if (cutX !== x || cutY !== y) split.add(x, y, cutX, cutY, weights[edge], 1);
        x = cutX;
        y = cutY;
      }
    }
    if (x !== endX || y !== endY) split.add(x, y, endX, endY, weights[edge], firstCut[edge] >= 0 ? 1 : 0);
  }
}

function cutsAlong(edge: number, width: number, height: number): number[] {
  const found = [];
  for (let cut = firstCut[edge]; cut >= 0; cut = nextCut[cut]) found.push(cut);
  if (found.length === 1) return found;
  return found.sort(
    (a, b) => (cutCoords[2 * a] - cutCoords[2 * b]) * width + (cutCoords[2 * a + 1] - cutCoords[2 * b + 1]) * height,
  );
}
