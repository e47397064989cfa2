import { POLYGON } from "../shapes.js";
import { boundsMeet } from "./bounds.js";
import type { Outline } from "./outline.js";
import { BOUNDARY, INSIDE, OUTSIDE, squaredDistanceToSegment } from "./segment.js";

export const PREDICATES = [
  "intersects",
  "within",
  "contains",
  "contains_properly",
  "covers",
  "crosses",
  "overlaps",
  "touches",
] as const;
export type Predicate = (typeof PREDICATES)[number];

/** Whether some place belongs to every one of the features, edges included. */
export function shareAPoint(...outlines: Outline[]): boolean {
  // What they share, if anything, has a point on the outline of one of them.
  return outlines.some((outline) => {
    const others = outlines.filter((other) => other !== outline);
    const slack = Math.max(...outlines.map((each) => each.slack));
    return somePiece(outline, others, (x, y) => others.every((other) => other.locate(x, y, slack) !== OUTSIDE));
  });
}

/** Whether "`feature` PREDICATE `polygon`" holds, as the Simple Features standard defines it. */
export function holds(predicate: Predicate, feature: Outline, polygon: Outline): boolean {
  if (predicate === "intersects") return shareAPoint(feature, polygon);
  const ours = placesIn(feature, polygon);
  const meets = (ours & (INSIDE | BOUNDARY)) !== 0;
  if (feature.type !== POLYGON) {
    if (predicate === "within") return (ours & (INSIDE | OUTSIDE)) === INSIDE;
    if (predicate === "crosses") return (ours & (INSIDE | OUTSIDE)) === (INSIDE | OUTSIDE);
    return predicate === "touches" && meets && !(ours & INSIDE);
  }
  const theirs = placesIn(polygon, feature);
  const shared = sharedEdges(feature, polygon);
  const insidesMeet = ((ours | theirs) & INSIDE) !== 0 || shared.sameSide;
  const sticksOut = (ours & OUTSIDE) !== 0 || (theirs & INSIDE) !== 0 || shared.oppositeSides;
  const leavesOut = (theirs & OUTSIDE) !== 0 || (ours & INSIDE) !== 0 || shared.oppositeSides;
  switch (predicate) {
    case "within":
      return insidesMeet && !sticksOut;
    case "contains":
    case "covers":
      return insidesMeet && !leavesOut;
    case "contains_properly":
      return theirs === INSIDE && !leavesOut;
    case "overlaps":
      return insidesMeet && sticksOut && leavesOut;
    case "touches":
      return meets && !insidesMeet;
    case "crosses":
      return false;
  }
}

/** Whether two polygons share some area, not only edges. */
export function insidesMeet(a: Outline, b: Outline): boolean {
  return ((placesIn(a, b) | placesIn(b, a)) & INSIDE) !== 0 || sharedEdges(a, b).sameSide;
}

/** Which of `INSIDE`, `BOUNDARY` and `OUTSIDE` of the polygon the outline visits, as bits. */
function placesIn(outline: Outline, polygon: Outline): number {
  const slack = Math.max(outline.slack, polygon.slack);
  let places = 0;
  somePiece(outline, [polygon], (x, y) => (places |= polygon.locate(x, y, slack)) === (INSIDE | BOUNDARY | OUTSIDE));
  return places;
}

/** Whether two polygons have a stretch of edge in common with both on one side of it, or one on each. */
function sharedEdges(a: Outline, b: Outline): { sameSide: boolean; oppositeSides: boolean } {
  const shared = { sameSide: false, oppositeSides: false };
  const slack = Math.max(a.slack, b.slack);
  const { edges } = b;
  somePiece(a, [b], (x, y, dx, dy) => {
    for (const at of dx || dy ? b.edgesBetween(y - slack, y + slack) : []) {
      if (squaredDistanceToSegment(x, y, edges[at], edges[at + 1], edges[at + 2], edges[at + 3]) > slack ** 2) continue;
      const agreement = dx * (edges[at + 2] - edges[at]) + dy * (edges[at + 3] - edges[at + 1]);
      shared.sameSide ||= agreement > 0;
      shared.oppositeSides ||= agreement < 0;
    }
    return false;
  });
  return shared;
}

/**
 * Cuts the outline wherever the others meet it, so that each piece is wholly inside, on or outside each of them. Tries
 * `test` on the ends of every piece, and on its middle with its direction.
 */
function somePiece(
  outline: Outline,
  others: Outline[],
  test: (x: number, y: number, dx: number, dy: number) => boolean,
): boolean {
  const { edges } = outline;
  for (let at = 0; at < edges.length; at += 4) {
    const [x, y, dx, dy] = [edges[at], edges[at + 1], edges[at + 2] - edges[at], edges[at + 3] - edges[at + 1]];
    const cuts = [0, 1];
    for (const other of others) addCuts(outline, at, other, cuts);
    cuts.sort((a, b) => a - b);
    const least = (64 * outline.slack) / Math.hypot(dx, dy);
    for (const [index, cut] of cuts.entries()) {
      if (test(x + cut * dx, y + cut * dy, 0, 0)) return true;
      const middle = (cut + cuts[index + 1]) / 2;
      if (middle - cut > least && test(x + middle * dx, y + middle * dy, dx, dy)) return true;
    }
  }
  return false;
}

/** Adds the places, from 0 to 1 along an edge, where the other's edges cross it or end on it. */
function addCuts(outline: Outline, at: number, other: Outline, cuts: number[]): void {
  const [x0, y0, x1, y1] = outline.edges.slice(at, at + 4);
  const [dx, dy] = [x1 - x0, y1 - y0];
  const [low, high] = [Math.min(y0, y1), Math.max(y0, y1)];
  if (!boundsMeet([Math.min(x0, x1), low, Math.max(x0, x1), high], other.bounds)) return;
  const slack = Math.max(outline.slack, other.slack);
  const { edges } = other;
  const add = (cut: number) => cut > 0 && cut < 1 && cuts.push(cut);
  for (const edge of other.edgesBetween(low - slack, high + slack)) {
    const [ax, ay, bx, by] = [edges[edge] - x0, edges[edge + 1] - y0, edges[edge + 2] - x0, edges[edge + 3] - y0];
    const [sideA, sideB] = [ay * dx - ax * dy, by * dx - bx * dy];
    if (squaredDistanceToSegment(ax, ay, 0, 0, dx, dy) <= slack ** 2) add((ax * dx + ay * dy) / (dx * dx + dy * dy));
    else if (sideA * sideB < 0) add((ax * by - ay * bx) / (sideB - sideA));
  }
}
