/** A line or an open ring: longitude, latitude, longitude, latitude and so on. */
export type Path = number[];

export interface Unwrapped {
  path: Path;
  /** How many times a ring goes round the earth eastwards: 0 unless it surrounds a pole. */
  winding: number;
}

/** In degrees, an edge that jumps further than this crosses the antimeridian. */
export const JUMP = 350;
/** Further than this, it is no wrapped longitude, and means what it says. */
const BEYOND_A_TURN = 360.01;
const NOTHING = 1e-6;

/** The least and greatest longitude (0) or latitude (1). */
export function rangeOf(path: Path, axis: 0 | 1): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (let at = axis; at < path.length; at += 2) {
    least = Math.min(least, path[at]);
    most = Math.max(most, path[at]);
  }
  return [least, most];
}

export const shifted = (path: Path, turns: number): Path =>
  turns === 0 ? path : path.map((value, at) => (at & 1 ? value : value + 360 * turns));

/** Takes each edge that jumps further than `jump` the short way. */
export function unwrap(path: Path, closed: boolean, jump: number): Unwrapped {
  const turnsIn = (step: number) => (Math.abs(step) > jump ? -Math.round(step / 360) : 0);
  const out = path.slice();
  let turns = 0;
  for (let at = 2; at < path.length; at += 2) {
    turns += turnsIn(path[at] - path[at - 2]);
    out[at] += 360 * turns;
  }
  return { path: out, winding: closed ? turns + turnsIn(path[0] - path[path.length - 2]) : 0 };
}

/** As `unwrap`, for a path whose edges are straight on the map, and which may mean to span the world. */
export function unwrapDegrees(path: Path, closed: boolean): Unwrapped {
  const short = unwrap(path, closed, JUMP);
  const [west, east] = rangeOf(short.path, 0);
  // A parallel drawn from -180 to 180 would otherwise vanish.
  let deliberate = east - west < NOTHING;
  const latitudes = rangeOf(path, 1);
  for (let from = 0; from < path.length - (closed ? 0 : 2) && !deliberate; from += 2) {
    const span = Math.abs(path[(from + 2) % path.length] - path[from]);
    if (span > JUMP)
      deliberate = span > BEYOND_A_TURN || (closed && framesTheWorld(path, from, 360 - span, latitudes, short.winding));
  }
  return deliberate ? { path, winding: 0 } : short;
}

/**
 * Whether a ring's jumping edge is the top or bottom of a shape as wide as the world. Such an edge has the rest of the
 * ring on one side, and usually a leg along a meridian at each end, which the short way would fold into a spike:
 *
 *     │            │        ││
 *     └────────────┘   →    └┘
 *    -180         180       180
 */
function framesTheWorld(
  ring: Path,
  from: number,
  gap: number,
  [south, north]: [number, number],
  winding: number,
): boolean {
  const to = (from + 2) % ring.length;
  if (![ring[from + 1], ring[to + 1]].some((latitude) => latitude === south || latitude === north)) return false;
  const [before, after] = [legAt(ring, from, -2), legAt(ring, to, 2)];
  const height = Math.min(Math.abs(before), Math.abs(after));
  if (before * after > 0) return gap < NOTHING || winding !== 0 || (height >= 1 && height > 40 * gap);
  // With no legs it could be a ring round a pole, but those keep to high latitudes.
  return gap < NOTHING && winding !== 0 && south < north && south < 45 && north > -45;
}

/** How far north the ring runs along the meridian from a vertex, forwards or backwards. */
function legAt(ring: Path, start: number, step: number): number {
  let end = start;
  for (let count = 2; count < ring.length; count += 2) {
    const next = (end + step + ring.length) % ring.length;
    if (Math.abs(ring[next] - ring[start]) > NOTHING) break;
    end = next;
  }
  return ring[end + 1] - ring[start + 1];
}
