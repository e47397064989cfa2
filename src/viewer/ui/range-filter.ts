import { bisectLeft, bisectRight } from "d3-array";
import type { AttributeSummary } from "../../core/summary/types.js";
import type { Layer } from "../data/dataset.js";
import { formatNumber } from "../formats.js";
import type { Scene } from "../scene.js";
import type { RangeFilter } from "../state.js";
import { attributeLabel, formatEnd, formatValue } from "../text.js";
import { binSlider } from "./bin-slider.js";
import { h } from "./dom.js";

export interface FilterEditor {
  element: HTMLElement;
  /** Shows the scene's state without replacing the control that has the focus. */
  update(): void;
}

/** A histogram with a handle at each end of the range, and boxes for exact numbers. */
export function rangeFilter(scene: Scene, layer: Layer, attribute: AttributeSummary): FilterEditor {
  const { name, min: least = 0, max: most = 0 } = attribute;
  const { edges, counts } = attribute.histogram ?? { edges: [least, most], counts: [1] };
  const label = attributeLabel(layer, name);
  const last = counts.length;
  const current = (): RangeFilter => {
    const filter = scene.stateOf(layer).filters.get(name);
    return filter?.kind === "range" ? filter : { kind: "range", min: -Infinity, max: Infinity };
  };
  const change = (ends: Partial<RangeFilter>) => {
    const filter = { ...current(), ...ends };
    scene.setFilter(layer, name, Number.isFinite(filter.min) || Number.isFinite(filter.max) ? filter : undefined);
  };

  // A bin of whole numbers stops short of its upper edge.
  const upperEnd = (stop: number) =>
    attribute.integer && edges[stop] - edges[stop - 1] === 1 ? edges[stop] - 1 : edges[stop];
  const slider = binSlider(counts, [`Lowest ${label}`, `Highest ${label}`], (handle, stop) =>
    change(
      handle === "low"
        ? { min: stop <= 0 ? -Infinity : edges[stop] }
        : { max: stop >= last ? Infinity : upperEnd(stop) },
    ),
  );
  const box = (end: "min" | "max", limit: number, open: number) => {
    const onchange = ({ target }: { target: HTMLInputElement }) =>
      change({ [end]: Number.isFinite(target.valueAsNumber) ? target.valueAsNumber : open });
    return h("input", { type: "number", step: "any", placeholder: formatNumber(limit), onchange });
  };
  const [from, to] = [box("min", least, -Infinity), box("max", most, Infinity)];

  return {
    element: h(
      "div",
      { class: "range" },
      slider.elements,
      h("div", { class: "ends" }, h("label", {}, "From", from), h("label", {}, "to", to)),
    ),
    update() {
      const { min, max } = current();
      const first = Math.max(0, bisectRight(edges, min) - 1);
      const above = bisectLeft(edges, max);
      const end = Math.min(last, upperEnd(above + 1) === max ? above + 1 : above);
      slider.show(first, end, [
        formatValue(layer, name, Math.max(min, least)),
        formatValue(layer, name, Math.min(max, most)),
      ]);
      [from.value, to.value] = [min, max].map(formatEnd);
      const scale = scene.scaleOf(layer);
      const isColored = scale.kind === "classes" && scale.attribute === attribute;
      for (const [index, bar] of slider.bars.entries())
        bar.style.setProperty("--color", isColored ? scale.colors[bisectRight(scale.breaks, edges[index])] : null);
    },
  };
}
