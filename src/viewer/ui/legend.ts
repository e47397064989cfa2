import type { Layer } from "../data/dataset.js";
import { isSeries } from "../data/series.js";
import { formatPeriod, formatStep } from "../formats.js";
import type { Scene } from "../scene.js";
import type { Filter } from "../state.js";
import type { Scale } from "../style/scale.js";
import { sampleValues, shareOfTop } from "../style/size-scale.js";
import { attributeLabel, formatTick, formatValue, labelWithUnit } from "../text.js";
import { type Child, h } from "./dom.js";

/** A layer's legend, for the panel and for the exported picture. */
interface Legend {
  title: string;
  /** A stepped bar, with a label at each change of colour. */
  bar?: { colors: string[]; ticks: string[] };
  entries: { color: string; label: string }[];
}

const MOST_ENTRIES = 24;

export function legendOf(scene: Scene, layer: Layer): Legend | undefined {
  const scale = scene.scaleOf(layer);
  if (scale.kind === "plain") return undefined;
  const { name } = scale.attribute;
  const when = isSeries(layer, name) ? `, ${formatStep(scene.stateOf(layer).step!)}` : "";
  const cluster = layer.clustered ? [{ color: scene.theme.muted, label: "Cluster" }] : [];
  const rest = [...cluster, ...(hasGaps(layer, scale) ? [{ color: scene.theme.noData, label: "No data" }] : [])];
  if (scale.kind === "classes") {
    const bar = { colors: scale.colors, ticks: scale.breaks.map((at) => formatTick(layer, name, at)) };
    return { title: labelWithUnit(layer, name) + when, bar, entries: rest };
  }
  const entries = scale.values.map((value, index) => ({
    color: scale.colors[index],
    label: formatValue(layer, name, value),
  }));
  if (entries.length > MOST_ENTRIES && "raster" in layer) {
    const common = new Set(scale.attribute.commonest.slice(0, MOST_ENTRIES).map(({ value }) => value));
    const title = `${attributeLabel(layer, name)}: the commonest ${MOST_ENTRIES} of ${entries.length}`;
    return { title, entries: entries.filter((_, index) => common.has(scale.values[index])) };
  }
  if (scale.hasOther) entries.push({ color: scene.theme.other, label: "Other" });
  return { title: attributeLabel(layer, name) + when, entries: [...entries, ...rest] };
}

/** Whether any feature may be drawn as having no data. A sample of tiles cannot rule it out. */
function hasGaps({ sampled, boundaries }: Layer, { kind, attribute }: Exclude<Scale, { kind: "plain" }>): boolean {
  const hasUnusable =
    kind === "classes" ? attribute.type === "mixed" : attribute.commonest.some(({ value }) => value === "");
  return sampled || attribute.nulls > 0 || hasUnusable || !!boundaries?.withoutRow;
}

/** Which ticks have room for their labels, on a bar about this many characters wide. */
export function spacedTicks(ticks: string[], characters = 42): string[] {
  const every = Math.ceil((Math.max(0, ...ticks.map(({ length }) => length)) + 1) / (characters / (ticks.length + 1)));
  return ticks.map((tick, index) => (index % every === 0 ? tick : ""));
}

export function legendElement({ title, bar, entries }: Legend, layer: Layer): Child {
  const description = bar && `${title}: colours change at ${bar.ticks.join(", ")}`;
  const ticks = spacedTicks(bar?.ticks ?? [], 36);
  const steps = bar?.colors.map((color, at) => h("i", { "--color": color }, ticks[at] && h("span", {}, ticks[at])));
  const items = entries.map(({ color, label }) =>
    h("li", {}, h("i", { class: `swatch ${layer.shape}`, "--color": color }), h("span", {}, label)),
  );
  return h(
    "div",
    { class: bar ? "legend stepped" : "legend" },
    bar && h("div", { class: "bar", role: "img", "aria-label": description }, steps),
    items.length > 0 && h("ul", {}, items),
  );
}

/** Sample marks, as large in pixels as the map draws them. */
interface SizeLegend {
  title: string;
  marks: { width: number; height: number; label: string }[];
}

export function sizeLegendOf(scene: Scene, layer: Layer): SizeLegend | undefined {
  const scale = scene.sizeScaleOf(layer);
  if (!scale) return undefined;
  const { name } = scale.attribute;
  const marks = sampleValues(scale).map((value) => {
    const share = shareOfTop(scale, value);
    const height = layer.shape === "line" ? Math.max(0.6, scale.width * share) : 2 * scale.radius * Math.sqrt(share);
    return { width: layer.shape === "line" ? 24 : height, height, label: formatTick(layer, name, value) };
  });
  return { title: labelWithUnit(layer, name), marks };
}

export function sizeLegendElement({ title, marks }: SizeLegend): Child {
  const items = marks.map(({ width, height, label }) =>
    h("li", {}, h("i", { "--width": `${width}px`, "--height": `${height}px` }), label),
  );
  return h("ul", { class: "sizes", "aria-label": `${title}, by size` }, items);
}

export function describeFilter(layer: Layer, attribute: string, filter: Filter): string {
  const label = attributeLabel(layer, attribute);
  const format = (value: unknown) => (value === "" ? "no data" : formatValue(layer, attribute, value));
  if (filter.kind === "time") return `${label}: ${formatPeriod(filter.from, filter.to)}`;
  if (filter.kind === "range") {
    const { min, max } = filter;
    if (!Number.isFinite(min)) return Number.isFinite(max) ? `${label}: up to ${format(max)}` : `${label}: any number`;
    return Number.isFinite(max) ? `${label}: ${format(min)} to ${format(max)}` : `${label}: ${format(min)} or more`;
  }
  const { kind, values } = filter;
  const list = values.length > 3 ? `${values.length} values` : values.map(format).join(", ") || "none";
  return `${label}: ${kind === "except" ? "all but " : ""}${list}`;
}
