// Puts lines and polygons on a projection's square: cut at each panel's edge, with their long edges bent.
import { overlaps } from "../geometry/antimeridian.js";
import { clipPath } from "../geometry/clip.js";
import { Paths } from "../geometry/paths.js";
import { boundsOf, boundsWithin, shiftBounds } from "../geometry/planar/bounds.js";
import { RankedPaths } from "../geometry/ranked-paths.js";
import { makeValid, mendPolygon } from "../geometry/repair/repair.js";
import { type Bounds, type GeometryType, LINE, POLYGON } from "../geometry/shapes.js";
import { converted, type OpenPanel, type Square } from "./square.js";
import { isPolar } from "./types.js";

/** A line, or a polygon's shell and holes, each as x, y, x, y and so on. A ring does not repeat its first vertex. */
type Rings = ArrayLike<number>[];

/** In degrees. A shorter edge strays by under a metre. A longer one can bend both ways, and be true in its middle. */
const [ALWAYS_STRAIGHT, NEVER_STRAIGHT] = [0.05, 5];
/** Cut rings are mended on a grid of so many units to a degree. */
const GRID = 2 ** 22;

const stack = new RankedPaths();
const [source, clipped, spare] = [new Paths(), new Paths(), new Paths()];

/**
 * What the map shows of a line or polygon, as map positions. Its edges are straight in degrees, and its longitudes
 * are continuous, so may pass ±180. `tolerance` is the most metres that an edge may stray from its course.
 */
export function drawOn(
  square: Square,
  rings: Rings,
  type: GeometryType,
  clip?: Bounds,
  tolerance = 10,
): Float64Array[][] {
  const box = boundsOf(rings[0] as Float64Array);
  const drawn: Float64Array[][] = [];
  for (const panel of square.panels) {
    for (const { window, shift } of windowsOn(panel, box, clip)) {
      for (const part of boundsWithin(box, window) ? [rings] : cut(rings, type, window))
        drawn.push(part.map((ring) => square.toPositions(bend(ring, type === POLYGON, shift, panel, tolerance))));
    }
  }
  return drawn;
}

/** The panel's area in each turn of the Earth where it meets the box, with the degrees that lead back from there. */
function windowsOn({ area, system }: OpenPanel, box: Bounds, clip?: Bounds): { window: Bounds; shift: number }[] {
  if (box[1] > area[3] || box[3] < area[1]) return [];
  if (isPolar(system) && !clip) return [{ window: [-Infinity, area[1], Infinity, area[3]], shift: 0 }];
  const windows = [];
  for (const shown of clip ? overlaps(area, clip) : [area]) {
    for (let turn = Math.ceil((box[0] - shown[2]) / 360); shown[0] + 360 * turn <= box[2]; turn++)
      windows.push({ window: shiftBounds(shown, 360 * turn), shift: -360 * turn });
  }
  const whole = windows.find(({ window }) => boundsWithin(box, window));
  return whole ? [whole] : windows;
}

function cut(rings: Rings, type: GeometryType, window: Bounds): Rings[] {
  const [left, top, right, bottom] = window.map((degrees) => degrees * GRID);
  source.clear();
  for (const ring of rings) {
    for (let at = 0; at < ring.length; at += 2)
      source.add(Math.round(ring[at] * GRID), Math.round(ring[at + 1] * GRID));
    source.end();
    const last = source.count - 1;
    if (type === POLYGON && source.area(last) < 0 === (last === 0)) source.reverse(last);
  }
  const whole = type === POLYGON && mendPolygon(source, spare) ? spare : source;
  clipped.clear();
  for (let path = 0; path < whole.count; path++) {
    stack.truncate(0);
    for (let at = 2 * whole.starts[path]; at < 2 * whole.starts[path + 1]; at += 2)
      stack.add(whole.coords[at], whole.coords[at + 1], 0);
    stack.end(1);
    clipPath(stack, 0, type, { left, top, right, bottom });
    for (let piece = 1; piece < stack.count; piece++) {
      for (let at = 2 * stack.starts[piece]; at < 2 * stack.starts[piece + 1]; at += 2)
        clipped.add(Math.round(stack.coords[at]), Math.round(stack.coords[at + 1]));
      clipped.end();
    }
  }
  // A cut ring may run to and fro along the window's edge, and once bent the two ways would not cancel.
  const valid = type === LINE ? clipped : makeValid(clipped, spare);
  const parts: Rings[] = [];
  for (let path = 0; path < valid.count; path++) {
    const ring = valid.coords
      .slice(2 * valid.starts[path], 2 * valid.starts[path + 1])
      .map((units, at) => Math.max(window[at & 1], Math.min(window[2 + (at & 1)], units / GRID)));
    if (type === LINE || valid.area(path) > 0) parts.push([ring]);
    else parts.at(-1)?.push(ring);
  }
  return parts;
}

/** A position in degrees, then in metres. */
type Vertex = [longitude: number, latitude: number, x: number, y: number];

function bend(ring: ArrayLike<number>, closed: boolean, shift: number, { forward }: OpenPanel, tolerance: number) {
  const metres = new Float64Array(ring.length);
  for (let at = 0; at < ring.length; at++) metres[at] = ring[at] + (at & 1 ? 0 : shift);
  forward(metres);
  const vertexAt = (at: number): Vertex => [ring[at] + shift, ring[at + 1], metres[at], metres[at + 1]];
  const out: number[] = [];

  // Halving gives the same vertices from either end, so neighbours keep the border that they share.
  function bisect(a: Vertex, b: Vertex, most: number): void {
    const span = Math.max(Math.abs(b[0] - a[0]), Math.abs(b[1] - a[1]));
    if (span < ALWAYS_STRAIGHT) return;
    const degrees = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
    const middle = [...degrees, ...converted(forward, degrees)] as Vertex;
    const [across, up] = [b[2] - a[2], b[3] - a[3]];
    const strays = Math.abs((middle[2] - a[2]) * up - (middle[3] - a[3]) * across) > most * Math.hypot(across, up);
    if (Number.isNaN(middle[2]) || (!strays && span < NEVER_STRAIGHT)) return;
    bisect(a, middle, most);
    out.push(middle[2], middle[3]);
    bisect(middle, b, most);
  }

  for (let at = 0; at < ring.length; at += 2) {
    if (Number.isNaN(metres[at])) continue;
    out.push(metres[at], metres[at + 1]);
    const next = at + 2 < ring.length ? at + 2 : closed ? 0 : at;
    const span = Math.max(Math.abs(ring[next] - ring[at]), Math.abs(ring[next + 1] - ring[at + 1]));
    // A short edge belongs to detailed data, which is seen from closer.
    if (span >= ALWAYS_STRAIGHT) bisect(vertexAt(at), vertexAt(next), tolerance * Math.min(1, 5 * span));
  }
  return Float64Array.from(out);
}
