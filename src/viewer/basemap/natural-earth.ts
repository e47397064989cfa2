import type { Feature, FeatureCollection, Geometry, Position } from "geojson";
import type { LayerSpecification } from "maplibre-gl";
import { fetchJson } from "../data/fetch.js";
import { serveToMap } from "../data/protocol.js";
import type { Theme } from "../style/theme.js";
import { type Basemap, blankBasemap } from "./basemap.js";

/** What scripts/natural-earth.js writes. A path is x, y, then steps from each vertex to the next, in `unit` degrees. */
export interface PackedEarth {
  version: 1;
  unit: number;
  land: number[][][];
  lakes: number[][][];
  countries: number[][];
  states: number[][];
}

const SOURCE = "natural-earth";

/** The built-in basemap for either theme. Its shapes come from `url` if there is one, and else from a module. */
export function naturalEarth(url: string | undefined, lifetime: AbortSignal): (theme: Theme) => Basemap {
  const load = async () =>
    url ? fetchJson<PackedEarth>(url, lifetime) : (await import("tilestage/map/natural-earth")).default;
  const data = serveToMap(async () => unpack(await load()), lifetime);
  return (theme) => {
    // Its coasts are a kilometre or two out. Closer in they would put harbours out at sea, so all fades to land.
    const water = between([7.5, theme.water], [9.5, theme.land]);
    const ground = blankBasemap(water as never);
    const overColor = theme.name === "light" ? "#eceeef" : "#30363d";
    return {
      ...ground,
      style: { sources: { [SOURCE]: { type: "geojson", data, maxzoom: 7, tolerance: 0.3 } } },
      below: [
        ...ground.below,
        layer("land", "fill", { "fill-color": theme.land }),
        layer("lakes", "fill", { "fill-color": water }),
        layer("states", "line", border(theme.border, 0.5, [7, 8.5])),
        layer("countries", "line", border(theme.border, 1, [7.5, 9.5])),
      ],
      // Drawn again over polygons, for as long as they are within a pixel or so of the data's own borders.
      borders: ["states", "countries"].map((kind) =>
        layer(kind, "line", border(overColor, 1.1, [4.5, 5.5]), `${kind}-over`),
      ),
      credits: ["[Natural Earth](https://www.naturalearthdata.com/)"],
    };
  };
}

function layer(kind: string, type: "fill" | "line", paint: object, id = kind) {
  const filter = ["==", ["get", "kind"], kind];
  return { id: `basemap/${id}`, type, source: SOURCE, filter, paint } as LayerSpecification;
}

function between(...stops: [zoom: number, value: unknown][]) {
  return ["interpolate", ["linear"], ["zoom"], ...stops.flat()];
}

/** The paint of a border that fades out between two zooms. */
function border(color: string, width: number, [from, to]: [number, number]) {
  return {
    "line-color": color,
    "line-width": between([1, width / 3], [4.5, width]),
    "line-opacity": between([from, 1], [to, 0]),
  };
}

function unpack({ unit, land, lakes, countries, states }: PackedEarth): FeatureCollection {
  const path = (steps: number[]): Position[] => {
    const positions: Position[] = [];
    for (let index = 0, x = 0, y = 0; index < steps.length; index += 2)
      positions.push([(x += steps[index]) * unit, (y += steps[index + 1]) * unit]);
    return positions;
  };
  const feature = (kind: string, geometry: Geometry): Feature => ({ type: "Feature", properties: { kind }, geometry });
  const areas = Object.entries({ land, lakes }).flatMap(([kind, polygons]) =>
    polygons.map((rings) => feature(kind, { type: "Polygon", coordinates: rings.map(path) })),
  );
  const lines = Object.entries({ countries, states }).map(([kind, paths]) =>
    feature(kind, { type: "MultiLineString", coordinates: paths.map(path) }),
  );
  return { type: "FeatureCollection", features: [...areas, ...lines] };
}
