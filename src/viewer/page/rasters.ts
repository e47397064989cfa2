import type { RasterLayer } from "../data/dataset.js";
import { formatNumber } from "../formats.js";
import { formatValue } from "../text.js";
import { h } from "../ui/dom.js";
import { attributeChart, type PlotLibrary } from "./charts.js";
import { layerHeading } from "./heading.js";
import { figures, formatBytes } from "./table.js";

/** A raster's size, range and histogram. */
export function rasterSection(layer: RasterLayer, Plot: PlotLibrary): HTMLElement {
  const { kind, bands, minZoom, maxZoom, bytes, inPlace, encoding } = layer.raster;
  const [{ name, count, min, max, distinct }] = bands;
  const format = (value?: number) => formatValue(layer, name, Number(value!.toPrecision(6)));
  // Classes are counted one by one, however many they are.
  const charted = bands.map((band) => (kind === "classes" ? { ...band, histogram: undefined } : band));
  return h(
    "section",
    { class: "layer" },
    layerHeading(layer),
    figures([
      !inPlace && [formatNumber(count), "Pixels with data"],
      kind === "classes" && [formatNumber(distinct), "Classes"],
      kind === "measurement" && [`${format(min)} to ${format(max)}`, "Range"],
      kind === "measurement" && [format(encoding!.blueFactor), "Precision"],
      [`${minZoom}–${maxZoom}`, "Zooms"],
      !inPlace && [formatBytes(bytes), "Archive"],
    ]),
    inPlace &&
      h("p", { class: "aside" }, "It is drawn from its own address, and these figures are from an overview of it."),
    h("div", { class: "charts" }, ...charted.map((band) => attributeChart(Plot, layer, band))),
  );
}
