import { POLYGON, type Shapes } from "../shapes.js";
import { boundsOf } from "./bounds.js";

/**
 * Makes each part one piece in the plane of longitude and latitude, with its west end from -180 up to 180. An edge
 * that jumps more than `jump` degrees goes the short way, so that a part across the antimeridian reaches past 180;
 * one of exactly 360 is meant to span the world. A ring round a pole is closed over it.
 * Changes `shapes.coords`.
 */
export function unwrapParts<S extends Shapes>(shapes: S, jump: number): S {
  const { partStarts, ringStarts, vertexStarts, coords } = shapes;
  const [west, , east] = boundsOf(coords);
  if (west >= -180 && east <= 180 && east - west <= jump) return shapes;

  /** By ring: the positions that close it over a pole. */
  const closures = new Map<number, number[]>();
  for (let feature = 0; feature < shapes.count; feature++) {
    for (let part = partStarts[feature]; part < partStarts[feature + 1]; part++) {
      // A shell starts east of the antimeridian, and its holes east of the shell's west end.
      let westLimit = -180;
      for (let ring = ringStarts[part]; ring < ringStarts[part + 1]; ring++) {
        const run = coords.subarray(2 * vertexStarts[ring], 2 * vertexStarts[ring + 1]);
        const round = followEdges(run, jump);
        const [least, south, most, north] = boundsOf(run);
        const polar = shapes.types[feature] === POLYGON && round !== 0;
        const start = polar ? Math.min(least, run[0] + round) : least;
        const isShell = ring === ringStarts[part];
        const stays = isShell && least >= -180 && most <= 180 && !polar;
        const shift = stays ? 0 : 360 * Math.ceil((westLimit - start) / 360 - 1e-12);
        if (shift !== 0) for (let at = 0; at < run.length; at += 2) run[at] += shift;
        if (isShell) westLimit = start + shift;
        const pole = south + north > 0 ? 90 : -90;
        if (polar) closures.set(ring, [run[0] + round, run[1], run[0] + round, pole, run[0], pole]);
      }
    }
  }
  return closures.size === 0 ? shapes : appendToRings(shapes, closures);
}

/** Takes out the jumps. Gives how far round the world the run has gone once it is back at its start. */
function followEdges(run: Float64Array, jump: number): number {
  const turn = (from: number, to: number) =>
    Math.abs(to - from) > jump && Math.abs(to - from) !== 360 ? -360 * Math.round((to - from) / 360) : 0;
  let shift = 0;
  let previous = run[0];
  for (let at = 2; at < run.length; at += 2) {
    shift += turn(previous, run[at]);
    previous = run[at];
    run[at] += shift;
  }
  return shift + turn(previous, run[0]);
}

function appendToRings<S extends Shapes>(shapes: S, additions: Map<number, number[]>): S {
  const coords = new Float64Array(shapes.coords.length + [...additions.values()].flat().length);
  const vertexStarts = new Uint32Array(shapes.vertexStarts.length);
  for (let ring = 0; ring < vertexStarts.length - 1; ring++) {
    const own = shapes.coords.subarray(2 * shapes.vertexStarts[ring], 2 * shapes.vertexStarts[ring + 1]);
    const added = additions.get(ring) ?? [];
    coords.set(own, 2 * vertexStarts[ring]);
    coords.set(added, 2 * vertexStarts[ring] + own.length);
    vertexStarts[ring + 1] = vertexStarts[ring] + (own.length + added.length) / 2;
  }
  return { ...shapes, coords, vertexStarts };
}
