import { wrapLongitude } from "../../../core/crs/definition.js";
import type { FeatureBatch } from "../../../core/features/batch.js";
import { skipFeatures } from "../../../core/features/select.js";
import { firstVertex, POINT, POLYGON, type Shapes } from "../../../core/geometry/shapes.js";
import { type Part, replaceParts, ringsOf } from "../replace-parts.js";
import { closePolygon } from "./close-polygon.js";
import type { Densify } from "./densify.js";
import { JUMP, type Path, rangeOf, shifted, unwrap, unwrapDegrees } from "./unwrap-path.js";

interface Settling {
  /** For a source whose edges curve on the map. */
  densify?: Densify;
  /** The latitude of the pole that the source's projection is centred on. */
  pole?: number;
  onOutOfRange?(feature: number): void;
}

const LONGITUDE_LIMIT = 540;
/** Rounding puts the edges of world maps a little outside them. */
const LONGITUDE_SLACK = 1e-7;
const LATITUDE_SLACK = 1e-3;

/**
 * Makes longitudes and latitudes fit for a plane map. Points are wrapped into ±180. Lines and rings are continuous and
 * may pass ±180, holes lie in their shell's turn, and a ring round a pole is closed over it. Features out of range are
 * skipped.
 */
export function settle(batch: FeatureBatch, settling: Settling = {}): FeatureBatch {
  const { densify } = settling;
  const jump = densify ? 180 : JUMP;
  if (!densify?.any && isPlain(batch.coords, 0, batch.coords.length, jump)) return batch;

  const outOfRange = new Set<number>();
  const redrawn = new Map<number, Part[]>();
  const { coords, partStarts, ringStarts, vertexStarts } = batch;
  for (let feature = 0; feature < batch.count; feature++) {
    const [start, end] = [2 * firstVertex(batch, feature), 2 * firstVertex(batch, feature + 1)];
    const type = batch.types[feature];
    const plain = isPlain(coords, start, end, jump);
    if (!plain && !bringInRange(coords, start, end, type === POINT)) {
      outOfRange.add(feature);
      settling.onOutOfRange?.(feature);
      continue;
    }
    if (type === POINT || (plain && !densify?.any)) continue;
    for (let part = partStarts[feature]; part < partStarts[feature + 1]; part++) {
      const [first, last] = [ringStarts[part], ringStarts[part + 1]];
      let needed = !plain && !isPlain(coords, 2 * vertexStarts[first], 2 * vertexStarts[last], jump);
      for (let ring = first; densify && ring < last && !needed; ring++) needed = densify.needed(ring, type === POLYGON);
      if (needed) redrawn.set(part, [redraw(batch, part, type === POLYGON, settling)]);
    }
  }
  const settled = replaceParts(batch, redrawn);
  return outOfRange.size === 0
    ? settled
    : skipFeatures(settled, (feature) => (outOfRange.has(feature) ? "out of range" : undefined));
}

/** Whether all the positions are in range, and too close together for an edge to jump. */
function isPlain(coords: Float64Array, start: number, end: number, jump: number): boolean {
  let west = 180;
  let east = -180;
  for (let at = start; at < end; at += 2) {
    const longitude = coords[at];
    if (!(Math.abs(longitude) <= 180 && Math.abs(coords[at + 1]) <= 90)) return false;
    if (longitude < west) west = longitude;
    if (longitude > east) east = longitude;
  }
  return east - west <= jump;
}

/** Wraps points and takes up rounding. False, with nothing changed, when a position is out of range. */
function bringInRange(coords: Float64Array, start: number, end: number, points: boolean): boolean {
  for (let at = start; at < end; at += 2) {
    // A track that circles the earth may count on past any limit, step by step.
    const continues = !points && at > start && Math.abs(coords[at] - coords[at - 2]) <= 180;
    if (!(Math.abs(coords[at + 1]) <= 90 + LATITUDE_SLACK && (continues || Math.abs(coords[at]) <= LONGITUDE_LIMIT)))
      return false;
  }
  for (let at = start; at < end; at += 2) {
    const beyond = Math.abs(coords[at]) - 180;
    if (beyond > 0 && beyond < LONGITUDE_SLACK) coords[at] = Math.sign(coords[at]) * 180;
    else if (points) coords[at] = wrapLongitude(coords[at]);
    coords[at + 1] = Math.max(-90, Math.min(90, coords[at + 1]));
  }
  return true;
}

function redraw(shapes: Shapes, part: number, closed: boolean, { densify, pole }: Settling): Path[] {
  const rings = ringsOf(shapes, part).map((ring, at) =>
    densify
      ? unwrap(densify.path(shapes.ringStarts[part] + at, closed), closed, 180)
      : unwrapDegrees(Array.from(ring), closed),
  );
  const paths = closed ? closePolygon(rings, pole) : [rings[0].path];
  const [west, east] = rangeOf(paths[0], 0);
  // The middle goes into the map's own turn, unless the path has gone round the earth and must keep its start there.
  const anchor = east - west > 360 ? paths[0][0] : (west + east) / 2;
  return paths.map((path) => shifted(path, Math.round((wrapLongitude(anchor) - anchor) / 360)));
}
