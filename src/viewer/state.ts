import type { TimeUnit } from "../core/summary/types.js";
import type { Dataset, Layer } from "./data/dataset.js";

/** Numbers from `min` to `max`, both included. An open end is infinite. */
export interface RangeFilter {
  kind: "range";
  min: number;
  max: number;
}

/** Values as text, with "" for a missing one. */
export interface ValueFilter {
  kind: "only" | "except";
  values: string[];
}

/** Times from `from` to before `to`, which are written as a timeline's edges are. */
interface TimeFilter {
  kind: "time";
  unit: TimeUnit;
  from: string;
  to: string;
}

export type Filter = RangeFilter | ValueFilter | TimeFilter;

export interface LayerState {
  visible: boolean;
  /** Attributes' names, or "" for none. */
  colorBy: string;
  sizeBy: string;
  heightBy: string;
  /** The step at which its series are shown. */
  step?: string;
  filters: Map<string, Filter>;
  /** Of a raster. */
  opacity?: number;
}

/** A place that was clicked or searched for, in degrees, and the feature to list first there. */
export interface Selection {
  point: [number, number];
  layer?: string;
  id?: string;
}

/** Everything that a visitor can change, the camera apart. */
export interface State {
  layers: Map<Layer, LayerState>;
  globe: boolean;
  extrude: boolean;
  edges: boolean;
  selection?: Selection;
  /** The layer whose rows are shown. */
  table?: Layer;
}

function share<Key extends keyof LayerState>(follower: LayerState, leader: LayerState, key: Key): void {
  Object.defineProperty(follower, key, {
    get: () => leader[key],
    set(value) {
      leader[key] = value;
    },
  });
}

export function initialState({ layers, cells, rasters, site, projection }: Dataset): State {
  const stateOf = (layer: Layer): LayerState => ({
    visible: !(layer.style.hidden ?? layer.look?.hidden),
    colorBy: layer.look?.colorBy ?? "",
    sizeBy: layer.look?.sizeBy ?? "",
    heightBy: layer.style.heightBy ?? "",
    step: layer.series?.start,
    filters: new Map(),
    opacity: "raster" in layer ? (layer.style.opacity ?? 1) : undefined,
  });
  const states = new Map([...layers, ...cells, ...rasters].map((layer) => [layer, stateOf(layer)]));
  // A layer and its hexagons have one switch, and the hexagons one colouring.
  for (const layer of cells) {
    const { of } = layer.cells!;
    const first = cells.find((each) => each.cells!.of === of)!;
    share(states.get(layer)!, states.get(of)!, "visible");
    if (layer !== first) share(states.get(layer)!, states.get(first)!, "colorBy");
  }
  return {
    layers: states,
    globe: !projection && !!site.view?.globe,
    extrude: site.view?.extrude ?? false,
    edges: false,
  };
}
