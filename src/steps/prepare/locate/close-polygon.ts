import { RADIANS } from "../../../core/crs/definition.js";
import { type Path, rangeOf, shifted, type Unwrapped } from "./unwrap-path.js";

/**
 * Makes a plane polygon of unwrapped rings. A ring round a pole is opened at the antimeridian and closed over the
 * pole, which is the nearer one unless `pole` gives its latitude. With such a hole too, the two bound a band.
 */
export function closePolygon([shell, ...holes]: Unwrapped[], pole: number | undefined): Path[] {
  const inner = shell.winding === 0 ? undefined : holes.find(({ winding }) => winding !== 0);
  const close = (ring: Unwrapped) => (ring.winding === 0 ? ring.path : cap(ring, pole));
  const outline = inner ? band(shell, inner) : close(shell);
  const [west, east] = shell.winding === 0 ? rangeOf(outline, 0) : [-180, 180];
  const placed = holes.filter((hole) => hole !== inner).flatMap((hole) => placeHole(close(hole), west, east));
  return [outline, ...placed];
}

/** The sine of the latitude, averaged over longitude: above 0 when the smaller cap is the northern one. */
function northness({ path, winding }: Unwrapped): number {
  let sum = 0;
  for (let at = 0; at < path.length; at += 2) {
    const next = (at + 2) % path.length;
    const step = path[next] - path[at] + (next === 0 ? 360 * winding : 0);
    sum += step * Math.sin(((path[at + 1] + path[next + 1]) / 2) * RADIANS);
  }
  return sum / (360 * winding);
}

function cap(ring: Unwrapped, pole = northness(ring) < 0 ? -90 : 90): Path {
  const open = openAtAntimeridian(ring, Math.sign(pole));
  return open.concat(open[open.length - 2], pole, -180, pole);
}

function band(one: Unwrapped, other: Unwrapped): Path {
  const towardsOther = northness(other) > northness(one) ? 1 : -1;
  return openAtAntimeridian(one, towardsOther).concat(reversed(openAtAntimeridian(other, -towardsOther)));
}

const reversed = (path: Path): Path => path.map((_, at) => path[path.length - 2 - at + 2 * (at & 1)]);

/**
 * The ring as a line eastwards from -180 to 180. It starts at its most northern (1) or southern (-1) crossing, from
 * which the meridian runs on without meeting the ring again.
 */
function openAtAntimeridian({ path, winding }: Unwrapped, side: number): Path {
  const ring = winding > 0 ? path : reversed(path);
  const turns = Math.abs(winding);
  const twice = ring.concat(shifted(ring, turns));
  const turnOf = (longitude: number) => Math.floor((longitude + 180) / 360);
  let best = { at: 0, turn: 0, latitude: -side * Infinity };
  for (let at = 0; at < ring.length; at += 2) {
    const [from, to] = [turnOf(twice[at]), turnOf(twice[at + 2])];
    if (from === to) continue;
    const turn = Math.max(from, to);
    const latitude = latitudeAt(360 * turn - 180, twice, at, at + 2);
    if (side * latitude > side * best.latitude) best = { at, turn, latitude };
  }
  const line = shifted(twice.slice(best.at + 2, best.at + 2 + ring.length), -best.turn);
  return [-180, best.latitude].concat(line, 360 * turns - 180, best.latitude);
}

/** Where an edge that is straight on the map meets a meridian. */
function latitudeAt(longitude: number, path: Path, from: number, to: number): number {
  const share = (longitude - path[from]) / (path[to] - path[from]);
  if (share === 0 || share === 1 || path[from + 1] === path[to + 1]) return path[(share === 0 ? from : to) + 1];
  const [a, b] = [from, to].map((at) => Math.asinh(Math.tan(path[at + 1] * RADIANS)));
  return Math.atan(Math.sinh(a + share * (b - a))) / RADIANS;
}

/** Moves a hole into its shell's turn. One across the seam of a shell as wide as the world shows on both sides. */
function placeHole(hole: Path, west: number, east: number): Path[] {
  const [left, right] = rangeOf(hole, 0);
  if (left >= west && right <= east) return [hole];
  const turns = Math.round((west + east - left - right) / 720);
  if (east - west < 360 - 1e-6) return [shifted(hole, turns)];
  const pieces = [-1, 0, 1].map((turn) => keepSide(keepSide(shifted(hole, turns + turn), west, 1), east, -1));
  return pieces.filter((piece) => piece.some((value, at) => !(at & 1) && value > west && value < east));
}

/** The part of a ring east (1) or west (-1) of a meridian. */
function keepSide(ring: Path, longitude: number, side: number): Path {
  const out: Path = [];
  for (let at = 0; at < ring.length; at += 2) {
    const next = (at + 2) % ring.length;
    const [here, there] = [side * (ring[at] - longitude), side * (ring[next] - longitude)];
    if (here >= 0) out.push(ring[at], ring[at + 1]);
    if (here * there < 0) out.push(longitude, latitudeAt(longitude, ring, at, next));
  }
  return out;
}
