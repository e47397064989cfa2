/** An edge then strays from its arc by 0.015% of the radius at most. */
const STEP = (2 * Math.PI) / 180;
const TURN = 2 * Math.PI;

/** The vertices of a circular string, in which each arc is given by its start, a point on it, and its end. */
export function straightenArcs(xy: number[]): number[] {
  const line = xy.slice(0, 2);
  let at = 0;
  for (; at + 6 <= xy.length; at += 4) {
    const [x0, y0, x1, y1, x2, y2] = xy.slice(at, at + 6);
    // Neighbours run along a shared arc in opposite directions, and must get the very same vertices.
    const backwards = x2 < x0 || (x2 === x0 && y2 < y0);
    const inner = backwards ? innerVertices(x2, y2, x1, y1, x0, y0).reverse() : innerVertices(x0, y0, x1, y1, x2, y2);
    line.push(...inner.flat(), x2, y2);
  }
  return line.concat(xy.slice(at + 2));
}

function innerVertices(x0: number, y0: number, x1: number, y1: number, x2: number, y2: number): number[][] {
  const [ax, ay, bx, by] = [x1 - x0, y1 - y0, x2 - x0, y2 - y0];
  const [a2, b2, cross] = [ax * ax + ay * ay, bx * bx + by * by, ax * by - ay * bx];
  const isCircle = b2 === 0 && a2 > 0;
  if (!isCircle && !(Math.abs(cross) > 1e-9 * Math.sqrt(a2 * b2))) return [[x1, y1]];
  // The centre, from the start.
  const cx = isCircle ? ax / 2 : (by * a2 - ay * b2) / (2 * cross);
  const cy = isCircle ? ay / 2 : (ax * b2 - bx * a2) / (2 * cross);
  const radius = Math.hypot(cx, cy);
  const start = Math.atan2(-cy, -cx);
  const anticlockwise = (Math.atan2(by - cy, bx - cx) - start + TURN) % TURN;
  const sweep = isCircle ? TURN : cross > 0 ? anticlockwise : anticlockwise - TURN;
  if (!Number.isFinite(sweep)) return [[x1, y1]];
  const steps = Math.max(2, Math.ceil(Math.abs(sweep) / STEP));
  return Array.from({ length: steps - 1 }, (_, step) => {
    const angle = start + (sweep * (step + 1)) / steps;
    return [x0 + cx + radius * Math.cos(angle), y0 + cy + radius * Math.sin(angle)];
  });
}
