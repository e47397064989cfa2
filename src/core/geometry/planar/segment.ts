/** The square of the distance from a point to the segment from (x0, y0) to (x1, y1). */
export function squaredDistanceToSegment(x: number, y: number, x0: number, y0: number, x1: number, y1: number): number {
  const dx = x1 - x0;
  const dy = y1 - y0;
  const along = (x - x0) * dx + (y - y0) * dy;
  if (along <= 0) return (x - x0) ** 2 + (y - y0) ** 2;
  const length = dx * dx + dy * dy;
  if (along >= length) return (x - x1) ** 2 + (y - y1) ** 2;
  return ((y - y0) * dx - (x - x0) * dy) ** 2 / length;
}

export const OUTSIDE = 1;
export const BOUNDARY = 2;
export const INSIDE = 4;

/** How near two places must be to count as one, as a share of their coordinates: a few rounding errors. */
export const ROUNDING = 2 ** -49;

/** What a segment adds to the winding number round a point: 1 or -1 when it passes on the right, else 0. */
export function windingStep(x: number, y: number, x0: number, y0: number, x1: number, y1: number): number {
  if (y0 <= y === y1 <= y) return 0;
  const side = (x1 - x0) * (y - y0) - (x - x0) * (y1 - y0);
  if (y1 > y0) return side > 0 ? 1 : 0;
  return side < 0 ? -1 : 0;
}
