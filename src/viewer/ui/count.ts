import type { Layer } from "../data/dataset.js";
import { estimateCount, selectRows } from "../select-rows.js";
import { formatNumber } from "../formats.js";
import type { Scene } from "../scene.js";
import { h } from "./dom.js";

/** Past this many features, a filter's column is too much to fetch for a count. */
const MOST_COUNTED = 250_000;

/** A layer's features, and how many of them pass its filters. */
export function featureCount(scene: Scene, layer: Layer): HTMLElement {
  const element = h("small");
  const all = formatNumber(layer.features);
  let latest = "";
  scene.follow(async () => {
    const state = scene.stateOf(layer);
    const asked = JSON.stringify([[...state.filters], state.step]);
    if (latest === (latest = asked)) return;
    if (state.filters.size === 0) return void (element.textContent = all);
    const { count, isExact } = estimateCount(layer, state);
    const guess = `${isExact ? formatNumber(count) : `about ${formatNumber(Number(count.toPrecision(2)))}`} of ${all}`;
    const rows = !isExact && layer.features <= MOST_COUNTED && scene.rows;
    if (!rows) return void (element.textContent = guess);
    const counted = await rows
      .open(layer.name)
      .then(async (each) => `${formatNumber((await selectRows(each, layer, state)).length)} of ${all}`)
      .catch(() => guess);
    if (latest === asked) element.textContent = counted;
  });
  return element;
}
