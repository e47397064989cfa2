import type { LayerStyle } from "../site.js";
import type { AttributeSummary, LayerSummary, Look } from "../types.js";

/** As a legend lists them: areas, which set the map's look, then points, then lines. */
const SHAPES = ["polygon", "point", "line"] as const;
export type Shape = (typeof SHAPES)[number];

export function commonestShape(counts: Record<Shape, number>): Shape {
  return (["polygon", "line", "point"] as const).reduce((best, shape) => (counts[shape] > counts[best] ? shape : best));
}

/** What a layer's look is chosen from. */
export interface StyledLayer extends Pick<LayerSummary, "joined" | "boundaries" | "series" | "categories"> {
  /** The commonest geometry type. */
  shape: Shape;
  clustered: boolean;
  /** Zero when unknown. */
  features: number;
  attributes: AttributeSummary[];
  style: LayerStyle;
  /** What a build chose, which stands wherever the owner's style leaves a choice. */
  look?: Look;
}

export function layersByRank<Layer extends { shape: Shape }>(layers: Layer[]): Layer[] {
  return SHAPES.flatMap((shape) => layers.filter((layer) => layer.shape === shape));
}

export function findAttribute(layer: StyledLayer, name: string | false | undefined): AttributeSummary | undefined {
  return layer.attributes.find((attribute) => attribute.name === name);
}
