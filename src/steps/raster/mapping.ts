// Between a raster's pixels and the map's square, which runs from 0 to 1 from its north-west corner.
import { inArea, RADIANS, wrapLongitude } from "../../core/crs/definition.js";
import { resolveCrs } from "../../core/crs/index.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { converted, Square } from "../../core/projection/square.js";
import type { MapProjection, Point } from "../../core/projection/types.js";
import { applyAffine, invertAffine } from "../../core/raster/placement.js";
import { periodOf } from "../prepare/place.js";
import type { Placed } from "./source.js";

/** In degrees. Most projections give some answer even for a place that they do not reach. */
const MOST_ROUND_TRIP_ERROR = 0.05;

export interface MapFrame {
  projection?: MapProjection;
  /** As `unwrapBox` gives it. */
  clip?: Bounds;
}

/** Each function changes x, y pairs in place, to NaN where there is no answer. */
export type Mapping = Awaited<ReturnType<typeof openMapping>>;

export const positionAt = (x: number, y: number): Point => [
  360 * (x - 0.5),
  Math.atan(Math.sinh(Math.PI * (1 - 2 * y))) / RADIANS,
];

export async function openMapping({ width, height, affine, crs }: Placed, { projection, clip }: MapFrame = {}) {
  const system = await resolveCrs(crs);
  const { toWgs84, fromWgs84 } = system;
  const square = projection && (await Square.open(projection));
  const inverse = invertAffine(affine);
  // A raster may run on past the edge of its system's world.
  const [middle] = applyAffine(affine, Float64Array.of(width / 2, height / 2));
  const period = periodOf(system);

  function toDegrees(coords: Float64Array): Float64Array {
    toWgs84(applyAffine(affine, coords));
    // The edge of a grid whose pixels are centred on a pole lies past it.
    for (let at = 1; at < coords.length; at += 2) coords[at] = Math.max(-90, Math.min(90, coords[at]));
    return coords;
  }

  function toMap(coords: Float64Array): Float64Array {
    toDegrees(coords);
    for (let at = 0; at < coords.length; at += 2) {
      const place: Point = [wrapLongitude(coords[at]), coords[at + 1]];
      const [across, up] = square ? (square.toMap(place) ?? [NaN, NaN]) : place;
      coords[at] = across / 360 + 0.5;
      coords[at + 1] = 0.5 - Math.asinh(Math.tan(up * RADIANS)) / (2 * Math.PI);
    }
    return coords;
  }

  function toPixels(coords: Float64Array): Float64Array {
    for (let at = 0; at < coords.length; at += 2) {
      const position = positionAt(coords[at], coords[at + 1]);
      const place = square ? square.placeAt(position) : position;
      const isShown = place && (!clip || inArea(clip, ...place));
      coords[at] = isShown ? place[0] : NaN;
      coords[at + 1] = isShown ? place[1] : NaN;
    }
    const places = coords.slice();
    fromWgs84(coords);
    const back = converted(toWgs84, coords);
    for (let at = 0; at < coords.length; at += 2) {
      const east = wrapLongitude(back[at] - places[at]) * Math.cos(places[at + 1] * RADIANS);
      if (!(Math.hypot(east, back[at + 1] - places[at + 1]) < MOST_ROUND_TRIP_ERROR)) coords[at] = NaN;
      else if (period) coords[at] += period * Math.round((middle - coords[at]) / period);
    }
    return applyAffine(inverse, coords);
  }

  return { width, height, toDegrees, toMap, toPixels };
}
