import { h } from "./dom.js";

export interface BinSlider {
  elements: HTMLElement[];
  bars: HTMLElement[];
  /** Puts the handles at two edges of bins, which assistive technology reads as these texts. */
  show(first: number, end: number, texts: [string, string]): void;
}

/** A histogram with a handle at each end of a run of its bins. `onmove` gets the edge that a handle was moved to. */
export function binSlider(
  counts: number[],
  labels: [string, string],
  onmove: (handle: "low" | "high", edge: number) => void,
): BinSlider {
  const tallest = Math.max(1, ...counts);
  const bars = counts.map((count) => h("i", { "--height": count ? `${Math.max(3, (100 * count) / tallest)}%` : 0 }));
  const handle = (label: string, oninput: () => void) =>
    h("input", { type: "range", min: 0, max: counts.length, "aria-label": label, oninput });
  const low = handle(labels[0], () => onmove("low", Math.min(low.valueAsNumber, high.valueAsNumber - 1)));
  const high = handle(labels[1], () => onmove("high", Math.max(high.valueAsNumber, low.valueAsNumber + 1)));
  return {
    elements: [
      h("div", { class: "histogram", "aria-hidden": "true" }, bars),
      h("div", { class: "handles" }, low, high),
    ],
    bars,
    show(first, end, texts) {
      [low.valueAsNumber, high.valueAsNumber] = [first, end];
      [low.ariaValueText, high.ariaValueText] = texts;
      for (const [index, bar] of bars.entries()) bar.classList.toggle("outside", index < first || index >= end);
    },
  };
}
