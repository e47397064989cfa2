// What rasters hold at a place, for the tooltip and the popup.
import type { Point } from "../../core/projection/types.js";
import type { RasterLayer } from "../data/dataset.js";
import { VALUE } from "../data/rasters.js";
import type { Scene } from "../scene.js";
import { formatValue } from "../text.js";
import { type Child, h } from "./dom.js";

export interface RasterValue {
  layer: RasterLayer;
  text: string;
}

/** The topmost first. */
export const answeringRasters = (scene: Scene) =>
  scene.dataset.rasters
    .filter((layer) => layer.raster.encoding && layer.style.popup !== false && scene.stateOf(layer).visible)
    .toReversed();

/** From the tiles that are drawn at a zoom; with none, from the last zoom, where they are the source's own. */
export async function valuesAt(scene: Scene, position: Point, zoom = Infinity): Promise<RasterValue[]> {
  const reading = answeringRasters(scene).map(async (layer) => {
    const { kind, maxZoom } = layer.raster;
    const value = await scene.rasterTiles
      .get(layer)!
      .valueAt(position, Math.max(0, Math.round(zoom)))
      .catch(() => undefined);
    const isMean = kind === "measurement" && Math.round(zoom) < maxZoom;
    return value === undefined ? [] : { layer, text: (isMean ? "≈ " : "") + formatValue(layer, VALUE, value) };
  });
  return (await Promise.all(reading)).flat();
}

export const valueLines = (values: RasterValue[]): Child =>
  values.map(({ layer, text }) => h("span", {}, `${layer.title}: ${text}`));

export function valueSections(values: RasterValue[]): Child {
  return values.map(({ layer, text }) => {
    const row = h("div", { class: "lead" }, h("dt", {}, "Value"), h("dd", {}, text));
    return h("section", {}, h("p", { class: "kicker" }, layer.title), h("article", {}, h("dl", {}, row)));
  });
}
