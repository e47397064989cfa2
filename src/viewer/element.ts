import type { Map as MapLibreMap } from "maplibre-gl";
import type { Value } from "../core/features/batch.js";
import type { MapSummary } from "../core/summary/map-summary.js";
import { load } from "./data/load.js";
import { setUpMapLibre } from "./map/create-map.js";
import type { Hit } from "./map/hits.js";
import { fromMap, toMap } from "./map/positions.js";
import { Problem } from "./problem.js";
import { themeOf } from "./style/theme.js";
import controlStyles from "./ui/controls.css";
import { fill, h, sheetOf } from "./ui/dom.js";
import filterStyles from "./ui/filters.css";
import frameStyles from "./ui/frame.css";
import panelStyles from "./ui/panel.css";
import rowStyles from "./ui/rows.css";
import { parseView } from "./url-state.js";
import { startViewer, type Viewer } from "./viewer.js";

export interface MapClick {
  /** Longitude and latitude. */
  point: [number, number];
  /** Everything under the pointer, the topmost first. */
  features: { layer: string; id?: number | string; properties: Record<string, Value> }[];
}

export interface TilestageMapEvents {
  "tilestage-ready": CustomEvent<{ map: MapLibreMap }>;
  "tilestage-click": CustomEvent<MapClick>;
  "tilestage-error": CustomEvent<{ message: string }>;
}

const PROPERTIES = ["archive", "summary", "search", "rows", "view", "basemap"] as const;

// A server that renders the page imports this module too, and has no DOM.
const Base = globalThis.HTMLElement ?? (Object as never);
let styleSheet: CSSStyleSheet | undefined;
let mapLibreSheet: CSSStyleSheet | undefined;

/** `<tilestage-map>`: a PMTiles archive as a map, with a legend, filters and search. */
export class TilestageMap extends Base {
  static observedAttributes = [...PROPERTIES, "hash", "natural-earth"];

  /** The URL of a PMTiles archive, or of TileJSON. */
  declare archive: string | null;
  /** The URL of the search index. */
  declare search: string | null;
  /** The URL of the file of rows, for the table. */
  declare rows: string | null;
  /** `zoom/latitude/longitude[/bearing/pitch]`, or `west,south,east,north`. */
  declare view: string | null;
  /** `natural-earth`, `openfreemap`, `none`, or the URL of a style, an XYZ raster or a PMTiles archive. */
  declare basemap: string | null;

  #frame = h("div", { class: "frame" });
  #summary?: MapSummary;
  #viewer?: Viewer;
  #lifetime?: AbortController;
  #isStale = true;

  static {
    for (const name of PROPERTIES.filter((each) => each !== "summary"))
      Object.defineProperty(this.prototype, name, {
        get(this: HTMLElement) {
          return this.getAttribute(name);
        },
        set(this: HTMLElement, value: string | null) {
          if (value == null) this.removeAttribute(name);
          else this.setAttribute(name, value);
        },
      });
  }

  constructor() {
    super();
    styleSheet ??= sheetOf(frameStyles + controlStyles + filterStyles + panelStyles + rowStyles);
    const root = this.attachShadow({ mode: "open" });
    root.adoptedStyleSheets = [styleSheet];
    root.append(this.#frame);
  }

  /** The MapLibre map, once the archive has opened. The data's source id is `tilestage`. */
  get map(): MapLibreMap | undefined {
    return this.#viewer?.map;
  }

  /**
   * Where `map` has a longitude and latitude, for a marker or a layer of your own. It is the same in Web Mercator.
   * Nothing if the projection does not reach the place, or the archive has not opened.
   */
  toMap(place: [number, number]): [number, number] | undefined {
    return this.#viewer && toMap(this.#viewer.dataset, place);
  }

  /** The longitude and latitude at one of `map`'s positions. */
  fromMap(position: [number, number]): [number, number] | undefined {
    return this.#viewer && fromMap(this.#viewer.dataset, position);
  }

  /** The archive's summary, as an object, as JSON, or by its URL. */
  get summary(): MapSummary | string | null {
    return this.#summary ?? this.getAttribute("summary");
  }

  set summary(summary: MapSummary | string | null | undefined) {
    if (summary === this.summary) return;
    if (typeof summary === "string") this.setAttribute("summary", summary);
    else this.removeAttribute("summary");
    this.#summary = typeof summary === "string" ? undefined : (summary ?? undefined);
    this.#schedule(true);
  }

  connectedCallback(): void {
    // A property that was set before the element was defined hides its accessor.
    for (const name of PROPERTIES.filter((each) => Object.hasOwn(this, each))) {
      const value = this[name];
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
    this.#schedule();
  }

  disconnectedCallback(): void {
    this.#schedule();
  }

  attributeChangedCallback(name: string, old: string | null, value: string | null): void {
    if (old === value) return;
    if (name === "summary") this.#summary = undefined;
    if (name === "view") this.#viewer?.show(parseView(value) ?? {});
    else this.#schedule(true);
  }

  /** Waits a moment, so that several changes cause one load, and moving the element causes none. */
  #schedule(isStale = false): void {
    this.#isStale ||= isStale;
    queueMicrotask(() => {
      if (this.isConnected && !this.#isStale) return;
      this.#stop();
      this.#isStale = !this.isConnected;
      if (this.isConnected && this.archive) void this.#start(this.archive);
    });
  }

  #stop(): void {
    this.#lifetime?.abort();
    this.#viewer = undefined;
    this.#frame.replaceChildren();
  }

  async #start(archive: string): Promise<void> {
    const { signal } = (this.#lifetime = new AbortController());
    this.#frame.dataset.theme = themeOf(this).name;
    this.#frame.ariaBusy = "true";
    fill(this.#frame, h("p", { class: "message loading" }, "Loading the map…"));
    try {
      const [loaded, css] = await Promise.all([load(archive, this.summary, signal), setUpMapLibre()]);
      signal.throwIfAborted();
      mapLibreSheet ??= sheetOf(css);
      const sheets = this.shadowRoot!.adoptedStyleSheets;
      if (!sheets.includes(mapLibreSheet)) sheets.unshift(mapLibreSheet);
      const viewer = (this.#viewer = startViewer(this, this.#frame, loaded, this.#clicked.bind(this), signal));
      await viewer.drawn;
      signal.throwIfAborted();
      this.#emit("tilestage-ready", { map: viewer.map });
    } catch (error) {
      if (signal.aborted) return;
      const { message, remedy } =
        error instanceof Problem ? error : new Problem("The map could not be drawn.", String((error as Error).message));
      this.#stop();
      fill(this.#frame, h("div", { class: "message", role: "alert" }, h("h2", {}, message), h("p", {}, remedy)));
      this.#emit("tilestage-error", { message: `${message} ${remedy}` });
    }
    this.#frame.ariaBusy = null;
  }

  #clicked(hits: Hit[], point: [number, number]): boolean {
    const features = hits.map(({ layer, id, properties }) => ({ layer: layer.name, id, properties }));
    return this.#emit("tilestage-click", { point, features });
  }

  #emit<Type extends keyof TilestageMapEvents>(type: Type, detail: TilestageMapEvents[Type]["detail"]): boolean {
    return this.dispatchEvent(
      new CustomEvent(type, { detail, bubbles: true, composed: true, cancelable: type === "tilestage-click" }),
    );
  }
}
