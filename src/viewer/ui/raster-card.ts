import type { RasterLayer } from "../data/dataset.js";
import type { Scene } from "../scene.js";
import { titleOf } from "../text.js";
import { fill, h } from "./dom.js";
import { layerSwitch } from "./layer-card.js";
import { legendElement, legendOf } from "./legend.js";
import { prose } from "./links.js";

/** One raster in the panel: its switch, its legend and its opacity. */
export function rasterCard(scene: Scene, layer: RasterLayer): HTMLElement {
  const slider: HTMLInputElement = h("input", {
    type: "range",
    min: 0,
    max: 100,
    step: 5,
    "aria-label": `Opacity of ${layer.title}`,
    oninput() {
      scene.stateOf(layer).opacity = slider.valueAsNumber / 100;
      scene.commit();
    },
  });
  const opacity = h("label", { class: "picker opacity" }, h("span", {}, "Opacity"), slider);
  const key = h("div", { class: "key" });
  const card = h(
    "section",
    { class: "layer", "aria-label": layer.title },
    h("div", { class: "layer-head" }, h("label", {}, layerSwitch(scene, layer), h("b", {}, layer.title))),
    layer.style.description && h("p", { class: "note" }, prose(layer.style.description)),
    key,
    opacity,
  );
  scene.follow(() => {
    const state = scene.stateOf(layer);
    const legend = state.visible && legendOf(scene, layer);
    card.classList.toggle("off", !state.visible);
    card.classList.toggle("keyed", !!legend);
    fill(
      key,
      legend && [
        h(
          "p",
          { class: legend.title === layer.title && (legend.title === titleOf(scene.dataset) ? "unseen" : "repeated") },
          legend.title,
        ),
        legendElement(legend, layer),
      ],
    );
    slider.valueAsNumber = 100 * state.opacity!;
    opacity.hidden = !state.visible;
  });
  return card;
}
