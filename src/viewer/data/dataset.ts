import type { Bounds } from "../../core/geometry/shapes.js";
import { WORLD, worldX, worldY } from "../../core/grid/world.js";
import { chooseFields } from "../../core/summary/search/fields.js";
import type { LayerStyle, SiteSummary } from "../../core/summary/site.js";
import type { AttributeSummary, LayerSummary, Summary } from "../../core/summary/types.js";
import { humanize, own } from "./names.js";

/** As a legend lists them: areas, which set the map's look, then points, then lines. */
const SHAPES = ["polygon", "point", "line"] as const;
export type Shape = (typeof SHAPES)[number];

/** What the viewer knows of a layer, from a summary or from the archive alone. */
export interface Layer {
  name: string;
  title: string;
  /** The commonest geometry type. */
  shape: Shape;
  hasPolygons: boolean;
  clustered: boolean;
  minZoom: number;
  /** Zero when unknown. */
  features: number;
  attributes: AttributeSummary[];
  /** The attributes that name features, which are those that search finds. */
  names: string[];
  /** Whether the attributes' counts come from a few tiles only. */
  sampled: boolean;
  /** Widths, as shares of the world's: of the layer, and of a typical polygon. */
  extent: number;
  polygonSize: number;
  /** The attribute that stands in for ids where the tiles have none. */
  idAttribute?: string;
  style: LayerStyle;
}

/** Where and at which zooms there is data. */
export interface Coverage {
  /** Where to look first. */
  bounds: Bounds;
  center: [number, number];
  minZoom: number;
  maxZoom: number;
}

export interface Dataset extends Coverage {
  title?: string;
  description?: string;
  attribution?: string;
  layers: Layer[];
  site: SiteSummary;
}

export const EQUATOR_METRES = 40_075_017;

export function datasetFromSummary(summary: Summary): Dataset {
  const { title, description, attribution, view, minZoom, maxZoom, site = {} } = summary;
  const layers = summary.layers.map((layer) => layerFromSummary(layer, summary));
  return { title, description, attribution, bounds: view.bounds, center: view.center, minZoom, maxZoom, layers, site };
}

export function layerFromSummary(layer: LayerSummary, { site, view }: Summary): Layer {
  const { name, geometries, clustered, minZoom, features, attributes, bounds } = layer;
  const style = own(site?.layers, name) ?? {};
  const metresAcross = EQUATOR_METRES * Math.cos((Math.min(80, Math.abs(bounds[1] + bounds[3]) / 2) * Math.PI) / 180);
  return {
    name,
    title: style.title ?? humanize(name),
    shape: commonestShape(geometries),
    hasPolygons: geometries.polygon > 0,
    clustered,
    minZoom,
    features,
    attributes,
    names: chooseFields(layer).names,
    sampled: false,
    // A few outliers, or the antimeridian, can stretch a layer's bounds round the world.
    extent: Math.min(extentOf(bounds), extentOf(view.bounds)),
    polygonSize: Math.sqrt(layer.area / (geometries.polygon || 1)) / metresAcross,
    style,
  };
}

export function commonestShape(counts: Record<Shape, number>): Shape {
  return (["polygon", "line", "point"] as const).reduce((best, shape) => (counts[shape] > counts[best] ? shape : best));
}

/** Web Mercator, with the world running from 0 to 1. */
export function toWorld(longitude: number, latitude: number): [number, number] {
  return [worldX(longitude) / WORLD, worldY(Math.max(-85, Math.min(85, latitude))) / WORLD];
}

/** The side of a square as large as the box, as a share of the world's width. */
export function extentOf([west, south, east, north]: Bounds): number {
  const [left, top] = toWorld(west, north);
  const [right, bottom] = toWorld(east, south);
  const [short, long] = [right - left, bottom - top].sort((a, b) => a - b);
  return Math.max(1e-7, Math.sqrt(Math.max(short, long / 8) * long));
}

export function layersByRank(layers: Layer[]): Layer[] {
  return SHAPES.flatMap((shape) => layers.filter((layer) => layer.shape === shape));
}

export function findAttribute(layer: Layer, name: string | false | undefined): AttributeSummary | undefined {
  return layer.attributes.find((attribute) => attribute.name === name);
}

/** Whether an attribute is a quantity. A mixed one is, when text is the exception among its values. */
export function isNumeric({ type, min, max, histogram, count }: AttributeSummary): boolean {
  if (min === undefined || max === undefined) return false;
  const numbers = histogram?.counts.reduce((sum, each) => sum + each, 0) ?? 0;
  return type === "number" || (type === "mixed" && numbers > count / 2);
}

/** Whether an attribute has too many numbers to list them one by one. */
export function isContinuous(attribute: AttributeSummary): boolean {
  return isNumeric(attribute) && attribute.distinct > 7;
}

/** The attribute that comes nearest to telling every feature apart, if any comes near. */
export function standInForIds(attributes: AttributeSummary[]): string | undefined {
  const [best] = attributes.toSorted((a, b) => b.distinct - a.distinct);
  return best && best.distinct >= best.count / 3 ? best.name : undefined;
}
