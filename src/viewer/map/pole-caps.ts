// On the globe, MapLibre stretches whatever touches Mercator's edge all the way to the pole. For data that was cut
// there it is false, so two slivers in the basemap's colours are stretched over it.
import type { Feature, FeatureCollection } from "geojson";
import type { LayerSpecification } from "maplibre-gl";
import type { Dataset } from "../data/dataset.js";
import type { Theme } from "../style/theme.js";

export const CAPS = "tilestage/poles";

export function poleCaps({ layers }: Dataset): FeatureCollection {
  // Among the built-in boundaries, Antarctica does go on to the pole.
  const sides = layers.some(({ boundaries }) => boundaries) ? [1] : [1, -1];
  const features = sides.map((side): Feature => {
    const ring = [
      [-180, 85],
      [180, 85],
      [180, 90],
      [-180, 90],
      [-180, 85],
    ].map(([x, y]) => [x, y * side]);
    return { type: "Feature", properties: { side }, geometry: { type: "Polygon", coordinates: [ring] } };
  });
  return { type: "FeatureCollection", features };
}

export function capLayer({ water, land }: Theme): LayerSpecification {
  return { id: CAPS, type: "fill", source: CAPS, paint: { "fill-color": ["match", ["get", "side"], 1, water, land] } };
}
