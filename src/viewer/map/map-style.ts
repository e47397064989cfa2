import type { LayerSpecification, Map as MapLibreMap, StyleSpecification } from "maplibre-gl";
import type { Basemap } from "../basemap/basemap.js";
import { EQUATOR_METRES, type Layer, tiledLayers } from "../data/dataset.js";
import type { Tileset } from "../data/tileset.js";
import type { Scene } from "../scene.js";
import { AREA_PARTS, dataLayers, LABEL_SOURCE, MARK_PARTS, type Part, SOURCE } from "./data-layers.js";
import { capLayer, CAPS, poleCaps } from "./pole-caps.js";
import { rasterStyle } from "./raster-layers.js";

/** In metres of the map, which Mercator stretches. */
const WIDEST_FINE = 120_000;

/** The whole style: the basemap's ground, the data, then the basemap's labels. */
export function mapStyle(scene: Scene, tileset: Tileset, basemap: Basemap): StyleSpecification {
  const { state, dataset } = scene;
  const isOverRaster = dataset.rasters.some((layer) => scene.stateOf(layer).visible);
  const drawn = tiledLayers(dataset).map((layer) =>
    dataLayers(scene, layer, basemap.detailed || isOverRaster || !!layer.cells),
  );
  const parts = (names: readonly Part[]) => names.flatMap((name) => drawn.flatMap((each) => each.get(name) ?? []));
  const standIns = dataset.layers.flatMap(({ name, idAttribute }) => (idAttribute ? [[name, idAttribute]] : []));
  // Even an empty `promoteId` would take the place of every id in the tiles.
  const ids = standIns.length > 0 && { promoteId: Object.fromEntries(standIns) };
  const colored = dataset.layers.filter((layer) => {
    const { visible, colorBy } = scene.stateOf(layer);
    return visible && colorBy && layer.shape === "polygon";
  });
  // Borders help to place shapes far smaller than states. Larger ones have borders of their own, which may differ.
  const isFine = ({ polygonSize, boundaries }: Layer) =>
    boundaries ? boundaries.name === "us-counties" : polygonSize * EQUATOR_METRES < WIDEST_FINE;
  const hasBorders = colored.length > 0 && colored.every(isFine) && !state.extrude;
  const labels = { type: "FeatureCollection", features: scene.areaLabels } as const;
  const hasLabels = drawn.some((each) => each.has("name"));
  const rasters = rasterStyle(scene);
  // Another tool's pictures, of which nothing is known.
  const isRaster = tileset.source.type === "raster" && dataset.rasters.length === 0;
  const image: LayerSpecification[] = isRaster ? [{ id: `${SOURCE}/image`, type: "raster", source: SOURCE }] : [];
  return {
    ...basemap.style,
    version: 8,
    projection: { type: state.globe ? "globe" : "mercator" },
    ...(rasters.terrain && { terrain: rasters.terrain }),
    transition: { duration: 0 },
    light: { anchor: "viewport", intensity: 0.25, position: [1.15, 210, 30] },
    sources: {
      ...basemap.style.sources,
      ...rasters.sources,
      [SOURCE]: { ...tileset.source, ...ids },
      ...(hasLabels && { [LABEL_SOURCE]: { type: "geojson", data: labels } }),
      ...(state.globe && { [CAPS]: { type: "geojson", data: poleCaps(dataset), tolerance: 0 } }),
    },
    layers: [
      ...basemap.below,
      ...image,
      ...rasters.layers,
      ...(isOverRaster && !hasBorders ? basemap.borders : []),
      ...parts(AREA_PARTS),
      ...(state.globe ? [capLayer(scene.theme)] : []),
      ...(hasBorders ? basemap.borders : []),
      ...parts(MARK_PARTS),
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
