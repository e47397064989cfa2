import type { Map as MapLibreMap } from "maplibre-gl";
import type { SearchResult } from "../core/summary/search/client.js";
import type { MapView } from "../core/summary/site.js";
import { naturalEarth } from "./basemap/natural-earth.js";
import { Camera } from "./camera.js";
import { createMap } from "./create-map.js";
import { absoluteUrl } from "./data/fetch.js";
import type { Hit } from "./hits.js";
import { followPointer, selectOnClick, showSelection } from "./inspect.js";
import type { Loaded } from "./load.js";
import { Painter } from "./painter.js";
import { Scene } from "./scene.js";
import { SOURCE } from "./style/data-layers.js";
import { themeOf, watchTheme } from "./style/theme.js";
import { titleOf } from "./text.js";
import { fill, h, iconButton } from "./ui/dom.js";
import { footer } from "./ui/footer.js";
import { panel } from "./ui/panel.js";
import { savePicture } from "./ui/picture.js";
import { searchBox } from "./ui/search-box.js";
import { tools } from "./ui/tools.js";
import { formatFragment, parseFragment, parseView } from "./url-state.js";

export interface Viewer {
  map: MapLibreMap;
  /** Settles when the first view's data is drawn. */
  drawn: Promise<void>;
  show(view: MapView): void;
}

/** Builds the map and its controls in `frame`, as `host`'s attributes ask. */
export function startViewer(
  host: HTMLElement,
  frame: HTMLElement,
  { tileset, dataset, searchUrl }: Loaded,
  onclick: (hits: Hit[], point: [number, number]) => boolean,
  lifetime: AbortSignal,
): Viewer {
  const option = (name: string) => host.getAttribute(name) || undefined;
  const usesHash = host.hasAttribute("hash");
  const shared = parseFragment(usesHash ? location.hash : "", dataset);
  const scene = new Scene(dataset, shared.state, themeOf(host), lifetime);
  watchTheme(host, () => scene.theme !== (scene.theme = themeOf(host)) && scene.commit(), lifetime);

  const notices = h("div", { class: "notices", role: "status" });
  const tell = noticeBoard(notices);
  const onBasemapFailure = () => tell("The basemap could not be loaded.");
  const [basemap, earth] = [option("basemap"), option("natural-earth")];
  const painter = new Painter(scene, {
    tileset,
    choice: basemap ? { light: basemap } : (dataset.site.basemap ?? { light: "natural-earth" }),
    builtIn: naturalEarth(earth && absoluteUrl(earth), lifetime),
    onBasemapFailure,
  });

  const container = h("div", { class: "map" });
  fill(frame, container);
  const map = createMap(container, painter.style, titleOf(dataset), lifetime);
  const camera = new Camera(map, dataset, frame);
  const firstView = () =>
    parseView(option("view")) ?? { ...(dataset.site.view?.extrude && { pitch: 50 }), ...dataset.site.view };

  const showResult = (result: SearchResult) => {
    const layer = dataset.layers.find(({ name }) => name === result.layer);
    if (!layer) return;
    scene.stateOf(layer).visible = true;
    scene.state.selection = { point: result.point, layer: layer.name, id: result.id?.toString() };
    camera.showResult(result, layer);
    scene.commit();
  };
  const search = dataset.layers.some(({ names }) => names.length > 0) && (option("search") ?? searchUrl);
  const credits = footer(map, () => [dataset.attribution, ...painter.credits]);
  const isRoomy = frame.clientWidth >= 760 && frame.clientHeight >= 460 && !host.hasAttribute("compact");
  const controls = h(
    "div",
    { class: "controls" },
    panel(scene, map, !isRoomy, (view) => camera.show(view)),
    search && searchBox(scene, absoluteUrl(search), showResult),
    tools(scene, map, { reset: () => camera.show(firstView()), save: () => void savePicture(scene, map, credits) }),
    notices,
    credits,
  );
  frame.prepend(controls);
  camera.show(shared.view ?? firstView(), false);
  // A map that starts out hidden has no size to fit the data to.
  if (!container.clientWidth) void map.once("resize", () => camera.show(shared.view ?? firstView(), false));

  const drawn = new Promise<void>((resolve, reject) => {
    map.on("error", ({ error, sourceId }: { error: { message: string }; sourceId?: string }) => {
      if (sourceId === SOURCE) tell("Part of the map could not be loaded. Check the connection and reload the page.");
      else if (sourceId && Object.hasOwn(painter.style.sources, sourceId)) onBasemapFailure();
      else if (/worker/i.test(error.message)) reject(error);
      console.warn("tilestage-map:", error.message);
    });
    void map.once("style.load", () => {
      painter.follow(map);
      followPointer(scene, map);
      selectOnClick(scene, map, onclick);
      showSelection(scene, map, (popup) => camera.reveal(popup));
      const watch = map.on("render", () => map.isSourceLoaded(SOURCE) && (watch.unsubscribe(), resolve()));
    });
  });
  scene.follow(() => {
    frame.dataset.theme = scene.theme.name;
    frame.classList.toggle("globe", scene.state.globe);
  });
  if (usesHash) keepInUrl(scene, map, camera, firstView);
  return { map, drawn, show: (view) => camera.show(view) };
}

/** Gives a function that shows a notice, once. */
function noticeBoard(board: HTMLElement): (text: string) => void {
  const told = new Set<string>();
  return (text) => {
    if (told.has(text)) return;
    told.add(text);
    const notice: HTMLElement = h(
      "p",
      { class: "card" },
      text,
      iconButton("close", "Dismiss", () => notice.remove()),
    );
    board.append(notice);
  };
}

/** The address stays clean until the visitor changes something, and never adds to the history. */
function keepInUrl(scene: Scene, map: MapLibreMap, camera: Camera, firstView: () => MapView): void {
  const current = () => formatFragment(scene.state, scene.dataset, camera.view);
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
    camera.show(view ?? firstView(), false);
    written = current();
    scene.commit();
  };
  addEventListener("hashchange", read, { signal: scene.lifetime });
}
