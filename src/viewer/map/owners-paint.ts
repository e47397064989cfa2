import type { Map as MapLibreMap } from "maplibre-gl";
import type { State } from "../state.js";
import { type Part, partId } from "./data-layers.js";

const MAIN_COLOR = { polygon: /^fill.*-color$/, line: /^line-color$/, point: /^circle-color$/ };

/** The parts that a paint property is for. A polygon's outline takes `line-` properties. */
function partsOf(property: string): Part[] {
  if (property.startsWith("fill-extrusion-")) return ["extrusion"];
  if (property.startsWith("fill-")) return ["fill"];
  if (property.startsWith("line-")) return ["line", "outline"];
  return property.startsWith("text-") ? ["label", "name"] : ["point", "peak"];
}

/** Set one by one: a mistake in the owner's paint then costs that property, and not the whole style. */
export function applyOwnersPaint(map: MapLibreMap, state: State): void {
  for (const [layer, { colorBy }] of state.layers) {
    // Once a visitor picks an attribute, the legend describes the viewer's colours, so those must show.
    const isRecolored = colorBy !== "" && colorBy !== layer.style.colorBy;
    for (const [property, value] of Object.entries(layer.style.paint ?? {})) {
      if (isRecolored && MAIN_COLOR[layer.shape].test(property)) continue;
      for (const id of partsOf(property).map((part) => partId(layer, part))) {
        try {
          if (map.getLayer(id)) map.setPaintProperty(id, property as "fill-color", value as string);
        } catch {
          console.warn(`tilestage-map: ${property} is not a paint property.`);
        }
      }
    }
  }
}
