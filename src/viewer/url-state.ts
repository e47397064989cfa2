import type { Map as MapLibreMap } from "maplibre-gl";
import { findAttribute } from "../core/summary/look/layers.js";
import type { MapView } from "../core/summary/site.js";
import { clockTime } from "../core/summary/timeline.js";
import type { Dataset } from "./data/dataset.js";
import { showView } from "./map/camera.js";
import { fromMap } from "./map/positions.js";
import type { Scene } from "./scene.js";
import { type Filter, initialState, type State } from "./state.js";
import { formatEnd } from "./text.js";

// A fragment is `key=part:part&key=…`, each part percent-encoded. It holds only what differs from the first view.

const SWITCHES = ["globe", "extrude", "edges"] as const;
const CHANNELS = ["color", "size", "height"] as const;

/** Reads `zoom/latitude/longitude[/bearing/pitch]` or `west,south,east,north`. */
export function parseView(text: string | null | undefined): MapView | undefined {
  const numbers = text?.split(/[/,]/).map((part) => (part.trim() ? Number(part) : NaN)) ?? [];
  if (numbers.length < 3 || !numbers.every((number) => Math.abs(number) <= 1e4)) return undefined;
  if (text!.includes(",")) {
    const [west, south, east, north] = numbers;
    return Math.abs(south) <= 90 && Math.abs(north) <= 90 ? { bounds: [west, south, east, north] } : undefined;
  }
  const [zoom, latitude, longitude, bearing = 0, pitch = 0] = numbers;
  return Math.abs(latitude) <= 90 ? { zoom, center: [longitude, latitude], bearing, pitch } : undefined;
}

function formatView(map: MapLibreMap, dataset: Dataset): string {
  const [zoom, bearing, pitch] = [map.getZoom(), map.getBearing(), map.getPitch()];
  const [lng, lat] = fromMap(dataset, map.getCenter().wrap().toArray());
  const round = (number: number, digits: number) => Number(number.toFixed(digits));
  // Enough digits for a fraction of a pixel.
  const digits = Math.max(2, Math.ceil(zoom * 0.302 + 0.7));
  const parts = [round(zoom, 2), round(lat, digits), round(lng, digits)];
  return [...parts, ...(bearing || pitch ? [round(bearing, 1), round(pitch, 0)] : [])].join("/");
}

export function formatFragment(state: State, dataset: Dataset, view: string): string {
  const initial = initialState(dataset);
  const entries = [`map=${view}`];
  const add = (key: string, ...parts: (string | number)[]) =>
    entries.push(
      `${key}=${parts.map((part) => encodeURIComponent(String(part).replace(/\p{Cs}/gu, "\ufffd"))).join(":")}`,
    );

  for (const key of SWITCHES) if (state[key] !== initial[key]) add(key, Number(state[key]));
  for (const [layer, now] of state.layers) {
    const { visible, filters } = now;
    const first = initial.layers.get(layer)!;
    if (visible !== first.visible && !layer.cells) add(visible ? "show" : "hide", layer.name);
    for (const key of CHANNELS) if (now[`${key}By`] !== first[`${key}By`]) add(key, layer.name, now[`${key}By`]);
    if (now.opacity !== first.opacity) add("opacity", layer.name, now.opacity!);
    if (now.step !== first.step) add("step", layer.name, now.step!);
    for (const [attribute, filter] of filters) add(filter.kind, layer.name, attribute, ...partsOf(filter));
  }
  if (state.table) add("rows", state.table.name);
  if (state.selection) {
    const { point, layer, id } = state.selection;
    const feature = [layer, id].filter((part) => part !== undefined);
    add("select", ...point.map((degrees) => Number(degrees.toFixed(6))), ...feature);
  }
  return entries.join("&");
}

function partsOf(filter: Filter): string[] {
  if (filter.kind === "range") return [filter.min, filter.max].map(formatEnd);
  return filter.kind === "time" ? [filter.from, filter.to] : filter.values;
}

/** Whatever a fragment says of layers and attributes that the data does not have is passed over. */
export function parseFragment(fragment: string, dataset: Dataset): { state: State; view?: MapView } {
  const state = initialState(dataset);
  let view: MapView | undefined;
  for (const entry of fragment.replace(/^#/, "").split("&")) {
    const [key, value = ""] = entry.split("=");
    const parts = decodeParts(value);
    if (!parts) continue;
    const toggle = SWITCHES.find((name) => name === key);
    if (key === "map") view = parseView(parts[0]);
    else if (toggle) state[toggle] = value !== "0";
    else if (key === "select") {
      const point: [number, number] = [parseFloat(parts[0]), parseFloat(parts[1])];
      if (Math.abs(point[0]) <= 720 && Math.abs(point[1]) <= 90)
        state.selection = { point, layer: parts[2], id: parts[3] };
    } else readLayerEntry(state, key, parts);
  }
  state.globe &&= !dataset.projection;
  return { state, view };
}

function decodeParts(value: string): string[] | undefined {
  try {
    return value.split(":").map(decodeURIComponent);
  } catch {
    return undefined;
  }
}

function readLayerEntry(state: State, key: string, [name, attribute, ...values]: string[]): void {
  const [layer, layerState] = [...state.layers].find(([layer]) => layer.name === name) ?? [];
  if (!layer || !layerState) return;
  if (key === "show" || key === "hide") layerState.visible = key === "show";
  if (layerState.opacity !== undefined) {
    if (key === "opacity" && parseFloat(attribute) >= 0) layerState.opacity = Math.min(1, parseFloat(attribute));
    return;
  }
  if (key === "rows") state.table = layer;
  if (key === "step" && layer.series?.steps.includes(attribute)) layerState.step = attribute;
  const isKnown = findAttribute(layer, attribute) !== undefined;
  const channel = CHANNELS.find((each) => each === key);
  if (channel && (isKnown || attribute === "")) layerState[`${channel}By`] = attribute;
  if (!isKnown) return;
  if (key === "only" || key === "except") layerState.filters.set(attribute, { kind: key, values });
  const unit = findAttribute(layer, attribute)?.timeline?.unit;
  const [from = "", to = ""] = values;
  if (key === "time" && unit && clockTime(from) < clockTime(to))
    layerState.filters.set(attribute, { kind: key, unit, from, to });
  if (key === "range") {
    const end = (text: string, open: number) => (Number.isFinite(parseFloat(text)) ? parseFloat(text) : open);
    layerState.filters.set(attribute, { kind: key, min: end(values[0], -Infinity), max: end(values[1], Infinity) });
  }
}

/** The page's address as it would be for this view, even if the visitor has changed nothing. */
export function urlOfView({ state, dataset }: Scene, map: MapLibreMap): URL {
  return new URL(`#${formatFragment(state, dataset, formatView(map, dataset))}`, location.href);
}

/** The address stays clean until the visitor changes something, and never adds to the history. */
export function keepInUrl(scene: Scene, map: MapLibreMap, firstView: () => MapView): void {
  const current = () => formatFragment(scene.state, scene.dataset, formatView(map, scene.dataset));
  let written = current();
  let timer: ReturnType<typeof setTimeout>;
  const write = () => {
    if (!scene.lifetime.aborted && written !== (written = current()))
      history.replaceState(history.state, "", `${location.pathname}${location.search}#${written}`);
  };
  // Safari refuses a page that changes its address many times a second.
  const schedule = () => {
    clearTimeout(timer);
    timer = setTimeout(write, 200);
  };
  map.on("moveend", schedule);
  scene.follow(schedule);
  const read = () => {
    // An ordinary anchor is not ours.
    if (location.hash && !location.hash.includes("=")) return;
    const { state, view } = parseFragment(location.hash, scene.dataset);
    scene.state = state;
    showView(map, scene.dataset, view ?? firstView(), false);
    written = current();
    scene.commit();
  };
  addEventListener("hashchange", read, { signal: scene.lifetime });
}
