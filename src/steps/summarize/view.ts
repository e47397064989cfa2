import { turnsToward } from "../../core/geometry/antimeridian.js";
import { emptyBounds, extendBounds, shiftBounds } from "../../core/geometry/planar/bounds.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import type { Summary } from "../../core/summary/types.js";
import type { Place } from "./places.js";

const RADIANS = Math.PI / 180;
export const MERCATOR_LIMIT = 85.051128;

/** The window that the zoom is chosen for, in tiles of 512 pixels. */
const WINDOW = { width: 2, height: 1.25 };
/** In degrees: the least that bounds span, and the least that a view does. */
const LEAST_SPAN = 0.00001;
const LEAST_VIEW = 0.002;
/** A view wider than this is a world map, which people expect with Greenwich in the middle. */
const WORLD_SPAN = 270;
/** Data whose bulk is wider than this is worldwide, and none of it is left out. */
const WORLDWIDE = 150;
/** The share of features that a view may leave out, and the zoom levels that each whole share must gain. */
const MOST_LEFT_OUT = 0.025;
const GAIN_PER_SHARE = 25;
/** For fewer zoom levels than this, nothing is left out. */
const LEAST_GAIN = 0.6;

/** Holds every place, within ±180 and the latitude limit, with some area. The world when there is no place. */
export function boundsOf(places: Place[], latitudeLimit: number): Bounds {
  return tidy(plainBox(places), LEAST_SPAN, 180, latitudeLimit);
}

/** Frames the bulk of the places, the short way round if the map `wraps`. */
export function viewOf(places: Place[], { wraps = true, latitudeLimit = MERCATOR_LIMIT } = {}): Summary["view"] {
  const bulk = bulkOf(places);
  const [short, plain] = [shortBox(bulk), plainBox(bulk)];
  const span = short[2] - short[0];
  const crosses = wraps && span <= WORLD_SPAN && span < plain[2] - plain[0] && short[2] > 180;
  const bounds = tidy(crosses ? short : plain, LEAST_VIEW, crosses ? 540 : 180, latitudeLimit);
  const longitude = (bounds[0] + bounds[2]) / 2;
  const latitude = Math.atan(Math.sinh(((mercator(bounds[1]) + mercator(bounds[3])) / 2) * RADIANS)) / RADIANS;
  return {
    center: [round(longitude + turnsToward(longitude, 0)), round(latitude)],
    zoom: Math.floor(100 * zoomToFit(bounds)) / 100,
    bounds,
  };
}

/** Takes places from the middle outwards, and stops early where the few that remain would cost a much wider view. */
function bulkOf(places: Place[]): Place[] {
  let [total, sines, cosines, northings] = [0, 0, 0, 0];
  for (const { box, weight } of places) {
    total += weight;
    sines += weight * Math.sin(((box[0] + box[2]) / 2) * RADIANS);
    cosines += weight * Math.cos(((box[0] + box[2]) / 2) * RADIANS);
    northings += weight * mercator((box[1] + box[3]) / 2);
  }
  const [x, y] = [Math.atan2(sines, cosines) / RADIANS, northings / total];
  const outwards = places
    .map((place) => {
      const [west, south, east, north] = place.box;
      const shift = turnsToward((west + east) / 2, x);
      const across = Math.max(x - west - shift, east + shift - x) / WINDOW.width;
      const up = Math.max(y - mercator(south), mercator(north) - y) / WINDOW.height;
      return { place, shift, distance: Math.max(across, up) };
    })
    .sort((a, b) => a.distance - b.distance);

  const frame = emptyBounds();
  let best = { count: places.length, score: -Infinity, zoom: 0 };
  let leftOut = 1;
  for (const [i, { place, shift }] of outwards.entries()) {
    extendBounds(frame, shiftBounds(place.box, shift));
    leftOut -= place.weight / total;
    if (leftOut > MOST_LEFT_OUT) continue;
    const zoom = zoomToFit(frame);
    const score = zoom - GAIN_PER_SHARE * leftOut;
    if (score >= best.score) best = { count: i + 1, score, zoom };
  }
  const showsWorld = best.zoom < zoomToFit([0, 0, WORLDWIDE, 0]);
  if (showsWorld || best.zoom - zoomToFit(frame) < LEAST_GAIN) return places;
  return outwards.slice(0, best.count).map(({ place }) => place);
}

/** The box within ±180, which is as wide as the world when a shape crosses the antimeridian. */
function plainBox(places: Place[]): Bounds {
  if (places.length === 0) return [-180, -90, 180, 90];
  const box = emptyBounds();
  for (const place of places) extendBounds(box, place.box);
  return box[0] < -180.000001 || box[2] > 180.000001 ? [-180, box[1], 180, box[3]] : box;
}

/** The box that leaves out the widest gap in longitude. Its west is within ±180. */
function shortBox(places: Place[]): Bounds {
  const [, south, , north] = plainBox(places);
  const spans = places
    .map(({ box: [west, , east] }) => (west < -180 ? [west + 360, east + 360] : [west, east]))
    .sort((a, b) => a[0] - b[0]);
  let reached = spans.reduce((most, [, east]) => Math.max(most, east), -Infinity) - 360;
  let [widest, box]: [number, Bounds] = [0, [-180, south, 180, north]];
  for (const [west, east] of spans) {
    if (west - reached > widest) [widest, box] = [west - reached, [west, south, reached + 360, north]];
    reached = Math.max(reached, east);
  }
  return box;
}

function zoomToFit([west, south, east, north]: Bounds): number {
  const tileDegrees = Math.max(
    Math.max(LEAST_VIEW, east - west) / WINDOW.width,
    (mercator(north) - mercator(south)) / WINDOW.height,
  );
  return Math.max(0, Math.log2(360 / tileDegrees));
}

/** Northing in degrees of the equator. */
function mercator(latitude: number): number {
  return Math.asinh(Math.tan(Math.max(-MERCATOR_LIMIT, Math.min(MERCATOR_LIMIT, latitude)) * RADIANS)) / RADIANS;
}

/** Within the limits, at least `least` across, and rounded outwards. */
function tidy(box: Bounds, least: number, eastLimit: number, latitudeLimit: number): Bounds {
  const [west, east] = widen(box[0], box[2], least, -180, eastLimit);
  const [south, north] = widen(box[1], box[3], least, -latitudeLimit, latitudeLimit);
  return [west, south, east, north];
}

function widen(from: number, to: number, least: number, floor: number, ceiling: number): [number, number] {
  const margin = Math.max(0, least - (to - from)) / 2;
  const low = Math.max(floor, Math.min(ceiling - least, from - margin));
  const high = Math.min(ceiling, Math.max(floor + least, to + margin));
  return [round(low) > low ? round(low - 1e-6) : round(low), round(high) < high ? round(high + 1e-6) : round(high)];
}

function round(degrees: number): number {
  return Math.round(degrees * 1e6) / 1e6 + 0;
}
