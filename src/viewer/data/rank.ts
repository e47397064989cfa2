import type { Layer } from "./dataset.js";

/** Layers as a legend lists them: areas, which set the map's look, then points, then lines. */
export function layersByRank(layers: Layer[]): Layer[] {
  return ["polygon", "point", "line"].flatMap((shape) => layers.filter((layer) => layer.shape === shape));
}
