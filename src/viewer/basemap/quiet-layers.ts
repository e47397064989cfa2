import type { LayerSpecification } from "maplibre-gl";
import { textLayout, textPaint } from "../style/lettering.js";
import type { Theme } from "../style/theme.js";
import { type Basemap, blankBasemap } from "./basemap.js";

// Layer names of the Protomaps, OpenMapTiles and Shortbread schemas.
const LAND = /^(earth|land|countries)$/;
const WATER = /^(water|ocean|water_polygons|lakes)$/;
const BUILDINGS = /^buildings?$/;
const LINES = /^(roads|transportation|streets|boundary|boundaries|waterway)$/;
const PLACES = /^(places?|place_labels)$/;

/** A grey style for a vector archive that came without one. Layers of an unknown schema are drawn as outlines. */
export function quietLayers(source: string, names: string[], theme: Theme): Pick<Basemap, "below" | "labels"> {
  const draw = (layers: string[], type: string, rest: object) =>
    layers.map(
      (name) => ({ id: `basemap/${name}/${type}`, type, source, "source-layer": name, ...rest }) as LayerSpecification,
    );
  const matching = (pattern: RegExp) => names.filter((name) => pattern.test(name));
  const fill = (pattern: RegExp, color: string, opacity = 1) =>
    draw(matching(pattern), "fill", {
      filter: ["in", "Polygon", ["geometry-type"]],
      paint: { "fill-color": color, "fill-opacity": opacity },
    });
  const isKnown = matching(WATER).length > 0;
  const hasCoast = names.includes("earth") || (!isKnown && matching(LAND).length > 0);
  return {
    below: [
      ...blankBasemap(hasCoast ? theme.water : theme.land).below,
      ...fill(LAND, theme.land),
      ...fill(WATER, theme.water),
      ...fill(BUILDINGS, theme.border, 0.3),
      ...draw(isKnown ? matching(LINES) : names, "line", {
        paint: { "line-color": theme.border, "line-width": ["interpolate", ["linear"], ["zoom"], 8, 0.5, 17, 2] },
      }),
    ],
    labels: draw(matching(PLACES), "symbol", {
      layout: textLayout(["to-string", ["get", "name"]], 12, 16),
      paint: textPaint(theme.muted, theme.land),
    }),
  };
}
