import type { Map as MapLibreMap, StyleSpecification } from "maplibre-gl";
import type { BasemapChoice } from "../../core/summary/site.js";
import { type Basemap, blankBasemap } from "../basemap/basemap.js";
import { outsideBasemap } from "../basemap/outside.js";
import type { Tileset } from "../data/tileset.js";
import type { Scene } from "../scene.js";
import type { Theme, ThemeName } from "../style/theme.js";
import { followAreaLabels } from "./area-labels.js";
import { changeStyle, mapStyle } from "./map-style.js";
import { applyOwnersPaint } from "./owners-paint.js";

interface PainterOptions {
  tileset: Tileset;
  choice: BasemapChoice | false;
  builtIn: (theme: Theme) => Basemap;
  onBasemapFailure(): void;
  onBasemapWait(isWaiting: boolean): void;
}

/** Keeps the map's style in step with the scene. The data never waits for a basemap, nor falls with one. */
export class Painter {
  #scene: Scene;
  #options: PainterOptions;
  #basemaps = new Map<ThemeName, Basemap>();
  #repaint = () => {};
  #hasTiles = false;
  style: StyleSpecification;

  constructor(scene: Scene, options: PainterOptions) {
    this.#scene = scene;
    this.#options = options;
    this.style = mapStyle(scene, options.tileset, this.#basemap());
  }

  get credits(): (string | undefined)[] {
    const { choice } = this.#options;
    const { credits, detailed } = this.#basemap();
    return [...credits, choice && detailed ? choice.attribution : undefined];
  }

  /** Takes over a map that has loaded `style`. */
  follow(map: MapLibreMap): void {
    const scene = this.#scene;
    // A dragged handle commits many times in one frame.
    this.#repaint = scene.oncePerFrame(() => {
      if (map.showTileBoundaries !== scene.state.edges) map.showTileBoundaries = scene.state.edges;
      const next = mapStyle(scene, this.#options.tileset, this.#basemap());
      if (JSON.stringify(next) === JSON.stringify(this.style)) return;
      changeStyle(map, this.style, next);
      // MapLibre refuses an invalid style whole, and only a basemap can make ours invalid.
      const wasRefused = !next.layers.every(({ id }) => map.getLayer(id));
      if (wasRefused && this.#basemap().detailed) return this.#fallBack(scene.theme);
      this.style = next;
      applyOwnersPaint(map, scene.state);
    });
    applyOwnersPaint(map, scene.state);
    scene.follow(this.#repaint);
    map.on("sourcedata", ({ sourceId, tile }) => {
      this.#hasTiles ||= !!tile && this.#basemap().style.sources?.[sourceId]?.type === "vector";
    });
    followAreaLabels(scene, map, this.#repaint);
  }

  /** One of the basemap's sources has failed. OpenFreeMap gives way if none of its tiles has come. */
  onBasemapError(): void {
    const { choice, onBasemapFailure } = this.#options;
    if (choice && choice.light === "openfreemap" && this.#basemap().detailed && !this.#hasTiles)
      this.#fallBack(this.#scene.theme);
    else onBasemapFailure();
  }

  #basemap(): Basemap {
    const { theme, lifetime } = this.#scene;
    const { choice, builtIn } = this.#options;
    const wanted = choice && ((theme.name === "dark" && choice.dark) || choice.light);
    if (!wanted || wanted === "none") return blankBasemap(theme.land);
    if (wanted === "natural-earth") return builtIn(theme);
    if (!this.#basemaps.has(theme.name)) {
      this.#basemaps.set(theme.name, blankBasemap(theme.land));
      this.#options.onBasemapWait(true);
      void outsideBasemap(wanted, theme, lifetime)
        .then(
          (basemap) => {
            this.#basemaps.set(theme.name, basemap);
            this.#repaint();
          },
          () => this.#fallBack(theme),
        )
        .finally(() => this.#options.onBasemapWait(false));
    }
    return this.#basemaps.get(theme.name)!;
  }

  #fallBack(theme: Theme): void {
    if (this.#scene.lifetime.aborted) return;
    this.#basemaps.set(theme.name, this.#options.builtIn(theme));
    this.#options.onBasemapFailure();
    this.#repaint();
  }
}
