import { range } from "d3-array";
import type { Map as MapLibreMap } from "maplibre-gl";
import type { Bounds } from "../../core/geometry/shapes.js";
import { findAttribute } from "../../core/summary/look/layers.js";
import type { StoredRow } from "../../core/summary/rows.js";
import { type Layer, nameAttribute } from "../data/dataset.js";
import type { Rows } from "../data/row-file.js";
import { formatNumber, formatStep } from "../formats.js";
import { showFeature } from "../map/camera.js";
import type { Scene } from "../scene.js";
import { type Query, selectRows, storedName } from "../select-rows.js";
import { attributeLabel, formatValue } from "../text.js";
import { button, fill, h, iconButton } from "./dom.js";
import { shortLink } from "./links.js";

const SHOWN_ROWS = 50;
const MOST_COLUMNS = 100;
const PAUSE_MS = 200;

/** The layers that have a table: those whose features say anything when clicked. */
export const tabledLayers = ({ rows, dataset }: Scene) =>
  rows ? dataset.layers.filter(({ style, features }) => style.popup !== false && features > 0) : [];

/** The name first, then what the map draws, then the rest. */
function columnsOf(scene: Scene, layer: Layer): string[] {
  const { colorBy, sizeBy } = scene.stateOf(layer);
  const all = layer.attributes.filter(({ count }) => count > 0).map(({ name }) => name);
  const listed = layer.style.popup || [colorBy, sizeBy, ...all];
  return [...new Set([nameAttribute(layer), ...listed])]
    .filter((name) => all.includes(name!))
    .slice(0, MOST_COLUMNS) as string[];
}

/** The layer that `state.table` names, as rows. It follows the map's filters, step and selection. */
export function rowTable(scene: Scene, map: MapLibreMap): HTMLElement {
  const layers = tabledLayers(scene);
  let query: Query = { text: "", among: [] };
  let shown: { layer: Layer; rows: Rows; numbers?: number[] } | undefined;
  let [first, asked, selected] = [0, "", scene.state.selection];
  let timer: ReturnType<typeof setTimeout>;

  const picker: HTMLSelectElement = h(
    "select",
    { "aria-label": "Layer", hidden: layers.length === 1, onchange: () => open(layers[picker.selectedIndex]) },
    layers.map(({ title }) => h("option", {}, title)),
  );
  const oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(() => ask({ text: search.value }), PAUSE_MS);
  };
  const search = h("input", {
    type: "search",
    placeholder: "Search the rows",
    "aria-label": "Search the rows",
    oninput,
  });
  const status = h("p", { role: "status" });
  const [back, on] = [-1, 1].map((way) =>
    iconButton(way < 0 ? "left" : "right", way < 0 ? "Previous rows" : "Next rows", () => {
      const next = first + way * SHOWN_ROWS;
      if (next >= 0 && next < countShown()) void attempt(() => draw(next));
    }),
  );
  const scroller = h("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": "Rows" });
  const element = h(
    "section",
    {
      class: "rows",
      "aria-label": "Table",
      part: "table",
      onkeydown: ({ key }: KeyboardEvent) => key === "Escape" && !search.value && open(),
    },
    h(
      "div",
      { class: "rows-head" },
      picker,
      search,
      status,
      back,
      on,
      iconButton("close", "Close the table", () => open()),
    ),
    scroller,
  );

  const countShown = () => shown?.numbers?.length ?? shown?.rows.count ?? 0;

  function open(layer?: Layer) {
    scene.state.table = layer;
    scene.commit();
  }

  function ask(change: Partial<Query>) {
    query = { ...query, ...change };
    scene.commit();
  }

  async function attempt(work: () => Promise<void>) {
    element.ariaBusy = "true";
    await work().catch(() => {
      asked = "";
      status.textContent = "The rows could not be loaded. Check the connection.";
    });
    element.ariaBusy = null;
  }

  async function choose(layer: Layer, key: string) {
    status.textContent = "Loading…";
    const rows = await scene.rows!.open(layer.name);
    const state = scene.stateOf(layer);
    const isAll = state.filters.size === 0 && !query.text.trim() && !query.sort;
    const numbers = isAll ? undefined : await selectRows(rows, layer, state, query);
    if (key !== asked) return;
    const isNew = shown?.layer !== layer;
    shown = { layer, rows, numbers };
    await draw((isNew && (await pageOfSelection())) || 0);
  }

  async function pageOfSelection(): Promise<number | undefined> {
    const { layer, rows, numbers } = shown!;
    if (selected?.layer !== layer.name) return undefined;
    const number = (await rows.column()).indexOf(Number(selected.id));
    const place = numbers ? numbers.indexOf(number) : number;
    return place < 0 ? undefined : place - (place % SHOWN_ROWS);
  }

  async function draw(from: number) {
    const { layer, rows, numbers } = shown!;
    const [drawing, count] = [shown, countShown()];
    const places = range((first = from), Math.min(from + SHOWN_ROWS, count));
    const page = await Promise.all(places.map((place) => rows.row(numbers?.[place] ?? place)));
    if (drawing !== shown || first !== from) return;
    const { step } = scene.stateOf(layer);
    const focused = scroller.querySelector(":focus")?.id;
    const lines = page.map((row, at) => line(row, places[at]));
    const caption = h("caption", { class: "unseen" }, layer.title, step && `, ${formatStep(step)}`);
    fill(
      scroller,
      h("table", { "aria-rowcount": count + 1 }, caption, h("thead", {}, heading(layer)), h("tbody", {}, lines)),
    );
    const span = `${formatNumber(from + 1)}–${formatNumber(from + page.length)} of ${formatNumber(count)}`;
    status.textContent = count === 0 ? "No rows" : span + (step ? `, ${formatStep(step)}` : "");
    [back.ariaDisabled, on.ariaDisabled] = [from === 0, from + SHOWN_ROWS >= count].map(String);
    const current = scroller.querySelector<HTMLElement>("[aria-current]");
    scroller.scrollTop = current ? current.offsetTop - scroller.clientHeight / 2 : 0;
    if (focused) scroller.querySelector<HTMLElement>(`#${focused}`)?.focus();
  }

  const isNumber = (layer: Layer, name: string) => findAttribute(layer, name)?.type === "number" && "number";

  function heading(layer: Layer) {
    const cells = query.among.map((by, at) => {
      const sort = query.sort?.by === by ? query.sort : undefined;
      const onclick = () => ask({ sort: { by, descending: sort ? !sort.descending : !!isNumber(layer, by) } });
      const order = sort && (sort.descending ? "descending" : "ascending");
      return h(
        "th",
        { scope: "col", class: isNumber(layer, by), "aria-sort": order },
        button({ id: `sort-${at}`, onclick }, attributeLabel(layer, by)),
      );
    });
    return h("tr", { "aria-rowindex": 1 }, !nameAttribute(layer) && h("th", { scope: "col" }, "Row"), cells);
  }

  function line([id, place, values]: StoredRow, at: number) {
    const { layer, rows } = shown!;
    const texts = query.among.map((name) => {
      const value = values[rows.names.indexOf(storedName(layer, scene.stateOf(layer), name))] ?? null;
      return { name, value: String(value), text: value === null ? "" : formatValue(layer, name, value) };
    });
    const title = (nameAttribute(layer) && texts.shift()?.text) || formatNumber(at + 1);
    const point = place.slice(0, 2) as [number, number];
    const onclick = () => {
      scene.stateOf(layer).visible = true;
      scene.state.selection = selected = { point, layer: layer.name, id: id?.toString() };
      showFeature(map, scene.dataset, layer, {
        point,
        bounds: (place.length > 2 ? place.slice(2) : [...point, ...point]) as Bounds,
      });
      scroller.querySelector("[aria-current]")?.removeAttribute("aria-current");
      row.ariaCurrent = "true";
      scene.commit();
    };
    const isSelected = id !== null && selected?.layer === layer.name && selected.id === String(id);
    const row = h(
      "tr",
      { "aria-rowindex": at + 2, "aria-current": isSelected && "true" },
      h("th", { scope: "row" }, button({ id: `row-${at}`, title: "Show on the map", onclick }, title)),
      texts.map(({ name, value, text }) => h("td", { class: isNumber(layer, name) }, shortLink(value, text))),
    );
    return row;
  }

  scene.follow(() => {
    const { selection } = scene.state;
    const isMoved = selected !== (selected = selection);
    const picked = isMoved && scene.state.table && layers.find(({ name }) => name === selection?.layer);
    const layer = (scene.state.table = picked || layers.find((each) => each === scene.state.table));
    const wasHidden = element.hidden;
    if (!layer && element.matches(":focus-within")) map.getCanvas().focus();
    element.hidden = !layer;
    if (!layer) return void ([shown, asked] = [undefined, ""]);
    if (wasHidden) queueMicrotask(() => scroller.focus({ preventScroll: true }));
    if (picker.selectedIndex !== (picker.selectedIndex = layers.indexOf(layer)) || (shown?.layer !== layer && shown))
      query = { text: (search.value = ""), among: [] };
    query.among = columnsOf(scene, layer);
    const { filters, step } = scene.stateOf(layer);
    const key = JSON.stringify([layer.name, [...filters], step, query]);
    if (asked !== (asked = key)) void attempt(() => choose(layer, key));
    else if (isMoved && shown) void attempt(async () => draw((await pageOfSelection()) ?? first));
  });
  return element;
}
