import { extent } from "d3-array";
import { own } from "../../core/own.js";
import { stepAttribute } from "../../core/summary/series.js";
import { formatStep } from "../formats.js";
import type { Hit } from "../map/hits.js";
import { attributeLabel, formatTick, formatValue } from "../text.js";
import { h, svg } from "./dom.js";

const [WIDTH, HEIGHT, MARGIN] = [200, 56, 4];

/** One feature's series as a line, with a dot at the `current` step. Nothing for fewer than two numbers. */
export function seriesChart({ layer, properties }: Hit, attribute: string, current?: string): HTMLElement | undefined {
  const steps = layer.series?.steps ?? [];
  // Years may be unevenly spaced.
  const areYears = steps.every((step) => /^-?\d+$/.test(step));
  const points = steps.flatMap((step, index) => {
    const value = own(properties, stepAttribute(attribute, step));
    return typeof value === "number" ? { step, index, time: areYears ? Number(step) : index, value } : [];
  });
  if (points.length < 2) return undefined;
  const [first, last] = [points[0], points.at(-1)!];
  const [low, high] = extent(points, ({ value }) => value) as [number, number];
  const placed = points.map(({ step, time, value }) => ({
    step,
    x: MARGIN + ((WIDTH - 2 * MARGIN) * (time - first.time)) / (last.time - first.time),
    y: HEIGHT - MARGIN - (HEIGHT - 2 * MARGIN) * (high > low ? (value - low) / (high - low) : 0.5),
  }));
  const line = placed.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
  const dots = placed.filter(({ step }) => step === current).map(({ x, y }) => svg("circle", { cx: x, cy: y, r: 3.5 }));
  const ends = [first, last].map(({ step, value }) => `${formatValue(layer, attribute, value)} in ${formatStep(step)}`);
  const labels = (kind: string, texts: string[]) =>
    h("div", { class: kind }, ...texts.map((text) => h("span", {}, text)));
  return h(
    "div",
    { class: "series", role: "img", "aria-label": `${attributeLabel(layer, attribute)}: from ${ends.join(" to ")}` },
    labels(
      "scale",
      [...new Set([high, low])].map((value) => formatTick(layer, attribute, +value.toPrecision(3))),
    ),
    svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}` }, svg("polyline", { points: line }), ...dots),
    labels(
      "span",
      [first, last].map(({ step }) => formatStep(step)),
    ),
  );
}
