import { sum } from "d3-array";
import { own } from "../../core/own.js";
import { isIdentifier, isNumeric, timeUnitOf } from "../../core/summary/look/roles.js";
import type { AttributeSummary, LayerSummary, Summary } from "../../core/summary/types.js";
import { datasetFromSummary, type Layer } from "../data/dataset.js";
import { formatNumber, formatStep } from "../formats.js";
import { formatValue, titleOf } from "../text.js";
import { h } from "../ui/dom.js";
import { credit, prose } from "../ui/links.js";
import { attributeChart, isWorthAChart, type PlotLibrary } from "./charts.js";
import { layerHeading } from "./heading.js";
import { rasterSection } from "./rasters.js";
import { counted, figures, formatBytes, inPages, table } from "./table.js";

const TYPES = { number: "Number", string: "Text", boolean: "Yes or no", mixed: "Mixed" };
const rounded = (number: number, digits = 4) =>
  Math.abs(number) >= 10 ** digits ? Math.round(number) : Number(number.toPrecision(digits));

/** What the data is, who made it, and how much of it there is. */
export function overview(summary: Summary): HTMLElement {
  const { description, attribution, layers, rasters = [], bytes, minZoom, maxZoom } = summary;
  if (layers.length + rasters.length === 0)
    return h("p", { class: "lede" }, "There is no data yet. Add a file to the data/ folder.");
  return h(
    "div",
    {},
    h(
      "p",
      { class: "lede" },
      h("b", {}, titleOf(datasetFromSummary(summary)).replace(/[^.?!]$/, "$&.")),
      " ",
      description && prose(description),
    ),
    attribution && h("p", { class: "aside" }, "Source: ", credit(attribution)),
    summary.projection && h("p", { class: "aside" }, `Projection: ${summary.projection.title}, not Web Mercator.`),
    figures([
      layers.length > 0 && [formatNumber(sum(layers, ({ features }) => features)), "Features"],
      [formatNumber(layers.length + rasters.length), layers.length + rasters.length === 1 ? "Layer" : "Layers"],
      [`${minZoom}–${maxZoom}`, "Zooms"],
      [formatBytes(bytes + sum(rasters, (raster) => (raster.path ? raster.bytes : 0))), "Archive"],
    ]),
  );
}

/** Each layer's counts, attributes and charts. */
export function layerSections(summary: Summary, Plot: PlotLibrary): HTMLElement {
  const { layers, rasters } = datasetFromSummary(summary);
  return h(
    "div",
    {},
    ...layers.map((layer, index) => layerSection(layer, summary.layers[index], Plot)),
    ...rasters.map((layer) => rasterSection(layer, Plot)),
  );
}

function layerSection(layer: Layer, { geometries, area, length }: LayerSummary, Plot: PlotLibrary): HTMLElement {
  const count = (number: number, noun: string): false | [string, string] =>
    number > 0 && [formatNumber(number), noun + (number === 1 ? "" : "s")];
  const metric = (size: number, kilo: number, unit: string) =>
    size >= kilo ? `${formatNumber(rounded(size / kilo))} k${unit}` : `${formatNumber(rounded(size))} ${unit}`;
  const steps = layer.series?.steps;
  return h(
    "section",
    { class: "layer" },
    layerHeading(layer),
    figures([
      count(geometries.polygon, "Polygon"),
      count(geometries.line, "Line"),
      count(geometries.point, "Point"),
      area > 0 && [metric(area, 1e6, "m²"), "Area"],
      length > 0 && [metric(length, 1e3, "m"), "Length"],
    ]),
    steps &&
      h(
        "p",
        { class: "aside" },
        `Series have ${steps.length} steps, from ${formatStep(steps[0])} to ${formatStep(steps.at(-1)!)}. ` +
          "Their figures below count each feature once at each step.",
      ),
    layer.attributes.length > 0 && inPages(layer.attributes, 30, (attributes) => attributeTable(layer, attributes)),
    inPages(layer.attributes.filter(isWorthAChart), 9, (attributes) =>
      h("div", { class: "charts" }, ...attributes.map((attribute) => attributeChart(Plot, layer, attribute))),
    ),
  );
}

function attributeTable(layer: Layer, attributes: AttributeSummary[]): HTMLElement {
  const label = ({ name }: AttributeSummary) => own(layer.style.labels, name);
  const values = (attribute: AttributeSummary) => {
    const { name, min, max, quantiles, commonest, distinct } = attribute;
    const format = (value: unknown) => formatValue(layer, name, value);
    const examples = commonest.slice(0, 3).map(({ value }) => format(value).slice(0, 48));
    if (!isNumeric(attribute)) return examples.join(" · ") + (distinct > 3 ? " …" : "");
    const median =
      quantiles && !isIdentifier(attribute)
        ? `, median ${format(timeUnitOf(attribute) ? Math.round(quantiles[50]) : rounded(quantiles[50]))}`
        : "";
    return min === max ? format(min) : `${format(min)} to ${format(max)}${median}`;
  };
  return table(`Attributes of ${layer.title}`, attributes, [
    {
      title: "Attribute",
      cell: (attribute) => [h("code", {}, attribute.name), " ", h("span", { class: "aside" }, label(attribute))],
    },
    { title: "Type", cell: (attribute) => (timeUnitOf(attribute) ? "Time" : TYPES[attribute.type]) },
    counted("Filled", ({ count }) => count),
    counted("Empty", ({ nulls }) => nulls),
    { title: "Distinct", numeric: true, cell: ({ distinct, exact }) => (exact ? "" : "≈ ") + formatNumber(distinct) },
    { title: "Values", cell: values },
  ]);
}
