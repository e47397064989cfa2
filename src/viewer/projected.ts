// `tilestage/map/projected`: what only a map in another projection than Web Mercator needs, and so loads.
import unitedStates from "tilestage/map/united-states";
import { type Bounds, LINE, POLYGON } from "../core/geometry/shapes.js";
import { drawOn } from "../core/projection/draw.js";
import { Square } from "../core/projection/square.js";
import { isPolar, type MapProjection, type Panel } from "../core/projection/types.js";
import { type EarthShape, type Projected, unpack } from "./data/earth.js";

/** In metres: about a pixel at the zooms where the basemap fades. */
const TOLERANCE = 500;

export default async function openProjected(projection: MapProjection): Promise<Projected> {
  const square = await Square.open(projection);
  return {
    square,
    async basemap(earth) {
      const [main, ...insets] = projection.panels;
      // Insets lie where other countries would.
      const shapes = insets.length > 0 ? unpack(unitedStates) : [...frameOf(main), ...(await earth())];
      return shapes.flatMap((shape) =>
        drawOn(square, shape.paths, shape.isArea ? POLYGON : LINE, undefined, TOLERANCE).map((paths) => ({
          ...shape,
          paths,
        })),
      );
    },
  };
}

/** The sea, its outline and the graticule. */
function frameOf({ area, system }: Panel): EarthShape[] {
  const [west, south, east, north]: Bounds = area;
  const line = (kind: string, ...path: number[]) => ({ kind, isArea: false, paths: [path] });
  const ring = [west, south, east, south, east, north, west, north];
  const rim = north === 90 ? south : north;
  const polar = isPolar(system);
  const step = east - west > 300 ? 30 : 10;
  const every = (from: number, to: number, step: number) =>
    Array.from(
      { length: Math.ceil(to / step) - Math.floor(from / step) - 1 },
      (_, at) => (Math.floor(from / step) + at + 1) * step,
    );
  // Meridians stop short of a pole at which they would crowd.
  const [low, high] = polar ? [Math.max(south, -80), Math.min(north, 80)] : [south, north];
  return [
    { kind: "sea", isArea: true, paths: [ring] },
    polar ? line("outline", west, rim, east, rim) : line("outline", ...ring, west, south),
    ...every(west - +polar, east, step).map((x) => line("graticule", x, low, x, high)),
    ...every(south, north, polar ? 10 : step).map((y) => line("graticule", west, y, east, y)),
  ];
}
