import { grow } from "../../bytes/grow.js";
import { Paths } from "../paths.js";
import type { Border } from "./border.js";
import type { Bands, Edges } from "./edges.js";

const rings = new Paths();
let firstOut = new Int32Array(0);
let nextOut = new Int32Array(0);
let walk = new Int32Array(0);
/** By point: where the walk left it, or -1. */
let visits = new Int32Array(0);
/** By edge: its ring, or one of these two. */
let ringOf = new Int32Array(0);
const UNSEEN = -1;
const WALKED = -2;
/** By ring: one of its edges. */
const sampleEdges: number[] = [];

/** Joins a border's edges into simple rings, and adds each shell to `out`, followed by its holes. */
export function traceRings(border: Border, edges: Edges, bands: Bands, out: Paths): boolean {
  const { from, kept } = border;
  const { count } = edges;
  firstOut = grow(firstOut, count).fill(-1, 0, count);
  visits = grow(visits, count).fill(-1, 0, count);
  ringOf = grow(ringOf, count).fill(UNSEEN, 0, count);
  nextOut = grow(nextOut, count);
  walk = grow(walk, count);
  for (let edge = 0; edge < count; edge++) {
    if (!kept[edge]) continue;
    nextOut[edge] = firstOut[from[edge]];
    firstOut[from[edge]] = edge;
  }
  rings.clear();
  sampleEdges.length = 0;
  for (let edge = 0; edge < count; edge++) {
    if (kept[edge] && ringOf[edge] === UNSEEN && !walkFrom(border, edge)) return false;
  }
  addShellsWithHoles(border, edges, bands, out);
  return true;
}

/**
 * Follows the border of one connected piece of the inside. Where the walk meets itself, the loop becomes a ring of
 * its own, because rings may touch each other but not themselves.
 */
function walkFrom(border: Border, start: number): boolean {
  const { from, to, points } = border;
  let length = 0;
  let edge = start;
  do {
    if (edge < 0 || ringOf[edge] !== UNSEEN) return false;
    ringOf[edge] = WALKED;
    visits[from[edge]] = length;
    walk[length++] = edge;
    const loopStart = visits[to[edge]];
    if (loopStart >= 0) {
      for (let i = loopStart; i < length; i++) {
        const point = from[walk[i]];
        rings.add(points.coords[2 * point], points.coords[2 * point + 1]);
        ringOf[walk[i]] = rings.count;
        visits[point] = -1;
      }
      rings.end();
      sampleEdges.push(edge);
      length = loopStart;
    }
    edge = tightestTurn(border, edge);
  } while (edge !== start);
  return length === 0;
}

/** The edge that follows this one with no outside between them. */
function tightestTurn({ from, to, points: { coords } }: Border, edge: number): number {
  const corner = to[edge];
  let best = firstOut[corner];
  if (best < 0 || nextOut[best] < 0) return best;
  const x = coords[2 * corner];
  const y = coords[2 * corner + 1];
  const inX = x - coords[2 * from[edge]];
  const inY = y - coords[2 * from[edge] + 1];
  let bestTurn = -Infinity;
  for (let out = best; out >= 0; out = nextOut[out]) {
    const outX = coords[2 * to[out]] - x;
    const outY = coords[2 * to[out] + 1] - y;
    const turn = Math.atan2(inX * outY - inY * outX, inX * outX + inY * outY);
    if (turn <= bestTurn) continue;
    bestTurn = turn;
    best = out;
  }
  return best;
}

function addShellsWithHoles(border: Border, edges: Edges, bands: Bands, out: Paths): void {
  const areas: number[] = [];
  const shells: number[] = [];
  for (let ring = 0; ring < rings.count; ring++) {
    areas.push(rings.area(ring));
    if (areas[ring] > 0) shells.push(ring);
  }
  // Each shell heads a linked list of its holes.
  const next = areas.map(() => -1);
  const odd = areas.map(() => false);
  for (let hole = rings.count - 1; hole >= 0; hole--) {
    if (areas[hole] >= 0) continue;
    let shell = shells.length === 1 ? shells[0] : -1;
    if (shell < 0) {
      // A hole belongs to the smallest shell that a ray from it crosses an odd number of times.
      const { crossed } = border;
      const count = bands.crossedLeftOf(edges, sampleEdges[hole], crossed);
      for (let i = 0; i < count; i++) if (ringOf[crossed[i]] >= 0) odd[ringOf[crossed[i]]] = !odd[ringOf[crossed[i]]];
      for (let i = 0; i < count; i++) {
        const ring = ringOf[crossed[i]];
        if (ring < 0 || !odd[ring]) continue;
        odd[ring] = false;
        if (areas[ring] > 0 && (shell < 0 || areas[ring] < areas[shell])) shell = ring;
      }
    }
    if (shell < 0) continue;
    next[hole] = next[shell];
    next[shell] = hole;
  }
  for (const shell of shells) for (let ring = shell; ring >= 0; ring = next[ring]) out.copy(rings, ring);
}
