import { group } from "d3-array";
import { plural } from "../../core/figures.js";
import { own } from "../../core/own.js";
import { NO_ROW } from "../../core/summary/series.js";
import { nameAttribute } from "../data/dataset.js";
import { valuesAtStep } from "../data/series.js";
import { formatStep } from "../formats.js";
import type { Hit } from "../map/hits.js";
import type { Scene } from "../scene.js";
import { attributeLabel, formatValue } from "../text.js";
import { button, type Child, disclosure, h } from "./dom.js";
import { shortLink } from "./links.js";
import { tabledLayers } from "./row-table.js";
import { seriesChart } from "./series-chart.js";

function nameOf({ layer, properties, clusterSize }: Hit): string | undefined {
  if (clusterSize) return plural(clusterSize, "point");
  const value = own(properties, nameAttribute(layer) ?? "");
  return value === undefined || value === "" ? undefined : String(value);
}

/** Everything at one place: the top feature of each layer, with the layer's others behind a disclosure. */
export function detailsOf(scene: Scene, hits: Hit[]): Child {
  return [...group(hits, ({ layer }) => layer)].map(([layer, [first, ...others]]) => {
    const listOthers = (details: HTMLElement) => details.append(...others.map((hit) => featureTable(scene, hit)));
    const more = others.length > 0 && disclosure(`${others.length} more here`, listOthers);
    const { step } = scene.stateOf(layer);
    const hasRow =
      tabledLayers(scene).includes(layer) && first.id !== undefined && !first.clusterSize && !first.properties[NO_ROW];
    const onclick = () => {
      scene.state.selection = { ...scene.state.selection!, layer: layer.name, id: String(first.id) };
      scene.state.table = layer;
      scene.commit();
    };
    return h(
      "section",
      {},
      h("p", { class: "kicker" }, layer.title, step && `, ${formatStep(step)}`),
      featureTable(scene, first),
      more,
      !scene.state.table && hasRow && button({ class: "chip", onclick }, "Show in the table"),
    );
  });
}

function featureTable(scene: Scene, hit: Hit): HTMLElement {
  const { layer } = hit;
  const { step, colorBy } = scene.stateOf(layer);
  const properties = valuesAtStep(hit.properties, layer, step);
  const name = nameOf(hit);
  const drawn = drawnAttributes(scene, hit);
  const rows = listedAttributes({ layer, properties }, drawn).filter(
    (attribute) => !name || attribute !== nameAttribute(layer),
  );
  const row = (attribute: string) => {
    const value = own(properties, attribute);
    const shown = value === undefined ? "No data" : shortLink(String(value), formatValue(layer, attribute, value));
    const term = h("dt", {}, attributeLabel(layer, attribute));
    return h("div", { class: drawn.includes(attribute) && "lead" }, term, h("dd", {}, shown));
  };
  const chart = rows.includes(colorBy) && seriesChart(hit, colorBy, step);
  return h(
    "article",
    {},
    name && h("h3", {}, shortLink(name, name)),
    chart,
    rows.length > 0 && h("dl", {}, rows.map(row)),
  );
}

/** The attributes that give a feature its colour and size. */
function drawnAttributes(scene: Scene, { layer }: Hit): string[] {
  const { colorBy, sizeBy } = scene.stateOf(layer);
  return [...new Set([colorBy, sizeBy])].filter(Boolean);
}

/** The owner's list, or else every attribute, led by those that are drawn. */
function listedAttributes({ layer, properties }: Hit, drawn: string[]): string[] {
  if (layer.style.popup) return layer.style.popup;
  const known = layer.attributes.map(({ name }) => name).filter((name) => Object.hasOwn(properties, name));
  return [...new Set([...drawn, ...known, ...Object.keys(properties)])];
}

/** A name and the values behind the colour and size, for beside the pointer. */
export function tooltipOf(scene: Scene, hit: Hit): Child {
  const { layer, clusterSize } = hit;
  const properties = valuesAtStep(hit.properties, layer, scene.stateOf(layer).step);
  const facts = drawnAttributes(scene, hit).map((attribute) => {
    const value = own(properties, attribute);
    return `${attributeLabel(layer, attribute)}: ${value === undefined ? "No data" : formatValue(layer, attribute, value)}`;
  });
  const name = nameOf(hit);
  const kind = name && scene.dataset.layers.length > 1 && layer.title;
  const line = clusterSize ? "Click to zoom in" : facts.join(" · ") || kind;
  return [h("b", {}, name ?? layer.title), line && h("span", {}, line)];
}
