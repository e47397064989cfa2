import type { Map as MapLibreMap } from "maplibre-gl";
import type { MapView } from "../../core/summary/site.js";
import { layersByRank } from "../data/rank.js";
import type { Scene } from "../scene.js";
import { titleOf } from "../text.js";
import { h, icon } from "./dom.js";
import { layerCard } from "./layer-card.js";
import { prose } from "./links.js";

/** What the map is and what its colours mean. Folded, it keeps only the title and the legends. */
export function panel(scene: Scene, map: MapLibreMap, isFolded: boolean, go: (view: MapView) => void): HTMLElement {
  const { description, site, layers } = scene.dataset;
  const fold = (folded: boolean) => {
    element.classList.toggle("folded", folded);
    folder.ariaExpanded = String(!folded);
  };
  const folder: HTMLButtonElement = h(
    "button",
    {
      type: "button",
      class: "fold",
      "aria-label": "Layers and details",
      onclick() {
        const { top } = element.getBoundingClientRect();
        fold(folder.ariaExpanded === "true");
        // As a phone's sheet rises, the map's middle stays in what is left above it.
        const rise = top - element.getBoundingClientRect().top;
        if (rise) map.panBy([0, rise / 2], { duration: 250 });
      },
    },
    h("span", {}, "Layers"),
    icon("down"),
  );
  const bookmarks = site.bookmarks?.map((view) =>
    h("button", { type: "button", class: "chip", onclick: () => go(view) }, view.title),
  );
  const element = h(
    "div",
    { class: "panel card", part: "panel" },
    h("div", { class: "panel-head" }, h("slot", { name: "header" }), h("h2", {}, titleOf(scene.dataset)), folder),
    h(
      "div",
      { class: "panel-body" },
      description && h("p", { class: "description" }, prose(description)),
      !!bookmarks?.length && h("div", { class: "chips bookmarks", role: "group", "aria-label": "Places" }, bookmarks),
      layersByRank(layers).map((layer) => layerCard(scene, map, layer)),
    ),
  );
  fold(isFolded);
  // A folded panel that scrolls has no control inside to take the keyboard there.
  (element.lastElementChild as HTMLElement).tabIndex = 0;
  return element;
}
