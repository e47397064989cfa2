import { range } from "d3-array";
import type { Feature, FeatureCollection, Geometry } from "geojson";
import type { LayerSpecification } from "maplibre-gl";
import type { Dataset } from "../data/dataset.js";
import { fetchJson } from "../data/fetch.js";
import { serveToMap } from "../data/protocol.js";
import type { Theme } from "../style/theme.js";
import { type Basemap, blankBasemap } from "./basemap.js";
import { type EarthShape, type PackedEarth, unpack } from "../data/earth.js";

const SOURCE = "natural-earth";

/** The built-in basemap for either theme. Its shapes come from `url` if there is one, and else from a module. */
export function naturalEarth(
  url: string | undefined,
  { projected, projection }: Dataset,
  lifetime: AbortSignal,
): (theme: Theme) => Basemap {
  const load = async () =>
    unpack(url ? await fetchJson<PackedEarth>(url, lifetime) : (await import("tilestage/map/natural-earth")).default);
  const data = serveToMap(async () => toGeoJson(await (projected ? projected.basemap(load) : load())), lifetime);
  const hasInsets = !!projection && projection.panels.length > 1;
  return (theme) => {
    // Its coasts are a kilometre or two out. Closer in they would put harbours out at sea, so all fades to land.
    const water = between([7.5, theme.water], [9.5, theme.land]);
    const ground = blankBasemap((projected && !hasInsets ? theme.paper : water) as never);
    const ifProjected = (...layers: LayerSpecification[]) => (projected ? layers : []);
    const overColor = theme.name === "light" ? "#eceeef" : "#30363d";
    return {
      ...ground,
      style: { sources: { [SOURCE]: { type: "geojson", data, maxzoom: 7, tolerance: 0.3 } } },
      below: [
        ...ground.below,
        ...ifProjected(
          layer("sea", "fill", { "fill-color": water, "fill-antialias": false }),
          layer("graticule", "line", {
            "line-color": theme.graticule,
            "line-width": 0.6,
            "line-opacity": between([6, 1], [8, 0]),
          }),
        ),
        layer("land", "fill", { "fill-color": theme.land }),
        layer("lakes", "fill", { "fill-color": water }),
        layer("states", "line", border(theme.border, 0.5, [7, 8.5])),
        layer("countries", "line", border(theme.border, 1, [7.5, 9.5])),
        ...ifProjected(layer("outline", "line", { "line-color": theme.border, "line-width": 1 })),
      ],
      // Drawn again over polygons, for as long as they are within a pixel or so of the data's own borders.
      borders: ["states", "countries"].map((kind) =>
        layer(kind, "line", border(overColor, 1.1, [4.5, 5.5]), `${kind}-over`),
      ),
      credits: [
        hasInsets
          ? "[US Census Bureau](https://www.census.gov/)"
          : "[Natural Earth](https://www.naturalearthdata.com/)",
      ],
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

function toGeoJson(shapes: EarthShape[]): FeatureCollection {
  const positionsOf = (path: ArrayLike<number>) => range(0, path.length, 2).map((at) => [path[at], path[at + 1]]);
  const features = shapes.map(({ kind, isArea, paths }): Feature => {
    const lines = paths.map(positionsOf);
    const geometry: Geometry = isArea
      ? { type: "Polygon", coordinates: lines.map((ring) => [...ring, ring[0]]) }
      : { type: "LineString", coordinates: lines[0] };
    return { type: "Feature", properties: { kind }, geometry };
  });
  return { type: "FeatureCollection", features };
}
