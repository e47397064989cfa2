import type { LayerSpecification, Map as MapLibreMap, StyleSpecification } from "maplibre-gl";
import type { Basemap } from "../basemap/basemap.js";
import type { Tileset } from "../data/tileset.js";
import type { State } from "../state.js";
import { dataLayers, ownersPaint, type Part, PARTS, SOURCE } from "./data-layers.js";
import type { Theme } from "./theme.js";

/** The whole style: the basemap's ground, the data, then the basemap's labels. */
export function mapStyle(tileset: Tileset, state: State, theme: Theme, basemap: Basemap): StyleSpecification {
  const layers = [...state.layers.keys()];
  const drawn = layers.map((layer) => dataLayers(layer, state, theme, basemap.detailed));
  const parts = (names: readonly Part[]) => names.flatMap((name) => drawn.flatMap((each) => each.get(name) ?? []));
  const firstLine = PARTS.indexOf("line");
  const promoteId = Object.fromEntries(
    layers.flatMap(({ name, idAttribute }) => (idAttribute ? [[name, idAttribute]] : [])),
  );
  // Even an empty `promoteId` would take the place of every id in the tiles.
  const promotes = Object.keys(promoteId).length > 0;
  const hasAreas = [...state.layers].some(
    ([layer, { visible, colorBy }]) => visible && colorBy && layer.shape === "polygon",
  );
  const isRaster = tileset.source.type === "raster";
  const image: LayerSpecification[] = isRaster ? [{ id: `${SOURCE}/image`, type: "raster", source: SOURCE }] : [];
  return {
    ...basemap.style,
    version: 8,
    projection: { type: state.globe ? "globe" : "mercator" },
    transition: { duration: 0 },
    light: { anchor: "viewport", intensity: 0.25, position: [1.15, 210, 30] },
    sources: { ...basemap.style.sources, [SOURCE]: { ...tileset.source, ...(promotes && { promoteId }) } },
    layers: [
      ...basemap.below,
      ...image,
      ...parts(PARTS.slice(0, firstLine)),
      ...(hasAreas && !state.extrude ? basemap.borders : []),
      ...parts(PARTS.slice(firstLine)),
      ...basemap.labels,
    ],
  };
}

/** Changes a loaded map from one of our styles to the next, keeping the sources and layers that the page added. */
export function changeStyle(map: MapLibreMap, previous: StyleSpecification, next: StyleSpecification): void {
  const ours = new Set(previous.layers.map(({ id }) => id));
  map.setStyle(next, {
    transformStyle(current = previous) {
      const layers = [...next.layers];
      let before = layers.length;
      for (const layer of current.layers.toReversed()) {
        const index = layers.findIndex(({ id }) => id === layer.id);
        if (index >= 0) before = index;
        else if (!ours.has(layer.id)) layers.splice(before, 0, layer);
      }
      const added = Object.entries(current.sources).filter(([id]) => !(id in previous.sources));
      return { ...next, sources: { ...Object.fromEntries(added), ...next.sources }, layers };
    },
  });
}

/** Set one by one: a mistake in the owner's paint then costs that property, and not the whole style. */
export function applyOwnersPaint(map: MapLibreMap, state: State): void {
  for (const [id, property, value] of [...state.layers.keys()].flatMap((layer) => ownersPaint(layer, state))) {
    try {
      if (map.getLayer(id)) map.setPaintProperty(id, property as "fill-color", value as string);
    } catch {
      console.warn(`tilestage-map: ${property} is not a paint property.`);
    }
  }
}
