import { boundsMeet } from "./bounds.js";
import type { Outline } from "./outline.js";

/**
 * The area that two polygons share, found without building their intersection, so that no input can make it fail.
 *
 * A polygon is the sum of the strips to the left of its rising edges, less those to the left of its falling edges.
 * The shared area is therefore a signed sum, over pairs of edges, of what their two strips share:
 *
 *     |░░░░░░\   /
 *     |░░░░░░░\ /
 *     |░░░░░░░░X
 *     |░░░░░░░/ \
 */
export function overlapArea(a: Outline, b: Outline): number {
  if (!boundsMeet(a.bounds, b.bounds)) return 0;
  if (a.edges.length > b.edges.length) return overlapArea(b, a);
  const [edges, others] = [a.edges, b.edges];
  const left = a.bounds[0];
  let area = 0;
  for (let at = 0; at < edges.length; at += 4) {
    const rise = edges[at + 3] - edges[at + 1];
    if (rise === 0) continue;
    const slope = (edges[at + 2] - edges[at]) / rise;
    const bottom = Math.min(edges[at + 1], edges[at + 3]);
    const top = Math.max(edges[at + 1], edges[at + 3]);
    for (const other of b.edgesBetween(bottom, top)) {
      const low = Math.max(bottom, Math.min(others[other + 1], others[other + 3]));
      const high = Math.min(top, Math.max(others[other + 1], others[other + 3]));
      if (high <= low) continue;
      const otherRise = others[other + 3] - others[other + 1];
      const otherSlope = (others[other + 2] - others[other]) / otherRise;
      const width = meanOfLesser(
        edges[at] - left + slope * (low - edges[at + 1]),
        edges[at] - left + slope * (high - edges[at + 1]),
        others[other] - left + otherSlope * (low - others[other + 1]),
        others[other] - left + otherSlope * (high - others[other + 1]),
      );
      area += (rise > 0 === otherRise > 0 ? width : -width) * (high - low);
    }
  }
  return Math.max(area, 0);
}

/** The mean of the lesser of two straight lines, one from a0 to a1 and one from b0 to b1. */
function meanOfLesser(a0: number, a1: number, b0: number, b1: number): number {
  const start = Math.min(a0, b0);
  const end = Math.min(a1, b1);
  if (a0 < b0 === a1 < b1) return (start + end) / 2;
  const crossing = (a0 - b0) / (a0 - b0 - (a1 - b1));
  return (a0 + crossing * (a1 - a0) + crossing * start + (1 - crossing) * end) / 2;
}
