import type { Map as MapLibreMap } from "maplibre-gl";
import { AUTHORING } from "../../core/authoring.js";
import { layersByRank } from "../../core/summary/look/layers.js";
import type { Scene } from "../scene.js";
import { h, iconButton, type IconName } from "./dom.js";
import { tabledLayers } from "./row-table.js";

export function tools(
  scene: Scene,
  map: MapLibreMap,
  actions: { reset(): void; save(): void; share?: HTMLElement },
): HTMLElement {
  const toggle = (name: IconName, label: string, key: "globe" | "extrude" | "edges", then?: (on: boolean) => void) => {
    const button = iconButton(name, label, () => {
      scene.state[key] = !scene.state[key];
      scene.commit();
      then?.(scene.state[key]);
    });
    scene.follow(() => (button.ariaPressed = String(scene.state[key])));
    return button;
  };
  const tilt = (on: boolean) => map.easeTo(on ? { pitch: Math.max(50, map.getPitch()) } : { pitch: 0, bearing: 0 });
  const tabled = layersByRank(tabledLayers(scene));
  const table = iconButton("table", "Table", () => {
    const { selection, table: open } = scene.state;
    const likeliest =
      tabled.find(({ name }) => name === selection?.layer) ?? tabled.find((layer) => scene.stateOf(layer).visible);
    scene.state.table = open ? undefined : (likeliest ?? tabled[0]);
    scene.commit();
  });
  scene.follow(() => (table.ariaPressed = String(!!scene.state.table)));
  const edges = toggle("grid", "Tile edges", "edges");
  // A visitor whose address asks for them must be able to switch them off.
  edges.hidden = !document.querySelector(`meta[name="${AUTHORING}"]`);
  scene.follow(() => (edges.hidden &&= !scene.state.edges));
  return h(
    "div",
    { class: "tools", role: "group", "aria-label": "Map tools", part: "tools" },
    h(
      "div",
      { class: "card zoom" },
      iconButton("plus", "Zoom in", () => map.zoomIn()),
      iconButton("minus", "Zoom out", () => map.zoomOut()),
    ),
    h(
      "div",
      { class: "card" },
      iconButton("reset", "Back to the first view", actions.reset),
      !scene.dataset.projection && toggle("globe", "Globe", "globe"),
      [...scene.state.layers.keys()].some(({ hasPolygons, style }) => hasPolygons || style.relief === "terrain") &&
        toggle("cube", "3D", "extrude", tilt),
    ),
    h(
      "div",
      { class: "card" },
      tabled.length > 0 && table,
      actions.share,
      iconButton("save", "Save as a picture", actions.save),
      edges,
    ),
  );
}
