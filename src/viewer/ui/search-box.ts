import type { Map as MapLibreMap } from "maplibre-gl";
import { plural } from "../../core/figures.js";
import { openSearch, type SearchResult } from "../../core/summary/search/client.js";
import { RemoteFile } from "../data/remote-file.js";
import { showFeature } from "../map/camera.js";
import type { Scene } from "../scene.js";
import { fill, h, icon } from "./dom.js";

const PAUSE_MS = 120;

/** A combobox over the search index, of which nothing is fetched until a visitor types. */
export function searchBox(scene: Scene, map: MapLibreMap, url: string): HTMLElement {
  const { layers } = scene.dataset;
  const layerOf = (result: SearchResult) => layers.find(({ name }) => name === result.layer);
  const file = new RemoteFile(url, scene.lifetime);
  const open = () => openSearch(async (offset, length) => (await file.read(offset, length)).bytes);
  let index = open();
  let results: SearchResult[] = [];
  let active = 0;
  let timer: ReturnType<typeof setTimeout>;
  /** The query whose results are listed, and whether Enter came before them. */
  let answered = "";
  let isImpatient = false;

  const list = h("ul", { id: "results", role: "listbox", "aria-label": "Results", hidden: true });
  const status = h("p", { role: "status" });
  const input: HTMLInputElement = h("input", {
    type: "search",
    role: "combobox",
    placeholder: "Search by name",
    "aria-label": "Search by name",
    "aria-controls": "results",
    "aria-autocomplete": "list",
    "aria-expanded": "false",
    autocomplete: "off",
    spellcheck: "false",
    enterkeyhint: "search",
    oninput() {
      isImpatient = false;
      clearTimeout(timer);
      timer = setTimeout(find, PAUSE_MS);
    },
    onfocus: () => void (input.value && find()),
    onblur: () => show([]),
    onkeydown(event: KeyboardEvent) {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (event.isComposing) return;
      if (step && results.length > 0) activate((active + step + results.length) % results.length);
      else if (event.key === "Escape" && results.length > 0) show([]);
      else if (event.key === "Enter" && answered === input.value && results.length > 0) pick(results[active]);
      else if (event.key === "Enter" || step) {
        isImpatient = !step;
        void find();
      } else return;
      event.preventDefault();
    },
  });

  async function find() {
    clearTimeout(timer);
    const query = input.value;
    let message = query.trim() && "Nothing has that name.";
    const found = await index.find(query, 8).catch(() => {
      index = open();
      message = "Search is not available just now.";
      return [];
    });
    if (query !== input.value || !input.matches(":focus")) return;
    answered = query;
    if (isImpatient && found.length > 0) pick(found[0]);
    else if (found.length > 0) show(found, plural(found.length, "result"));
    else show([], message);
  }

  function show(found: SearchResult[], message = "") {
    const option = (result: SearchResult, position: number) => {
      const layer = layers.length > 1 && layerOf(result)?.title;
      const detail = [result.detail, layer].filter(Boolean).join(" · ");
      // The input must keep the focus, or the list would close before the click.
      const onmousedown = (event: Event) => event.preventDefault();
      const attributes = { id: `result-${position}`, role: "option", onmousedown, onclick: () => pick(result) };
      return h("li", attributes, h("span", {}, result.name), " ", detail && h("small", {}, detail));
    };
    results = found;
    fill(list, found.map(option)).hidden = found.length === 0;
    fill(status, message).className = found.length > 0 || !message ? "unseen" : "";
    input.ariaExpanded = String(found.length > 0);
    activate(0);
  }

  function activate(position: number) {
    active = position;
    for (const [each, option] of [...list.children].entries()) option.ariaSelected = String(each === position);
    if (results.length > 0) input.setAttribute("aria-activedescendant", `result-${position}`);
    else input.removeAttribute("aria-activedescendant");
  }

  function pick(result: SearchResult) {
    isImpatient = false;
    input.value = result.name;
    show([]);
    // Puts away the on-screen keyboard.
    if (matchMedia("(pointer: coarse)").matches) input.blur();
    const layer = layerOf(result);
    if (!layer) return;
    scene.stateOf(layer).visible = true;
    scene.state.selection = { point: result.point, layer: layer.name, id: result.id?.toString() };
    showFeature(map, scene.dataset, layer, result);
    scene.commit();
  }

  show([]);
  return h(
    "div",
    { class: "search", role: "search", part: "search" },
    h("div", { class: "card" }, h("label", {}, icon("search"), input), list, status),
  );
}
