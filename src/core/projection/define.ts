// From a projection's name to the part of the Earth that it shows, and where on the square.
import { centreOf, type Definition, RADIANS, WGS84_DEFINITION, widthOf, wrapLongitude } from "../crs/definition.js";
import { resolveCrs } from "../crs/index.js";
import { TilestageError } from "../errors.js";
import { boundsOf } from "../geometry/planar/bounds.js";
import type { Bounds } from "../geometry/shapes.js";
import { METRES_PER_UNIT, WORLD } from "../grid/world.js";
import { suggest } from "../suggest.js";
import { converted, gridOver, openPanel } from "./square.js";
import { isPolar, type MapProjection, type Panel, type Point } from "./types.js";

const EQUATOR = WORLD * METRES_PER_UNIT;
const CODES = new Map([
  ["equal-earth", "EPSG:8857"],
  ["arctic", "EPSG:3413"],
  ["antarctic", "EPSG:3031"],
]);
const NAMES = ["mercator", ...CODES.keys(), "albers-usa", "auto"];
const SHOWS_WORLD = /^(eqearth|moll|robin|sinu|eck6|vandg|mill|eqc|cea|bonne|merc|webmerc)$/;
/** Degrees round a regional system's area of use, of which the widest that it can bear is drawn. */
const MARGINS = [60, 40, 25, 15, 8, 3, 0];

/** Each has Albers's projection with its own parallels, and its `centre` at so many kilometres from the middle. */
const UNITED_STATES: { area: Bounds; parallels: number[]; centre: Point; at: Point; scale?: number }[] = [
  { area: [-128, 23.5, -64, 50.5], parallels: [29.5, 45.5], centre: [-96, 38.7], at: [0, 0] },
  { area: [-190, 51, -129, 72], parallels: [55, 65], centre: [-154, 58.5], at: [-1900, -1300], scale: 0.35 },
  { area: [-161, 18.5, -154, 22.7], parallels: [8, 18], centre: [-157, 19.9], at: [-950, -1400] },
  // Puerto Rico and the Virgin Islands, Guam and the Northern Marianas, and American Samoa.
  { area: [-68.2, 17.4, -64.3, 18.8], parallels: [8, 18], centre: [-66, 18], at: [2000, -1450] },
  { area: [144.3, 13, 146.3, 20.8], parallels: [8, 18], centre: [145, 14], at: [-2650, -750] },
  { area: [-171.3, -14.8, -167.9, -10.8], parallels: [-18, -8], centre: [-170, -14.3], at: [500, -1600] },
];

/** Nothing for Web Mercator. */
export async function defineProjection(name: string): Promise<MapProjection | undefined> {
  if (name === "mercator") return undefined;
  if (name === "albers-usa") {
    const panels = UNITED_STATES.map(({ area, parallels: [lat_1, lat_2], centre: [lon_0, lat_0], at, scale = 1 }) => {
      const projection = { method: "aea", values: { lon_0, lat_0, lat_1, lat_2 } };
      const system = { name: "Albers equal area", datum: WGS84_DEFINITION.datum, projection, unit: 1 };
      return { system, area, scale, offset: [1000 * at[0], 1000 * at[1]] as Point };
    });
    return { version: 1, name, title: "Albers equal area for the United States, with insets", side: EQUATOR, panels };
  }
  const system = await systemOf(name);
  if (system.projection.method === "webmerc" && !system.projection.values.lon_0) return undefined;
  const bare: Panel = { system, area: [0, 0, 0, 0], scale: 1, offset: [0, 0] };
  const area = await areaOf(bare);
  const [left, bottom, right, top] = boundsOf(converted((await openPanel(bare)).forward, gridOver(area).flat()));
  // Rounded, because the last digits of a sine may differ between machines whose archives are to be joined.
  const offset = [left + right, bottom + top].map((twice) => 0 - Math.round(twice / 2000) * 1000) as Point;
  const side = Math.max(EQUATOR, Math.ceil(Math.max(right - left, top - bottom) / 1e5 + 1) * 1e5);
  const title = system.code ? `${system.name} (${system.code})` : system.name;
  return { version: 1, name, title, side, panels: [{ ...bare, area, offset }] };
}

/** In metres, with east to the right and north up. */
async function systemOf(name: string): Promise<Definition> {
  const refuse = (problem: string, meant?: string) => {
    const choices = `Name one of ${NAMES.join(", ")}, or a projected system's code, such as EPSG:3035.`;
    return new TilestageError("config", {
      place: "projection",
      problem,
      remedy: meant ? `Did you mean "${meant}"?` : choices,
    });
  };
  if (!CODES.has(name) && /^[a-z -]*$/i.test(name))
    throw refuse(`There is no projection called ${JSON.stringify(name)}.`, suggest(name, NAMES));
  const { definition, geographic } = await resolveCrs(CODES.get(name) ?? name).catch((error) => {
    throw error instanceof TilestageError ? refuse(error.details.problem) : error;
  });
  if (geographic) throw refuse(`${definition.name} is in degrees, and is no projection.`);
  return { ...definition, unit: 1, projection: { ...definition.projection, axes: undefined } };
}

async function areaOf(panel: Panel): Promise<Bounds> {
  const { system } = panel;
  const { method, values } = system.projection;
  const { lat_0 = 0, lon_0 = 0 } = values;
  const meridian = wrapLongitude(lon_0 + system.datum.primeMeridian);
  const rim = method === "gnom" ? 30 : 0;
  if (isPolar(system)) return lat_0 > 0 ? [-180, rim, 180, 90] : [-180, -90, 180, -rim];
  const top = method.endsWith("merc") ? 85 : 90;
  if (SHOWS_WORLD.test(method)) return [meridian - 180, -top, meridian + 180, top];

  const parallel = values.lat_0 ?? values.lat_1 ?? 0;
  const used = system.area ?? [meridian - 3, parallel - 3, meridian + 3, parallel + 3];
  const [middle] = centreOf(used);
  const half = widthOf(used) / 2;
  const centre = meridian + wrapLongitude(middle - meridian);
  const { forward, inverse } = await openPanel(panel);
  const areas = MARGINS.flatMap((margin) =>
    [90, 89].map((pole): Bounds => [
      Math.max(meridian - 179, centre - half - margin),
      Math.max(-pole, used[1] - margin),
      Math.min(meridian + 179, centre + half + margin),
      Math.min(pole, used[3] + margin),
    ]),
  );
  const isSound = (area: Bounds) => {
    const places = gridOver(area).flat();
    const metres = converted(forward, places);
    const back = converted(inverse, metres);
    const [left, bottom, right, top] = boundsOf(metres);
    const error = (at: number) =>
      at & 1 ? back[at] - places[at] : wrapLongitude(back[at] - places[at]) * Math.cos(places[at + 1] * RADIANS);
    return Math.max(right - left, top - bottom) < 0.6 * EQUATOR && places.every((_, at) => Math.abs(error(at)) < 1e-4);
  };
  return areas.find(isSound) ?? areas.at(-1)!;
}
