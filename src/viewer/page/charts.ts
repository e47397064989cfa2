import { isIdentifier, isNumeric } from "../../core/summary/look/roles.js";
import type { AttributeSummary, ZoomSummary } from "../../core/summary/types.js";
import { isContinuous, type Layer } from "../data/dataset.js";
import { formatAs, formatNumber } from "../formats.js";
import { formatTick, formatValue, labelWithUnit } from "../text.js";
import { h } from "../ui/dom.js";
import { formatBytes } from "./table.js";

/** Observable Plot. The page hands it over, so that this package need not depend on it. */
export type PlotLibrary = Record<
  "plot" | "rectY" | "barX" | "barY" | "ruleY" | "text",
  (...options: never[]) => unknown
>;
type Plot = Record<keyof PlotLibrary, (...options: unknown[]) => SVGElement>;

const BAR = "var(--chart, #2a7ab0)";
const SIZE = { width: 320, height: 170, style: { fontFamily: "inherit", fontSize: "11px", overflow: "visible" } };

function figure(title: string, note: string, chart: SVGElement): HTMLElement {
  // Plot labels its groups, which assistive technology cannot use. The tables carry the same figures.
  for (const group of chart.querySelectorAll("[aria-label]")) group.removeAttribute("aria-label");
  chart.setAttribute("role", "img");
  chart.setAttribute("aria-label", `${title}. ${note}`);
  return h("figure", {}, h("figcaption", {}, h("b", {}, title), h("span", {}, note)), chart);
}

/** What the charts of upright bars share. */
function columns(Plot: Plot, bars: SVGElement, tickFormat: (value: number) => string): object {
  const y = { label: null, grid: true, ticks: 4, tickSize: 0, tickFormat };
  return { ...SIZE, marginTop: 10, y, marks: [bars, Plot.ruleY([0])] };
}

export function isWorthAChart(attribute: AttributeSummary): boolean {
  const { distinct, count, commonest, histogram } = attribute;
  if (distinct < 2 || isIdentifier(attribute)) return false;
  return isNumeric(attribute) ? !!histogram : distinct <= count / 2 && commonest.length > 0;
}

export function attributeChart(library: PlotLibrary, layer: Layer, attribute: AttributeSummary): HTMLElement {
  const Plot = library as Plot;
  const { name, histogram, commonest, distinct } = attribute;
  const title = labelWithUnit(layer, name);
  const counted = "raster" in layer ? "Pixels" : "Features";
  if (isContinuous(attribute) && histogram) {
    // Bins differ in width, so they are laid out by number and the axis gives their edges.
    const { edges, counts } = histogram;
    const room = formatTick(layer, name, edges[1]).length > 8 ? 3 : 7;
    const ticks = [...edges.keys()].filter((index) => index % Math.ceil(edges.length / room) === 0);
    const describe = (count: number, index: number) =>
      `${formatValue(layer, name, edges[index])} to ${formatValue(layer, name, edges[index + 1])}: ${formatNumber(count)}`;
    const place = { x1: [...counts.keys()], x2: counts.map((_, index) => index + 1), y: counts };
    const bars = Plot.rectY(counts, { ...place, fill: BAR, insetRight: 1, title: describe });
    const chart = Plot.plot({
      ...columns(Plot, bars, (count) => (count % 1 ? "" : formatAs(count, {}, true))),
      x: { label: null, ticks, tickFormat: (index: number) => formatTick(layer, name, edges[index]) },
    });
    return figure(title, `${counted} in each range`, chart);
  }
  const top = commonest.slice(0, 8);
  const place = { x: top.map(({ count }) => count), y: [...top.keys()] };
  const shorten = (text: string) => (text.length > 17 ? `${text.slice(0, 16)}…` : text);
  const labels = top.map(({ value }) => shorten(formatValue(layer, name, value)));
  const chart = Plot.plot({
    ...SIZE,
    height: 10 + top.length * 20,
    // Plot's own margins would leave two bars no room.
    marginTop: 5,
    marginBottom: 5,
    marginLeft: 14 + 6.2 * Math.max(...labels.map(({ length }) => length)),
    marginRight: 50,
    x: { axis: null },
    y: { label: null, tickSize: 0, padding: 0.25, tickFormat: (index: number) => labels[index] },
    marks: [
      Plot.barX(top, { ...place, fill: BAR }),
      Plot.text(top, { ...place, text: place.x.map(formatNumber), textAnchor: "start", dx: 4 }),
    ],
  });
  return figure(title, `${counted} with ${distinct > top.length ? "the commonest values" : "each value"}`, chart);
}

export function zoomCharts(library: PlotLibrary, zooms: ZoomSummary[]): HTMLElement[] {
  const Plot = library as Plot;
  const chartOf = (key: "bytes" | "largest") => {
    const bars = Plot.barY(zooms, {
      x: "zoom",
      y: key,
      fill: BAR,
      title: (zoom: ZoomSummary) => formatBytes(zoom[key]),
    });
    return Plot.plot({ ...columns(Plot, bars, formatBytes), marginLeft: 52, x: { label: null, tickSize: 0 } });
  };
  return [figure("All tiles", "By zoom", chartOf("bytes")), figure("The largest tile", "By zoom", chartOf("largest"))];
}
