import { sum } from "../../core/figures.js";
import type { Place } from "./places.js";
import { MERCATOR_LIMIT, viewOf } from "./view.js";

/** Where a layer is, and the mean square metres of its features. */
export interface Spread {
  places: Place[];
  polygonArea: number;
}

/** Polygons of this many square metres are regions, which readers compare. Smaller ones are seen among streets. */
const LEAST_REGION = 5e7;
const MOST = 0.9;

/** The projections that suit the layers better than Web Mercator does, the best first. */
export function projectionsFor(layers: Spread[]): string[] {
  // Each layer weighs the same, as it does in the first view.
  const places = layers.flatMap((layer) => {
    const total = sum(layer.places.map(({ weight }) => weight));
    return layer.places.map(({ box, weight }) => ({ box, weight: weight / total }));
  });
  if (places.length === 0) return [];
  for (const [name, side] of [["arctic", 1] as const, ["antarctic", -1] as const])
    if (arePolar(places, side)) return [name, "equal-earth"];

  const regions = layers.flatMap((layer) => (layer.polygonArea >= LEAST_REGION ? layer.places : []));
  if (regions.length === 0) return [];
  const [west, south, east, north] = viewOf(regions).bounds;
  const inStates = ([x, y]: number[]) => x > -128 && x < -64 && y > 23.5 && y < 50.5;
  const states = regions.filter(({ box }) => inStates(box) && inStates(box.slice(2)));
  const [left, , right] = viewOf(states).bounds;
  if (shareOf(states, regions) > 0.7 && right - left > 35) return ["albers-usa", "equal-earth"];
  return east - west > 90 || north - south > 60 ? ["equal-earth"] : [];
}

const shareOf = (some: Place[], all: Place[]) =>
  sum(some.map(({ weight }) => weight)) / sum(all.map(({ weight }) => weight));

/** Whether most of the places are near one pole, and go far round it or past Mercator's edge. */
function arePolar(places: Place[], side: 1 | -1): boolean {
  const latitudes = ({ box }: Place) => [side * box[1], side * box[3]];
  const beyond = (latitude: number) => places.filter((place) => sum(latitudes(place)) / 2 > latitude);
  if (places.some((place) => Math.max(...latitudes(place)) > MERCATOR_LIMIT)) return shareOf(beyond(45), places) > MOST;
  const spansOver = (latitude: number, degrees: number) => {
    const [west, , east] = viewOf(beyond(latitude)).bounds;
    return shareOf(beyond(latitude), places) > MOST && east - west > degrees;
  };
  return spansOver(55, 120) || spansOver(60, 45);
}
