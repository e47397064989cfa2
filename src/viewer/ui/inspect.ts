import { type Map as MapLibreMap, type MapMouseEvent, Popup } from "maplibre-gl";
import { standInForIds, tiledLayers } from "../data/dataset.js";
import { reveal } from "../map/camera.js";
import { SOURCE } from "../map/data-layers.js";
import { highlighter, type Hit, hitById, hitsAt } from "../map/hits.js";
import { fromMap, toMap } from "../map/positions.js";
import type { Scene } from "../scene.js";
import type { Selection } from "../state.js";
import { detailsOf, tooltipOf } from "./details.js";
import { fill, h, iconButton } from "./dom.js";
import { answeringRasters, type RasterValue, valueLines, valuesAt, valueSections } from "./raster-values.js";

/** Hears of each click, and may refuse the selection by returning false. */
export type ClickListener = (hits: Hit[], point: [number, number]) => boolean;

const reach = () => (matchMedia("(pointer: coarse)").matches ? 12 : 4);
const answering = (scene: Scene) => tiledLayers(scene.dataset).filter(({ style }) => style.popup !== false);

/** Lights the feature under the pointer, and names it. */
export function followPointer(scene: Scene, map: MapLibreMap): void {
  const light = highlighter(map, "hover");
  const tooltip = h("div", { class: "tooltip card", hidden: true, "aria-hidden": "true" });
  const container = map.getContainer();
  container.append(tooltip);
  let point: MapMouseEvent["point"] | undefined;

  let values: RasterValue[] = [];

  const update = scene.oncePerFrame(() => {
    const [hit] = point && !map.isMoving() ? hitsAt(map, answering(scene), point, reach()) : [];
    // A summary does not say whether the tiles have ids, without which nothing can be lit.
    if (hit && hit.id === undefined && !hit.clusterSize && !hit.layer.idAttribute) {
      hit.layer.idAttribute = standInForIds(hit.layer.attributes);
      if (hit.layer.idAttribute) scene.commit();
    }
    light(hit ? [hit] : []);
    map.getCanvas().style.cursor = hit ? "pointer" : "";
    const { selection } = scene.state;
    tooltip.hidden = hit
      ? selection?.layer === hit.layer.name && selection.id === hit.id?.toString()
      : !point || values.length === 0;
    if (tooltip.hidden || !point) return;
    fill(tooltip, hit && tooltipOf(scene, hit), valueLines(values));
    const place = (at: number, size: number, room: number) => (at + size + 20 > room ? at - size - 12 : at + 14);
    const x = place(point.x, tooltip.offsetWidth, container.clientWidth);
    tooltip.style.translate = `${x}px ${place(point.y, tooltip.offsetHeight, container.clientHeight)}px`;
  });
  const move = (to?: typeof point) => {
    point = to;
    if (!to) values = [];
    update();
    if (!to || answeringRasters(scene).length === 0) return;
    void valuesAt(scene, map.unproject(to).toArray(), map.getZoom()).then(
      (found) => to === point && ((values = found), update()),
    );
  };
  map.on("mousemove", (event) => move(event.originalEvent.target === map.getCanvas() ? event.point : undefined));
  for (const type of ["mouseout", "movestart", "click"] as const) map.on(type, () => move());
}

/** Selects on a click, or on Enter at the middle of the map. */
export function selectOnClick(scene: Scene, map: MapLibreMap, onclick: ClickListener): void {
  const select = (pixel: MapMouseEvent["point"]) => {
    const center = map.unproject(pixel).toArray();
    const point = fromMap(scene.dataset, center);
    const hits = hitsAt(map, tiledLayers(scene.dataset), pixel, reach());
    if (!onclick(hits, point)) return;
    const top = hits.find(({ layer }) => layer.style.popup !== false);
    const opensCluster = !!hits[0]?.clusterSize && map.getZoom() < scene.dataset.maxZoom;
    if (opensCluster) map.easeTo({ center, zoom: map.getZoom() + 2 });
    const selection = top && !opensCluster ? { point, layer: top.layer.name, id: top.id?.toString() } : undefined;
    scene.state.selection = selection ?? (!opensCluster && answeringRasters(scene).length > 0 ? { point } : undefined);
    scene.commit();
  };
  map.on("click", ({ point }) => select(point));
  map.getCanvas().addEventListener("keydown", ({ key }) => key === "Enter" && select(map.project(map.getCenter())));
}

/** Shows the state's selection in a popup, as soon as the tiles at its place are drawn. */
export function showSelection(scene: Scene, map: MapLibreMap): void {
  const light = highlighter(map, "selected");
  const popup = new Popup({
    closeButton: false,
    closeOnClick: false,
    focusAfterOpen: false,
    maxWidth: "none",
    offset: 10,
  });
  let selection: Selection | undefined;
  let isPending = false;
  let hits: Hit[] = [];
  let values: RasterValue[] = [];

  const clear = () => {
    if (popup.getElement()?.matches(":focus-within")) map.getCanvas().focus();
    scene.state.selection = undefined;
    scene.commit();
  };
  const body = h("div", { class: "details", tabindex: 0, role: "group", "aria-label": "Attributes" });
  const close = iconButton("close", "Close", clear);
  popup.setDOMContent(
    h("div", { class: "popup card", role: "dialog", "aria-label": "Selected features" }, close, body),
  );
  const announcer = h("p", { class: "unseen", role: "status" });
  const container = map.getContainer();
  container.append(announcer);
  container.addEventListener("keydown", ({ key }) => key === "Escape" && selection && clear());

  const open = () => {
    if (!selection || !isPending || map.isMoving() || !map.getSource(SOURCE) || !map.isSourceLoaded(SOURCE)) return;
    // The place may be drawn on another copy of the world.
    const [longitude, latitude] = toMap(scene.dataset, selection.point) ?? [];
    if (longitude === undefined || latitude === undefined) return;
    const turns = scene.dataset.projected ? 0 : Math.round((map.getCenter().lng - longitude) / 360);
    const point: [number, number] = [longitude + 360 * turns, latitude];
    const pixel = map.project(point);
    if (pixel.x < 0 || pixel.y < 0 || pixel.x > container.clientWidth || pixel.y > container.clientHeight) return;
    isPending = false;
    hits = selectedHits(scene, map, selection, hitsAt(map, answering(scene), pixel, reach()));
    if (hits.length > 0) show(point);
    if (answeringRasters(scene).length === 0) return;
    const asked = selection;
    void valuesAt(scene, point).then((found) => {
      if (selection !== asked) return;
      values = found;
      if (found.length > 0) show(point);
      else if (asked.layer === undefined && hits.length === 0) clear();
    });
  };
  const describe = () =>
    fill(body, detailsOf(scene, hits), valueSections(values.filter(({ layer }) => scene.stateOf(layer).visible)));
  const show = (point: [number, number]) => {
    describe();
    popup.setLngLat(point).addTo(map);
    body.scrollTop = 0;
    announcer.textContent = body.innerText;
    light(hits.slice(0, 1));
    reveal(map, popup.getElement());
  };
  map.on("render", open);

  scene.follow(() => {
    const next = scene.state.selection;
    if (next === selection) {
      const top = hits[0] ?? values[0];
      if (top && !scene.stateOf(top.layer).visible) clear();
      else if (top) describe();
      return;
    }
    selection = next;
    isPending = true;
    hits = [];
    values = [];
    popup.remove();
    light([]);
    map.triggerRepaint();
  });
}

/** Puts the selection's own feature first, even when a filter or another feature hides it. */
function selectedHits(scene: Scene, map: MapLibreMap, { layer: name, id }: Selection, here: Hit[]): Hit[] {
  const layer = answering(scene).find((each) => each.name === name);
  if (!layer) return here;
  const drawn = here.find((hit) => hit.layer === layer && (id === undefined || String(hit.id) === id));
  const chosen = drawn ?? (id === undefined ? undefined : hitById(map, layer, id));
  return chosen ? [chosen, ...here.filter((hit) => hit !== chosen)] : here;
}
