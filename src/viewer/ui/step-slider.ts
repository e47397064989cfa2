import type { Layer } from "../data/dataset.js";
import { isSeries } from "../data/series.js";
import { formatStep } from "../formats.js";
import { clamp } from "../map/sizes.js";
import type { Scene } from "../scene.js";
import { attributeLabel } from "../text.js";
import { fill, h } from "./dom.js";
import { player } from "./player.js";

/** About how many milliseconds it takes to play a whole series. */
const SHOW = 12_000;

/** Chooses the step at which a layer's series are shown, and plays them. */
export function stepSlider(scene: Scene, layer: Layer): HTMLElement | undefined {
  if (!layer.series) return undefined;
  const { by, steps } = layer.series;
  const [label, last] = [attributeLabel(layer, by), steps.length - 1];
  const current = () => steps.indexOf(scene.stateOf(layer).step!);
  const set = (index: number) => {
    scene.stateOf(layer).step = steps[Math.min(last, index)];
    scene.commit();
  };
  const beat = clamp(SHOW / steps.length, 200, 900);
  const { element: play, pause } = player(scene, {
    beat,
    rewind: () => current() === last && set(0),
    advance: () => (set(current() + Math.ceil((steps.length * beat) / SHOW / 2)), current() < last),
  });
  const oninput = () => (pause(), set(handle.valueAsNumber));
  const handle: HTMLInputElement = h("input", { type: "range", min: 0, max: last, "aria-label": label, oninput });
  const shown = h("b");
  const element = h(
    "div",
    { class: "time steps", role: "group", "aria-label": `${layer.title} over time` },
    play,
    h(
      "div",
      {},
      h("div", { class: "handles" }, handle),
      h("div", { class: "span" }, h("span", {}, formatStep(steps[0])), shown, h("span", {}, formatStep(steps[last]))),
    ),
  );
  scene.follow(() => {
    handle.valueAsNumber = current();
    fill(shown, (handle.ariaValueText = formatStep(steps[current()])));
    const { visible, colorBy, sizeBy, heightBy, filters } = scene.stateOf(layer);
    const drawn = [colorBy, sizeBy, heightBy, layer.style.labelBy, ...filters.keys()];
    element.hidden = !visible || !drawn.some((name) => isSeries(layer, name));
    if (element.hidden) pause();
  });
  return element;
}
