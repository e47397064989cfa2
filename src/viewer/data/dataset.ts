import type { Bounds } from "../../core/geometry/shapes.js";
import { WORLD, worldX, worldY } from "../../core/grid/world.js";
import { own } from "../../core/own.js";
import type { MapProjection } from "../../core/projection/types.js";
import { chooseLooks } from "../../core/summary/look/choose.js";
import { commonestShape, findAttribute } from "../../core/summary/look/layers.js";
import { isNumeric } from "../../core/summary/look/roles.js";
import { chooseFields } from "../../core/summary/search/fields.js";
import type { SiteSummary } from "../../core/summary/site.js";
import { humanize, titleOfSummary } from "../../core/summary/title.js";
import type { AttributeSummary, HexagonLevel, LayerSummary, Summary } from "../../core/summary/types.js";
import type { Projected } from "./earth.js";
import { cellLayer } from "./hexagons.js";
import type { Layer, RasterLayer } from "./layer.js";
import { rasterLayer } from "./rasters.js";

export type { Layer, RasterLayer };

/** Where and at which zooms there is data, as map positions. */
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
  /** The hexagons of all layers. */
  cells: Layer[];
  rasters: RasterLayer[];
  site: SiteSummary;
  /** Both are absent for Web Mercator. */
  projection?: MapProjection;
  projected?: Projected;
}

/** The layers that are drawn from the vector tiles. */
export const tiledLayers = ({ layers, cells }: Dataset) => [...cells, ...layers];

/** A layer with hexagons is one of them, or itself, at each zoom. */
export function isShownAt(layer: Layer, { cells }: Dataset, zoom: number): boolean {
  const owner = layer.cells?.of ?? layer;
  return layer === (cells.find((each) => each.cells!.of === owner && zoom < each.cells!.maxZoom + 1) ?? owner);
}

export const EQUATOR_METRES = 40_075_017;

export function datasetFromSummary(summary: Summary): Dataset {
  const { description, attribution, minZoom, maxZoom, projection, site = {} } = summary;
  const { bounds, center } = (projection ?? summary).view;
  const layers = withLooks(summary.layers.map((layer) => layerFromSummary(layer, summary)));
  const cells = summary.layers.flatMap(({ hexagons = [] }, index) => cellLayers(hexagons, layers[index], summary));
  const rasters = (summary.rasters ?? []).map((raster) => rasterLayer(raster, own(site.layers, raster.name)));
  const title = titleOfSummary(summary);
  return {
    title,
    description,
    attribution,
    bounds,
    center,
    minZoom,
    maxZoom,
    layers,
    cells,
    rasters,
    site,
    projection,
  };
}

/** A page may have changed the owner's style since the build, and older summaries and bare archives have no look. */
export function withLooks(layers: Layer[]): Layer[] {
  return chooseLooks(layers).map((look, index) => ({ ...layers[index], look }));
}

type Frame = Pick<Summary, "site"> & { view: { bounds: Bounds }; projection?: MapProjection & Partial<Frame> };

export const cellLayers = (levels: HexagonLevel[], of: Layer, frame: Frame) =>
  levels.map((level) => cellLayer(layerFromSummary(level, frame), level, of));

function layerFromSummary(layer: LayerSummary, { site, view, projection }: Frame): Layer {
  const { name, geometries, clustered, minZoom, features, bounds, look, joined, boundaries, series, categories } =
    layer;
  // With the statistics of all its steps, a series has one scale throughout.
  const attributes = layer.attributes.map((each) => series?.attributes.find((all) => all.name === each.name) ?? each);
  const style = own(site?.layers, name) ?? {};
  const narrowing = Math.cos((Math.min(80, Math.abs(bounds[1] + bounds[3]) / 2) * Math.PI) / 180);
  const metresAcross = projection?.side ?? EQUATOR_METRES * narrowing;
  return {
    name,
    title: style.title ?? humanize(name),
    shape: commonestShape(geometries),
    hasPolygons: geometries.polygon > 0,
    clustered,
    priority: layer.priority,
    minZoom,
    features,
    attributes,
    names: chooseFields(layer).names,
    sampled: false,
    // A few outliers, or the antimeridian, can stretch a layer's bounds round the world.
    extent: Math.min(extentOf(bounds), extentOf(projection?.view?.bounds ?? view.bounds)),
    polygonSize: Math.sqrt(layer.area / (geometries.polygon || 1)) / metresAcross,
    style,
    look,
    joined,
    boundaries,
    series,
    categories,
  };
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

/** Whether an attribute has too many numbers to list them one by one. */
export function isContinuous(attribute: AttributeSummary): boolean {
  return isNumeric(attribute) && attribute.distinct > 7;
}

/** The attribute that comes nearest to telling every feature apart, if any comes near. */
export function standInForIds(attributes: AttributeSummary[]): string | undefined {
  const [best] = attributes.toSorted((a, b) => b.distinct - a.distinct);
  return best && best.distinct >= best.count / 3 ? best.name : undefined;
}

/** The attribute that best names a feature: the one that search shows, unless the owner prefers or hides it. */
export function nameAttribute(layer: Layer): string | undefined {
  const { popup, labelBy } = layer.style;
  const label = findAttribute(layer, labelBy)?.type === "string" ? [labelBy!] : [];
  return [...label, ...layer.names].find((name) => !popup || popup.includes(name));
}
