import type { Map as MapLibreMap } from "maplibre-gl";
import { findAttribute } from "../../core/summary/look/layers.js";
import { isIdentifier, isNumeric } from "../../core/summary/look/roles.js";
import type { AttributeSummary } from "../../core/summary/types.js";
import { isContinuous, isShownAt, type Layer } from "../data/dataset.js";
import { formatNumber } from "../formats.js";
import { framesOthers } from "../map/data-layers.js";
import type { Scene } from "../scene.js";
import type { Filter } from "../state.js";
import { attributeLabel, titleOf } from "../text.js";
import { featureCount } from "./count.js";
import { button, fill, h, icon, iconButton } from "./dom.js";
import { describeFilter, legendElement, legendOf, sizeLegendElement, sizeLegendOf } from "./legend.js";
import { prose } from "./links.js";
import { type FilterEditor, rangeFilter } from "./range-filter.js";
import { stepSlider } from "./step-slider.js";
import { timeSlider } from "./time-slider.js";
import { valueFilter } from "./value-filter.js";

export function layerSwitch(scene: Scene, layer: Layer): HTMLInputElement {
  const toggle: HTMLInputElement = h("input", {
    type: "checkbox",
    onchange() {
      scene.stateOf(layer).visible = toggle.checked;
      scene.commit();
    },
  });
  scene.follow(() => (toggle.checked = scene.stateOf(layer).visible));
  return toggle;
}

/** One layer in the panel: its switch, its legend, and the controls that colour and filter it. */
export function layerCard(scene: Scene, map: MapLibreMap, layer: Layer): HTMLElement {
  const toggle = layerSwitch(scene, layer);
  const swatch = h("i", { class: `swatch ${layer.shape}` });
  const options = h("div", { class: "options", hidden: true });
  const opener = iconButton("sliders", `Colour and filter ${layer.title}`, () => {
    if (!options.hasChildNodes()) fillOptions(options, scene, layer);
    options.hidden = !options.hidden;
    opener.ariaExpanded = String(!options.hidden);
  });
  opener.ariaExpanded = "false";
  const key = h("div", { class: "key" });
  const chips = h("div", { class: "chips" });
  const note = h("p", { class: "note" }, "Zoom in to see this layer.");
  const card = h(
    "section",
    { class: "layer", "aria-label": layer.title },
    h(
      "div",
      { class: "layer-head" },
      h("label", {}, toggle, h("b", {}, layer.title), swatch),
      layer.features > 0 && featureCount(scene, layer.cells?.of ?? layer),
      layer.attributes.length > 0 && opener,
    ),
    layer.style.description && h("p", { class: "note" }, prose(layer.style.description)),
    note,
    layer.cells &&
      h("p", { class: "note" }, `Hexagons of about ${cellArea(layer.cells.resolution)}. Zoom in for the features.`),
    categoryPicker(scene, layer),
    key,
    stepSlider(scene, layer) ?? timeSlider(scene, layer),
    options,
    chips,
  );

  // A table of one measure is often named after it, and its name is then above twice already.
  const isSaid = (text: string) =>
    [layer.title, titleOf(scene.dataset)].every((title) => title.toLowerCase() === text.toLowerCase());
  const updateNote = () => {
    note.hidden = map.getZoom() >= layer.minZoom || layer.minZoom === 0 || !scene.stateOf(layer).visible;
    card.hidden = !isShownAt(layer, scene.dataset, map.getZoom());
  };
  map.on(scene.dataset.cells.length > 0 ? "zoom" : "zoomend", updateNote);
  scene.follow(() => {
    const { visible, filters } = scene.stateOf(layer);
    const scale = scene.scaleOf(layer);
    const legend = visible && legendOf(scene, layer);
    const sizes = visible && sizeLegendOf(scene, layer);
    card.classList.toggle("off", !visible);
    card.classList.toggle("keyed", !!(legend || sizes));
    swatch.hidden = scale.kind !== "plain" || framesOthers(scene, layer);
    swatch.style.setProperty("--color", scale.kind === "plain" ? scale.color : null);
    fill(
      key,
      legend && [h("p", { class: isSaid(legend.title) && "unseen" }, legend.title), legendElement(legend, layer)],
      sizes && [(!legend || legend.title !== sizes.title) && h("p", {}, sizes.title), sizeLegendElement(sizes)],
    );
    const chip = (attribute: string, filter: Filter) => {
      const described = describeFilter(layer, attribute, filter);
      // The slider above says which times are shown.
      const text = filter.kind === "time" && attribute === layer.look?.timeBy ? "Time window" : described;
      const onclick = () => {
        scene.setFilter(layer, attribute);
        toggle.focus();
      };
      const label = `Remove the filter ${described}`;
      return button({ class: "chip on", "aria-label": label, onclick }, h("span", {}, text), icon("close"));
    };
    fill(
      chips,
      [...filters].map(([attribute, filter]) => chip(attribute, filter)),
      layer.clustered &&
        filters.size > 0 &&
        h("p", { class: "note" }, "Clusters count all points. Zoom in to filter them."),
    );
    updateNote();
  });
  return card;
}

/** H3 cuts the Earth's 510 million km² into 120 × 7^r + 2 cells. */
function cellArea(resolution: number): string {
  const metres = Number((5.1e14 / (120 * 7 ** resolution + 2)).toPrecision(2));
  return metres < 1e5 ? `${formatNumber(metres)} m²` : `${formatNumber(metres / 1e6)} km²`;
}

/** Colours the layer by the same measure in another category. */
function categoryPicker(scene: Scene, layer: Layer): HTMLElement | undefined {
  if (!layer.categories) return undefined;
  const { by, values, attributes } = layer.categories;
  const measure = () => attributes.find((names) => names.includes(scene.stateOf(layer).colorBy)) ?? attributes[0];
  const onchange = () => {
    scene.stateOf(layer).colorBy = measure()[select.selectedIndex];
    scene.commit();
  };
  const select: HTMLSelectElement = h("select", { onchange }, ...values.map((value) => h("option", {}, value)));
  const row = h("label", { class: "picker category" }, h("span", {}, attributeLabel(layer, by)), select);
  scene.follow(() => {
    select.selectedIndex = measure().indexOf(scene.stateOf(layer).colorBy);
    row.hidden = !scene.stateOf(layer).visible;
  });
  return row;
}

/** Filled when first opened: a layer can have thousands of attributes. */
function fillOptions(options: HTMLElement, scene: Scene, layer: Layer): void {
  const choose = (key: "colorBy" | "sizeBy" | "heightBy") => (name: string) => {
    scene.stateOf(layer)[key] = name;
    if (key === "colorBy" && name && scene.stateOf(layer).filters.size === 0) edit(name);
    scene.commit();
  };
  const picker = (label: string, attributes: AttributeSummary[], onpick: (name: string) => void, none?: string) => {
    const select: HTMLSelectElement = h(
      "select",
      { onchange: () => onpick(select.value) },
      none && h("option", { value: "" }, none),
      attributes.map(({ name }) => h("option", { value: name }, attributeLabel(layer, name))),
    );
    return { select, row: h("label", { class: "picker" }, h("span", {}, label), select) };
  };
  const color = picker("Colour by", layer.attributes, choose("colorBy"), "One colour");
  const numbers = layer.attributes.filter(isNumeric);
  const size = picker("Size by", numbers, choose("sizeBy"), "One size");
  size.row.hidden = layer.shape === "polygon" || numbers.length === 0;
  const height = picker("Height by", numbers, choose("heightBy"), "Same as colour");
  const filter = picker("Filter by", layer.attributes, (name) => edit(name));

  const slot = h("div");
  let editor: FilterEditor;
  const edit = (name: string) => {
    const attribute = findAttribute(layer, name)!;
    editor = (isContinuous(attribute) ? rangeFilter : valueFilter)(scene, layer, attribute);
    filter.select.value = name;
    fill(slot, editor.element);
    editor.update();
  };
  const { filters, colorBy } = scene.stateOf(layer);
  const likeliest = layer.attributes.find((attribute) => isNumeric(attribute) && !isIdentifier(attribute));
  edit([...filters.keys()][0] ?? (colorBy || (likeliest ?? layer.attributes[0]).name));

  fill(options, color.row, size.row, height.row, filter.row, slot);
  scene.follow(() => {
    const state = scene.stateOf(layer);
    color.select.value = state.colorBy;
    size.select.value = state.sizeBy;
    height.select.value = state.heightBy;
    height.row.hidden = !(scene.state.extrude && layer.hasPolygons);
    editor.update();
  });
}
