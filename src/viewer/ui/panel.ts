import type { Map as MapLibreMap } from "maplibre-gl";
import { layersByRank } from "../../core/summary/look/layers.js";
import { showView } from "../map/camera.js";
import type { Scene } from "../scene.js";
import { titleOf } from "../text.js";
import { button, h, icon } from "./dom.js";
import { layerCard } from "./layer-card.js";
import { prose } from "./links.js";
import { rasterCard } from "./raster-card.js";

/** What the map is and what its colours mean. Folded, it keeps only the title and the legends. */
export function panel(scene: Scene, map: MapLibreMap, isFolded: boolean): HTMLElement {
  const { description, site, layers, cells, rasters } = scene.dataset;
  const fold = (folded: boolean) => {
    element.classList.toggle("folded", folded);
    folder.ariaExpanded = String(!folded);
  };
  const onclick = () => {
    const { top } = element.getBoundingClientRect();
    fold(folder.ariaExpanded === "true");
    // As a phone's sheet rises, the map's middle stays in what is left above it.
    const rise = top - element.getBoundingClientRect().top;
    if (rise) map.panBy([0, rise / 2], { duration: 250 });
  };
  const folder = button(
    { class: "fold", "aria-label": "Layers and details", onclick },
    h("span", {}, "Layers"),
    icon("down"),
  );
  const bookmarks = site.bookmarks?.map((view) =>
    button({ class: "chip", onclick: () => showView(map, scene.dataset, view) }, view.title),
  );
  const element = h(
    "div",
    { class: "panel card", part: "panel" },
    h("div", { class: "panel-head" }, h("slot", { name: "header" }), h("h2", {}, titleOf(scene.dataset)), folder),
    h(
      "div",
      // A folded panel that scrolls has no control inside to take the keyboard there.
      { class: "panel-body", tabindex: 0 },
      description && h("p", { class: "description" }, prose(description)),
      !!bookmarks?.length && h("div", { class: "chips bookmarks", role: "group", "aria-label": "Places" }, bookmarks),
      layersByRank(layers)
        .flatMap((layer) => [...cells.filter((each) => each.cells!.of === layer), layer])
        .map((layer) => layerCard(scene, map, layer)),
      rasters.toReversed().map((layer) => rasterCard(scene, layer)),
    ),
  );
  fold(isFolded);
  return element;
}
