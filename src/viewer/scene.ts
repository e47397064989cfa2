import type { Dataset, Layer } from "./data/dataset.js";
import type { State } from "./state.js";
import { type Scale, scaleFor } from "./style/scale.js";
import type { Theme } from "./style/theme.js";

/** What the map and its controls share. A control changes `state` and calls `commit`; the rest follows. */
export class Scene {
  readonly dataset: Dataset;
  /** Ends when the element is removed or given other data. */
  readonly lifetime: AbortSignal;
  state: State;
  theme: Theme;
  #listeners: (() => void)[] = [];

  constructor(dataset: Dataset, state: State, theme: Theme, lifetime: AbortSignal) {
    this.dataset = dataset;
    this.state = state;
    this.theme = theme;
    this.lifetime = lifetime;
  }

  stateOf(layer: Layer) {
    return this.state.layers.get(layer)!;
  }

  scaleOf(layer: Layer): Scale {
    return scaleFor(layer, this.stateOf(layer).colorBy, this.dataset.layers, this.theme);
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
