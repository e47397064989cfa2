import { RADIANS, wrapLongitude } from "../../../core/crs/definition.js";
import type { Crs } from "../../../core/crs/index.js";
import type { Shapes } from "../../../core/geometry/shapes.js";
import type { Path } from "./unwrap-path.js";

/** Metres that an edge on the map may stray from its true course. */
const TOLERANCE = 1;
/** Metres. A shorter edge cannot stray that far anywhere on the map. */
const ALWAYS_STRAIGHT = 1000;
/** Metres. A longer edge can bend both ways, and so stray even though its middle does not. */
const NEVER_STRAIGHT = 100_000;
/** Degrees of longitude in one edge, so that its way round a pole is never in doubt. */
const WIDEST_STEP = 10;
const EARTH_RADIUS = 6378137;
const MAP_LIMIT = 85.06;

/** Adds vertices along edges that are straight in the source's projection and curved on the map. */
export interface Densify {
  needed(ring: number, closed: boolean): boolean;
  /** The ring in degrees, once the shapes' own coordinates have been transformed. */
  path(ring: number, closed: boolean): Path;
  /** False when no ring needs it. */
  any: boolean;
}

type Vertex = [x: number, y: number, longitude: number, latitude: number];

const mercatorY = (latitude: number) => Math.asinh(Math.tan(Math.max(-89, Math.min(89, latitude)) * RADIANS));

export function straysInMercator(
  [, , lonA, latA]: Vertex,
  [, , lonM, latM]: Vertex,
  [, , lonB, latB]: Vertex,
): boolean {
  if (Math.min(latA, latM, latB) > MAP_LIMIT || Math.max(latA, latM, latB) < -MAP_LIMIT) return false;
  const [xM, yM] = [wrapLongitude(lonM - lonA) * RADIANS, mercatorY(latM) - mercatorY(latA)];
  const [xB, yB] = [wrapLongitude(lonB - lonA) * RADIANS, mercatorY(latB) - mercatorY(latA)];
  return (Math.abs(xM * yB - yM * xB) / Math.hypot(xB, yB)) * EARTH_RADIUS * Math.cos(latM * RADIANS) > TOLERANCE;
}

export function straysInDegrees([, , lonA, latA]: Vertex, [, , lonM, latM]: Vertex, [, , lonB, latB]: Vertex): boolean {
  const narrowing = Math.cos(latM * RADIANS);
  const [xM, xB] = [lonM, lonB].map((longitude) => wrapLongitude(longitude - lonA) * narrowing);
  const [yM, yB] = [latM - latA, latB - latA];
  return (Math.abs(xM * yB - yM * xB) / Math.hypot(xB, yB)) * RADIANS * EARTH_RADIUS > TOLERANCE;
}

/** Gives a function to call on shapes while they are still in the source's units. */
export function createDensifier(crs: Crs, strays: typeof straysInMercator): (shapes: Shapes) => Densify {
  const metres = crs.metresPerUnit!;
  const longSquared = (ALWAYS_STRAIGHT / metres) ** 2;
  const position = new Float64Array(2);

  function bisect(a: Vertex, b: Vertex, between: Vertex[]): void {
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]) * metres;
    const x = (position[0] = (a[0] + b[0]) / 2);
    const y = (position[1] = (a[1] + b[1]) / 2);
    if (length < TOLERANCE) return;
    crs.toWgs84(position);
    const middle: Vertex = [x, y, position[0], position[1]];
    const step = Math.abs(wrapLongitude(middle[2] - a[2])) + Math.abs(wrapLongitude(b[2] - middle[2]));
    if (Number.isNaN(step) || Math.abs(middle[3]) > 90) return;
    if (length < NEVER_STRAIGHT && step < WIDEST_STEP && (length < ALWAYS_STRAIGHT || !strays(a, middle, b))) return;
    bisect(a, middle, between);
    between.push(middle);
    bisect(middle, b, between);
  }

  /** Always works from the same end, so that neighbours get the same vertices on the edge that they share. */
  function verticesBetween(a: Vertex, b: Vertex): Vertex[] {
    const between: Vertex[] = [];
    const forward = a[0] < b[0] || (a[0] === b[0] && a[1] < b[1]);
    bisect(forward ? a : b, forward ? b : a, between);
    return forward ? between : between.reverse();
  }

  return ({ coords, vertexStarts }) => {
    let source = coords;
    const isLong = (a: number, b: number) =>
      (source[2 * a] - source[2 * b]) ** 2 + (source[2 * a + 1] - source[2 * b + 1]) ** 2 > longSquared;
    const vertexAt = (at: number): Vertex => [source[2 * at], source[2 * at + 1], coords[2 * at], coords[2 * at + 1]];

    function needed(ring: number, closed: boolean): boolean {
      const last = vertexStarts[ring + 1] - 1;
      for (let vertex = vertexStarts[ring]; vertex < last; vertex++) if (isLong(vertex, vertex + 1)) return true;
      return closed && isLong(last, vertexStarts[ring]);
    }

    function path(ring: number, closed: boolean): Path {
      const [first, end] = [vertexStarts[ring], vertexStarts[ring + 1]];
      const out: Path = [];
      for (let vertex = first; vertex < end; vertex++) {
        out.push(coords[2 * vertex], coords[2 * vertex + 1]);
        const next = vertex + 1 < end ? vertex + 1 : closed ? first : vertex;
        if (any && isLong(vertex, next))
          for (const [, , longitude, latitude] of verticesBetween(vertexAt(vertex), vertexAt(next)))
            out.push(longitude, latitude);
      }
      return out;
    }

    let any = false;
    for (let ring = 0; ring + 1 < vertexStarts.length && !any; ring++) any = needed(ring, true);
    if (any) source = coords.slice();
    return { any, needed: (ring, closed) => any && needed(ring, closed), path };
  };
}
