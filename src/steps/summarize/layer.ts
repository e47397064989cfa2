import { sum } from "../../core/figures.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import type { LayerSummary, Summary } from "../../core/summary/types.js";
import { AttributeStats } from "./attributes.js";
import type { PartStats } from "./collect.js";
import { Places } from "./places.js";
import { boundsOf, MERCATOR_LIMIT, viewOf } from "./view.js";

/** Adds up a layer's parts. Give them in order: estimates depend on it. */
export class LayerStats {
  readonly places = new Places();
  private readonly geometries = { point: 0, line: 0, polygon: 0 };
  private area = 0;
  private length = 0;
  private readonly attributes = new AttributeStats();

  get features(): number {
    return this.geometries.point + this.geometries.line + this.geometries.polygon;
  }

  add(part: PartStats): void {
    for (const type of ["point", "line", "polygon"] as const) this.geometries[type] += part.geometries[type];
    this.area += part.area;
    this.length += part.length;
    this.places.merge(part.places);
    this.attributes.merge(part.attributes);
  }

  summarize(clip?: Bounds): Omit<LayerSummary, "name" | "minZoom" | "maxZoom" | "clustered"> {
    return {
      bounds: boundsOf(this.places.list(clip), 90),
      features: this.features,
      geometries: { ...this.geometries },
      area: Number(this.area.toPrecision(9)),
      length: Number(this.length.toPrecision(9)),
      attributes: this.attributes.summarize(this.features),
      ...(this.attributes.truncated && { moreAttributes: true }),
    };
  }
}

export function statsOf(parts: { stats: PartStats }[]): LayerStats {
  const total = new LayerStats();
  for (const part of parts) total.add(part.stats);
  return total;
}

/** The bounds of all layers, as far as the map reaches, and the first view, in which every layer counts the same. */
export function extentOf(
  layers: Pick<LayerStats, "places" | "features">[],
  latitudeLimit = MERCATOR_LIMIT,
  clip?: Bounds,
): Pick<Summary, "bounds" | "view"> {
  const all = new Places();
  for (const { places, features } of layers)
    for (const { box, weight } of places.list(clip)) all.add(box, weight / features);
  return { bounds: boundsOf(all.list(), latitudeLimit), view: viewOf(all.list(), { latitudeLimit }) };
}

/** The same as map positions, from each layer's parts. A backdrop is within the bounds, and need not be in view. */
export function extentOnSquare(
  layers: { reach?: Float64Array; isBare?: boolean }[][],
): Pick<Summary, "bounds" | "view"> {
  const [all, shown] = [new Places(), new Places()];
  for (const parts of layers) {
    const own = new Places();
    for (const { reach, isBare } of parts) for (const places of isBare ? [all] : [all, own]) places.merge(reach!);
    const total = sum(own.list().map(({ weight }) => weight));
    for (const { box, weight } of own.list()) shown.add(box, weight / total);
  }
  return { bounds: boundsOf(all.list(), MERCATOR_LIMIT), view: viewOf(shown.list(), { wraps: false }) };
}
