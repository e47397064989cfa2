import type { Map as MapLibreMap } from "maplibre-gl";
import type { Dataset } from "../data/dataset.js";
import { fill, h } from "./dom.js";
import { credit } from "./links.js";
import { scaleBar } from "./scale-bar.js";

/** The scale bar and the credits: those given, then those of the map's sources. */
export function footer(map: MapLibreMap, dataset: Dataset, given: () => (string | undefined)[]): HTMLElement {
  const credits = h("p", { class: "credits" });
  let shown = "";
  const update = () => {
    const sources = new Set(map.getLayersOrder().map((id) => map.getLayer(id)!.source));
    const stated = [...sources].map((id) => id && map.getSource(id)?.attribution);
    const texts = [...new Set([...given(), ...stated])].filter((text) => typeof text === "string" && text.trim());
    if (shown === (shown = texts.join())) return;
    const all = texts.map((text) => h("span", {}, credit(text!)));
    // The basemap and the boundaries may have one source.
    const isInAnother = ({ textContent: own }: HTMLElement) =>
      all.some(({ textContent }) => textContent.startsWith(`Boundaries: ${own}`));
    fill(credits, ...all.filter((each) => !isInAnother(each)).map((each, index) => [index > 0 && " · ", each]));
  };
  map.on("styledata", update);
  map.on("sourcedata", ({ sourceDataType }) => sourceDataType === "metadata" && update());
  update();
  return h("div", { class: "footer" }, scaleBar(map, dataset), credits);
}
