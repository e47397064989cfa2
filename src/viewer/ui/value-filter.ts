import type { AttributeSummary } from "../../core/summary/types.js";
import type { Layer } from "../data/dataset.js";
import { formatNumber } from "../formats.js";
import type { Scene } from "../scene.js";
import type { ValueFilter } from "../state.js";
import { attributeLabel, formatValue } from "../text.js";
import { button, h } from "./dom.js";
import type { FilterEditor } from "./range-filter.js";

/** A checkbox for each common value, for the rest together, and for no value. A rarer value can be typed. */
export function valueFilter(scene: Scene, layer: Layer, attribute: AttributeSummary): FilterEditor {
  const { name, commonest, distinct, nulls } = attribute;
  const current = (): ValueFilter => {
    const filter = scene.stateOf(layer).filters.get(name);
    return filter && "values" in filter ? filter : { kind: "except", values: [] };
  };
  const change = (filter: ValueFilter) =>
    scene.setFilter(layer, name, filter.kind === "only" || filter.values.length > 0 ? filter : undefined);
  const isShown = (value: string) => current().values.includes(value) === (current().kind === "only");
  const show = (value: string, shown: boolean) => {
    const { kind, values } = current();
    const others = values.filter((each) => each !== value);
    change({ kind, values: shown === (kind === "only") ? [...others, value] : others });
  };

  const list = h("div", { class: "values" });
  const boxes = new Map<string, HTMLInputElement>();
  const row = (label: string, count: number, onchange: (checked: boolean) => void) => {
    const box: HTMLInputElement = h("input", { type: "checkbox", onchange: () => onchange(box.checked) });
    list.append(
      h("label", {}, box, h("span", {}, label), !layer.sampled && count > 0 && h("small", {}, formatNumber(count))),
    );
    return box;
  };
  const addValue = (value: string, label: string, count = 0) => {
    if (boxes.has(value)) return;
    const box = row(label, count, (checked) => show(value, checked));
    boxes.set(value, box);
  };
  for (const { value, count } of commonest)
    if (value !== "") addValue(String(value), formatValue(layer, name, value), count);

  const hasOthers = distinct > commonest.length || layer.sampled;
  // The rest are shown by listing what is hidden, and hidden by listing what is shown.
  const showOthers = (shown: boolean) =>
    change({ kind: shown ? "except" : "only", values: [...boxes.keys()].filter((value) => isShown(value) !== shown) });
  const others = hasOthers && row("All others", 0, showOthers);
  const empty = nulls + (commonest.find(({ value }) => value === "")?.count ?? 0);
  if (empty > 0 || layer.sampled) addValue("", "No data", empty);

  const typed: HTMLInputElement = h("input", {
    type: "text",
    placeholder: "Show only…",
    "aria-label": `Show only this ${attributeLabel(layer, name)}`,
    onchange: () => typed.value && change({ kind: "only", values: [typed.value] }),
  });
  const every = (label: string, kind: ValueFilter["kind"]) =>
    button({ class: "text-button", onclick: () => change({ kind, values: [] }) }, label);
  return {
    element: h(
      "div",
      { role: "group", "aria-label": attributeLabel(layer, name) },
      h("div", { class: "every" }, every("All", "except"), every("None", "only"), distinct > 20 && typed),
      list,
    ),
    update() {
      for (const value of current().values) addValue(value, value || "No data");
      for (const [value, box] of boxes) box.checked = isShown(value);
      if (others) others.checked = current().kind === "except";
    },
  };
}
