import { LngLat, type Map as MapLibreMap, ScaleControl } from "maplibre-gl";
import type { Dataset } from "../data/dataset.js";
import { fromMap } from "../map/positions.js";
import { h } from "./dom.js";

const MOST_PIXELS = 90;

/** True from left to right in the middle of the map. */
export function scaleBar(map: MapLibreMap, dataset: Dataset): HTMLElement {
  if (!dataset.projected) return new ScaleControl({ maxWidth: MOST_PIXELS }).onAdd(map);
  const bar = h("div", { class: "maplibregl-ctrl maplibregl-ctrl-scale" });
  const update = () => {
    const { x, y } = map.project(map.getCenter());
    const [left, right] = [x, x + 1].map((at) => new LngLat(...fromMap(dataset, map.unproject([at, y]).toArray())));
    const most = left.distanceTo(right) * MOST_PIXELS;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = power * ([5, 3, 2].find((times) => times * power <= most) ?? 1);
    // Off the map's edge there is nothing to measure.
    bar.style.visibility = dataset.projected!.square.shows(map.getCenter().toArray()) && most > 0 ? "" : "hidden";
    bar.style.width = `${(MOST_PIXELS * metres) / most}px`;
    bar.textContent = metres >= 1000 ? `${metres / 1000}\u00a0km` : `${Number(metres.toPrecision(1))}\u00a0m`;
  };
  map.on("move", update);
  update();
  return bar;
}
