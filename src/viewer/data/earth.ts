import type { Square } from "../../core/projection/square.js";

/** What scripts/natural-earth.js writes. A path is x, y, then steps from each vertex to the next, in `unit` degrees. */
export interface PackedEarth {
  version: 1;
  unit: number;
  land: number[][][];
  lakes: number[][][];
  countries: number[][];
  states: number[][];
}

/** A polygon's rings or a line, each as longitude, latitude, longitude, latitude and so on. */
export interface EarthShape {
  kind: string;
  isArea: boolean;
  paths: ArrayLike<number>[];
}

export interface Projected {
  square: Square;
  /** The built-in basemap as map positions. `earth` gives it in degrees, and is not always needed. */
  basemap(earth: () => Promise<EarthShape[]>): Promise<EarthShape[]>;
}

export function unpack({ unit, land, lakes, countries, states }: PackedEarth): EarthShape[] {
  const path = (steps: number[]) => {
    const position = [0, 0];
    return steps.map((step, at) => (position[at & 1] += step) * unit);
  };
  const areas = Object.entries({ land, lakes }).flatMap(([kind, polygons]) =>
    polygons.map((rings) => ({ kind, isArea: true, paths: rings.map(path) })),
  );
  const lines = Object.entries({ countries, states }).flatMap(([kind, all]) =>
    all.map((steps) => ({ kind, isArea: false, paths: [path(steps)] })),
  );
  return [...areas, ...lines];
}
