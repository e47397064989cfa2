import type { Feature } from "geojson";
import type { Dataset, Layer } from "./data/dataset.js";
import type { RasterTiles } from "./data/raster-tiles.js";
import type { RowFile } from "./data/row-file.js";
import type { Filter, LayerState, State } from "./state.js";
import { type Scale, scaleFor } from "./style/scale.js";
import { type SizeScale, sizeScaleFor } from "./style/size-scale.js";
import type { Theme } from "./style/theme.js";

/** What the map and its controls share. A control changes `state` and calls `commit`; the rest follows. */
export class Scene {
  readonly dataset: Dataset;
  /** Ends when the element is removed or given other data. */
  readonly lifetime: AbortSignal;
  state: State;
  theme: Theme;
  /** Absent if the page names no file of rows. */
  rows?: RowFile;
  rasterTiles = new Map<Layer, RasterTiles>();
  /** A point for each labelled polygon in the loaded tiles. */
  areaLabels: Feature[] = [];
  #listeners: (() => void)[] = [];

  constructor(dataset: Dataset, state: State, theme: Theme, lifetime: AbortSignal) {
    this.dataset = dataset;
    this.state = state;
    this.theme = theme;
    this.lifetime = lifetime;
  }

  stateOf(layer: Layer): LayerState {
    return this.state.layers.get(layer)!;
  }

  scaleOf(layer: Layer): Scale {
    return scaleFor(layer, this.stateOf(layer).colorBy, this.dataset.layers, this.theme);
  }

  sizeScaleOf(layer: Layer): SizeScale | undefined {
    return sizeScaleFor(layer, this.stateOf(layer).sizeBy);
  }

  /** Replaces the filter on an attribute, or removes it. */
  setFilter(layer: Layer, attribute: string, filter?: Filter): void {
    const { filters } = this.stateOf(layer);
    if (filter) filters.set(attribute, filter);
    else filters.delete(attribute);
    this.commit();
  }

  /** Gives a function that asks for `task` to run before the next frame, however often it is called. */
  oncePerFrame(task: () => void): () => void {
    let frame = 0;
    const run = () => {
      frame = 0;
      if (!this.lifetime.aborted) task();
    };
    return () => void (frame ||= requestAnimationFrame(run));
  }

  /** Calls `listener` now, and after each change. */
  follow(listener: () => void): void {
    this.#listeners.push(listener);
    listener();
  }

  commit(): void {
    if (!this.lifetime.aborted) for (const listener of this.#listeners) listener();
  }
}
