import { bisectLeft } from "d3-array";
import { findAttribute } from "../../core/summary/look/layers.js";
import type { Layer } from "../data/dataset.js";
import { formatPeriod } from "../formats.js";
import type { Scene } from "../scene.js";
import { attributeLabel } from "../text.js";
import { binSlider } from "./bin-slider.js";
import { fill, h } from "./dom.js";
import { player } from "./player.js";

/** Milliseconds for each step of playing. */
const BEAT = 450;

/** A window over the histogram of a layer's events, which can be played. Wide open, it hides no feature. */
export function timeSlider(scene: Scene, layer: Layer): HTMLElement | undefined {
  const attribute = findAttribute(layer, layer.look?.timeBy);
  if (!attribute?.timeline) return undefined;
  const { name } = attribute;
  const { unit, edges, counts } = attribute.timeline;
  const label = attributeLabel(layer, name);
  const bins = counts.length;

  function current(): [first: number, end: number] {
    const filter = scene.stateOf(layer).filters.get(name);
    if (filter?.kind !== "time") return [0, bins];
    const first = Math.min(bins - 1, bisectLeft(edges, filter.from));
    return [first, Math.max(first + 1, Math.min(bins, bisectLeft(edges, filter.to)))];
  }
  const set = (first: number, end: number) =>
    scene.setFilter(
      layer,
      name,
      end - first < bins ? { kind: "time", unit, from: edges[first], to: edges[end] } : undefined,
    );

  const { element: play, pause } = player(scene, {
    beat: BEAT,
    rewind() {
      const [first, end] = current();
      if (end === bins) set(0, first > 0 ? end - first : Math.ceil(bins / 12));
    },
    advance() {
      const [first, end] = current();
      if (end < bins) set(first + 1, end + 1);
      return end + 1 < bins;
    },
  });

  const slider = binSlider(counts, [`Earliest ${label}`, `Latest ${label}`], (handle, edge) => {
    pause();
    const [first, end] = current();
    if (handle === "low") set(edge, end);
    else set(first, edge);
  });
  const period = h("p");
  const element = h(
    "div",
    { class: "time", role: "group", "aria-label": `${layer.title} over time` },
    period,
    play,
    h("div", {}, slider.elements),
  );
  scene.follow(() => {
    const [first, end] = current();
    const binAt = (bin: number) => formatPeriod(edges[bin], edges[bin + 1]);
    slider.show(first, end, [binAt(first), binAt(end - 1)]);
    fill(period, `${label}: ${formatPeriod(edges[first], edges[end])}`);
    element.hidden = !scene.stateOf(layer).visible;
    if (element.hidden) pause();
  });
  return element;
}
