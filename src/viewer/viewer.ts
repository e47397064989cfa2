import type { Map as MapLibreMap } from "maplibre-gl";
import { isOutsideBasemap, type MapView } from "../core/summary/site.js";
import { naturalEarth } from "./basemap/natural-earth.js";
import type { Dataset } from "./data/dataset.js";
import { absoluteUrl } from "./data/fetch.js";
import type { Loaded } from "./data/load.js";
import { RowFile } from "./data/row-file.js";
import { showView } from "./map/camera.js";
import { letZoomOut } from "./map/constrain.js";
import { createMap } from "./map/create-map.js";
import { LABEL_SOURCE, SOURCE } from "./map/data-layers.js";
import { Painter } from "./map/painter.js";
import { Scene } from "./scene.js";
import { themeOf, watchTheme } from "./style/theme.js";
import { titleOf } from "./text.js";
import { fill, h, iconButton } from "./ui/dom.js";
import { footer } from "./ui/footer.js";
import { type ClickListener, followPointer, selectOnClick, showSelection } from "./ui/inspect.js";
import { panel } from "./ui/panel.js";
import { savePicture } from "./ui/picture.js";
import { rowTable, tabledLayers } from "./ui/row-table.js";
import { searchBox } from "./ui/search-box.js";
import { sharing } from "./ui/share.js";
import { tools } from "./ui/tools.js";
import { keepInUrl, parseFragment, parseView, urlOfView } from "./url-state.js";

const BUILT_IN = { light: "natural-earth" };

export interface Viewer {
  map: MapLibreMap;
  dataset: Dataset;
  /** Settles when the first view's data is drawn. */
  drawn: Promise<void>;
  show(view: MapView): void;
}

/** Makes the map and its controls in `frame`, as `host`'s attributes ask. */
export function startViewer(
  host: HTMLElement,
  frame: HTMLElement,
  { tileset, dataset, rasterTiles, searchUrl, rowsUrl }: Loaded,
  onclick: ClickListener,
  lifetime: AbortSignal,
): Viewer {
  const option = (name: string) => host.getAttribute(name) || undefined;
  const usesHash = host.hasAttribute("hash");
  const shared = parseFragment(usesHash ? location.hash : "", dataset);
  const scene = new Scene(dataset, shared.state, themeOf(host), lifetime);
  scene.rasterTiles = rasterTiles;
  const rows = option("rows") ?? rowsUrl;
  if (rows) scene.rows = new RowFile(absoluteUrl(rows), lifetime);
  watchTheme(host, () => scene.theme !== (scene.theme = themeOf(host)) && scene.commit(), lifetime);

  const notices = h("div", { class: "notices", role: "status" });
  const told = new Set<string>();
  const tell = (text: string) => {
    if (told.has(text)) return;
    told.add(text);
    const dismiss: HTMLElement = iconButton("close", "Dismiss", () => dismiss.parentElement!.remove());
    notices.append(h("p", { class: "card" }, text, dismiss));
  };
  const onBasemapFailure = () => tell("The basemap could not be loaded.");
  const [basemap, earth] = [option("basemap"), option("natural-earth")];
  let choice = basemap && basemap !== "auto" ? { light: basemap } : (dataset.site.basemap ?? BUILT_IN);
  if (dataset.projection && isOutsideBasemap(choice)) {
    tell(`That basemap is in Web Mercator, and cannot lie under a map in ${dataset.projection.title}.`);
    choice = BUILT_IN;
  }
  const painter = new Painter(scene, {
    tileset,
    choice,
    builtIn: naturalEarth(earth && absoluteUrl(earth), dataset, lifetime),
    onBasemapFailure,
    onBasemapWait: (isWaiting) => (frame.dataset.basemap = isWaiting ? "loading" : ""),
  });

  const container = h("div", { class: "map" });
  fill(frame, container);
  const map = createMap(container, painter.style, dataset, lifetime);
  letZoomOut(scene, map);
  const show = (view: MapView) => showView(map, dataset, view);
  const firstView = () =>
    parseView(option("view")) ?? { ...(dataset.site.view?.extrude && { pitch: 50 }), ...dataset.site.view };

  const search = dataset.layers.some(({ names }) => names.length > 0) && (option("search") ?? searchUrl);
  const credits = footer(map, dataset, () => [
    dataset.attribution,
    ...dataset.layers.map(({ boundaries }) => boundaries?.credit),
    ...painter.credits,
  ]);
  const isRoomy =
    frame.clientWidth >= 760 &&
    frame.clientHeight >= 460 &&
    !host.hasAttribute("compact") &&
    !host.hasAttribute("still");
  const share = usesHash ? sharing(titleOf(dataset), () => urlOfView(scene, map)) : undefined;
  const controls = h(
    "div",
    { class: "controls" },
    panel(scene, map, !isRoomy),
    search && searchBox(scene, map, absoluteUrl(search)),
    tools(scene, map, {
      reset: () => show(firstView()),
      save: () => void savePicture(scene, map, credits),
      share: share?.opener,
    }),
    share?.card,
    notices,
    credits,
  );
  frame.prepend(controls);
  if (tabledLayers(scene).length > 0) controls.after(rowTable(scene, map));
  if (scene.state.table) map.resize();
  const start = () => showView(map, dataset, shared.view ?? firstView(), false);
  start();
  // A map that starts out hidden has no size to fit the data to.
  if (!container.clientWidth) void map.once("resize", start);

  const isData = (id?: string) => id?.split("/")[0] === SOURCE && id !== LABEL_SOURCE;
  const sources = Object.keys(painter.style.sources).filter(isData);
  const drawn = new Promise<void>((resolve, reject) => {
    map.on("error", ({ error, sourceId }: { error: { message: string }; sourceId?: string }) => {
      if (isData(sourceId)) tell("Part of the map could not be loaded. Check the connection and reload the page.");
      else if (sourceId && Object.hasOwn(painter.style.sources, sourceId)) painter.onBasemapError();
      else if (/worker/i.test(error.message)) reject(error);
      console.warn("tilestage-map:", error.message);
    });
    void map.once("style.load", () => {
      painter.follow(map);
      followPointer(scene, map);
      selectOnClick(scene, map, onclick);
      showSelection(scene, map);
      const watch = map.on(
        "render",
        () => sources.every((id) => !map.getSource(id) || map.isSourceLoaded(id)) && (watch.unsubscribe(), resolve()),
      );
    });
  });
  scene.follow(() => {
    frame.dataset.theme = scene.theme.name;
    frame.classList.toggle("globe", scene.state.globe);
    frame.classList.toggle("outlined", dataset.projection?.panels.length === 1);
  });
  if (usesHash) keepInUrl(scene, map, firstView);
  return { map, dataset, drawn, show };
}
