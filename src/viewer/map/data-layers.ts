import type { ExpressionSpecification as Expression, LayerSpecification } from "maplibre-gl";
import { isProminence } from "../../core/summary/search/fields.js";
import { NO_ROW } from "../../core/summary/series.js";
import type { Layer } from "../data/dataset.js";
import { isSeries, styleAtStep } from "../data/series.js";
import type { Scene } from "../scene.js";
import { textLayout, textPaint } from "../style/lettering.js";
import { isGround } from "../style/palettes.js";
import { isLight } from "../style/theme.js";
import { asText, byZoom, colorExpression, filterExpression } from "./expressions.js";
import {
  amountShare,
  clamp,
  emphasis,
  heightExpression,
  lineOpacity,
  lineWidth,
  pointRadius,
  polygonPixels,
} from "./sizes.js";

export const SOURCE = "tilestage";
export const LABEL_SOURCE = `${SOURCE}/labels`;

/** The MapLibre layers that draw one data layer, from the bottom up. Each part of every layer is drawn before the next. */
export const AREA_PARTS = ["fill", "extrusion", "outline"] as const;
/** These go over the basemap's borders. */
export const MARK_PARTS = ["line", "halo", "highlight", "point", "peak", "cluster", "count", "name", "label"] as const;
export type Part = (typeof AREA_PARTS | typeof MARK_PARTS)[number];

export const partId = (layer: Layer, part: Part) => `${SOURCE}/${layer.name}/${part}`;

const isType = (type: string): Expression => ["in", ["geometry-type"], ["literal", [type, `Multi${type}`]]];
const IS_CLUSTER: Expression = ["all", ["has", "clustered"], [">", ["number", ["get", "point_count"], 0], 1]];
const LABEL_PLACEMENT = {
  point: { "text-variable-anchor": ["left", "right", "top", "bottom"], "text-radial-offset": 0.7 },
  line: { "symbol-placement": "line" },
  polygon: {},
};

/** Attributes that tell apart the features that share an id, as those from different files can. */
export function signatureAttributes(layer: Layer): string[] {
  const varied = layer.attributes.filter(({ name }) => !isSeries(layer, name)).sort((a, b) => b.distinct - a.distinct);
  return varied.slice(0, 3).map(({ name }) => name);
}

/** A feature is lit when its `hover` or `selected` state holds its own signature. */
function isLit(layer: Layer): Expression {
  const signature: Expression = ["concat", "#", ...signatureAttributes(layer).map(asText)];
  const holds = (key: string): Expression => [
    "all",
    ["to-boolean", ["feature-state", key]],
    ["==", ["feature-state", key], signature],
  ];
  return ["any", holds("hover"), holds("selected")];
}

/** Whether a layer is bare outlines round the shapes that a table colours, as states are in a file of counties. */
export function framesOthers({ state }: Scene, { shape, attributes, style }: Layer): boolean {
  const isBare = shape === "polygon" && attributes.length === 0 && !style.color && !style.paint;
  return isBare && [...state.layers].some(([other, { visible }]) => visible && other.joined && other.shape === shape);
}

const conditionsOf = (scene: Scene, layer: Layer) =>
  [...scene.stateOf(layer).filters].map(([attribute, filter]) => filterExpression(attribute, filter));

/** The filter for the polygons that get a label. */
export function labelledAreas(scene: Scene, layer: Layer): Expression {
  const all: Expression = ["all", isType("Polygon"), ["!", ["has", NO_ROW]], ...conditionsOf(scene, layer)];
  return styleAtStep(all, layer, scene.stateOf(layer).step);
}

/** Every layer gets every part: any layer may mix geometry types, and an archive need not say so. */
export function dataLayers(scene: Scene, layer: Layer, overStreets: boolean): Map<Part, LayerSpecification> {
  const { state, theme, dataset } = scene;
  const { visible, colorBy, heightBy, filters, step } = scene.stateOf(layer);
  const scale = scene.scaleOf(layer);
  const sizes = scene.sizeScaleOf(layer);
  const isFrame = framesOthers(scene, layer);
  const scaled = isFrame ? theme.muted : colorExpression(scale, theme);
  const color = layer.boundaries ? (["case", ["has", NO_ROW], theme.noData, scaled] as Expression) : scaled;
  const isOverlay =
    scale.kind === "plain" &&
    [...state.layers].some(
      ([other, { visible, colorBy }]) =>
        other !== layer &&
        other.cells?.of !== layer &&
        visible &&
        other.shape === "polygon" &&
        (colorBy || !isGround(other, dataset.layers)),
    );
  const conditions = conditionsOf(scene, layer);
  const lit = isLit(layer);
  const ifLit = <Output>(yes: Output | Expression, no: Output | Expression) => ["case", lit, yes, no] as Expression;

  const parts = new Map<Part, LayerSpecification>();
  const add = (part: Part, type: LayerSpecification["type"], filter: Expression[], paint: object, layout = {}) =>
    parts.set(
      part,
      styleAtStep(
        {
          id: partId(layer, part),
          type,
          source: SOURCE,
          "source-layer": layer.name,
          filter: ["all", ...filter],
          layout: { ...layout, visibility: visible ? "visible" : "none" },
          paint,
        } as LayerSpecification,
        layer,
        step,
      ),
    );

  const polygons = [isType("Polygon"), ...conditions];
  const pixels = (zoom: number) => polygonPixels(layer, zoom);
  const firstZoomWith = (width: number) => clamp(Math.ceil(Math.log2(width / pixels(0))), 0, 22);
  if (isFrame) {
    add("outline", "line", polygons, { "line-color": color, "line-width": 0.7 });
  } else if (state.extrude) {
    add("extrusion", "fill-extrusion", polygons, {
      "fill-extrusion-color": ifLit(theme.name === "light" ? "#ffb000" : "#ff7a45", color),
      "fill-extrusion-height": heightExpression(layer, heightBy || colorBy),
    });
  } else {
    const opacity =
      scale.kind === "plain" ? (isOverlay || isGround(layer, dataset.layers) ? 0.2 : 0.5) : overStreets ? 0.72 : 1;
    add("fill", "fill", polygons, {
      "fill-color": color,
      "fill-opacity": byZoom((zoom) => (pixels(zoom) < 4 && !overStreets ? 1 : opacity)),
      // Antialiasing outlines each polygon, which would swell specks past the area that they stand for.
      "fill-antialias": ["step", ["zoom"], false, firstZoomWith(2), true],
    });
    // Polygons too small to see get an edge in their own colour; large ones, a hairline between neighbours.
    const isSmall = (zoom: number) => pixels(zoom) < 5;
    const edge = scale.kind === "plain" ? color : theme.name === "light" ? theme.paper : theme.water;
    const firstLarge = firstZoomWith(5);
    add("outline", "line", polygons, {
      "line-color": firstLarge === 0 ? edge : ["step", ["zoom"], color, firstLarge, edge],
      "line-width": byZoom((zoom) => (isSmall(zoom) ? 0.6 : clamp(pixels(zoom) / 45, 0.3, 1.1))),
      "line-opacity": byZoom((zoom) => (isSmall(zoom) ? 0.6 : clamp(pixels(zoom) / 30, 0.35, 0.85))),
    });
    add("halo", "line", polygons, { "line-color": theme.paper, "line-width": 5, "line-opacity": ifLit(1, 0) });
    add("highlight", "line", polygons, { "line-color": theme.ink, "line-width": 2, "line-opacity": ifLit(1, 0) });
  }

  // Larger marks go underneath. Each distinct key costs a draw call, so there are only a few dozen.
  const order = sizes && ["round", ["*", -32, ["sqrt", amountShare(sizes)]]];

  const width = (zoom: number): Expression =>
    sizes
      ? ["max", 0.6, ["*", sizes.width, amountShare(sizes)]]
      : ["*", lineWidth(layer, zoom, isOverlay), emphasis(scale, 2)];
  const stroke = {
    "line-color": ifLit(theme.ink, color),
    "line-width": byZoom((zoom) => ["+", width(zoom), ifLit(2, 0)]),
    "line-opacity": byZoom((zoom) => ifLit(1, lineOpacity(layer, zoom, isOverlay))),
  };
  const joints = { "line-cap": "round", "line-join": "round", ...(order && { "line-sort-key": order }) };
  add("line", "line", [isType("LineString"), ...conditions], stroke, joints);

  const usual = (zoom: number) => (layer.clustered ? 4.5 : pointRadius(layer, zoom, isOverlay));
  const radius = (zoom: number): Expression =>
    sizes
      ? ["max", clamp(usual(zoom) / 2, 0.85, 2), ["*", sizes.radius, ["sqrt", amountShare(sizes)]]]
      : ["*", usual(zoom), emphasis(scale, 1.7)];
  const rim = (zoom: number): Expression | number =>
    sizes ? ["case", [">", radius(zoom), 2.5], 0.7, 0] : clamp((usual(zoom) - (isOverlay ? 1 : 2)) / 2, 0, 1);
  const dot = {
    "circle-color": color,
    "circle-radius": byZoom((zoom) => ["+", radius(zoom), ifLit(1.5, 0)]),
    "circle-opacity": sizes ? 0.8 : byZoom((zoom) => clamp(0.55 + usual(zoom) * 0.15, 0.7, 0.95)),
    "circle-stroke-color": ifLit(theme.ink, theme.paper),
    "circle-stroke-width": byZoom((zoom) => ifLit(2, rim(zoom))),
    "circle-stroke-opacity": ifLit(1, 0.8),
  };
  const points: Expression[] = [isType("Point"), ["!", IS_CLUSTER], ...conditions];
  // Among dots of one size, the top two classes are drawn last, so that villages do not bury cities.
  const peak = scale.kind === "classes" && !sizes ? scale.breaks.at(-2) : undefined;
  const isPeak: Expression =
    peak === undefined ? ["literal", false] : filterExpression(colorBy, { kind: "range", min: peak, max: Infinity });
  add("point", "circle", [...points, ["!", isPeak]], dot, order && { "circle-sort-key": order });
  add("peak", "circle", [...points, isPeak], dot);

  // A cluster carries one member's attributes, so neither the scale nor a filter can speak for it.
  const clusters = [isType("Point"), IS_CLUSTER];
  const clusterColor = scale.kind === "plain" ? scale.color : theme.muted;
  add("cluster", "circle", clusters, {
    "circle-color": clusterColor,
    "circle-opacity": filters.size > 0 ? 0.35 : 0.9,
    "circle-radius": ["interpolate", ["linear"], ["log10", ["get", "point_count"]], 0, 7, 2, 13, 4, 19, 6, 23],
    "circle-stroke-color": ifLit(theme.ink, theme.paper),
    "circle-stroke-width": ifLit(2, 1),
  });
  const count = ["to-string", ["coalesce", ["get", "point_count_abbreviated"], ["get", "point_count"]]];
  const countColor = isLight(clusterColor) ? "#16191d" : "#ffffff";
  add("count", "symbol", clusters, { "text-color": countColor }, textLayout(count, 10.5, 0));

  const { labelBy } = layer.style;
  if (!labelBy) return parts;
  const lettering = textPaint(theme.ink, theme.paper);
  const prominence = sizes?.attribute ?? layer.attributes.find(({ name }) => isProminence(name));
  add("label", "symbol", [["!", isType("Polygon")], ["!", IS_CLUSTER], ...conditions], lettering, {
    ...textLayout(asText(labelBy), 12, 8),
    ...LABEL_PLACEMENT[layer.shape],
    ...(prominence && { "symbol-sort-key": ["-", ["abs", ["number", ["get", prominence.name], 0]]] }),
    ...(layer.priority && { "symbol-sort-key": placingOrder(layer.priority) }),
  });
  if (!layer.hasPolygons) return parts;
  return parts.set("name", {
    id: partId(layer, "name"),
    type: "symbol",
    source: LABEL_SOURCE,
    filter: ["==", ["get", "layer"], layer.name],
    layout: { ...textLayout(["get", "text"], 12, 6), "symbol-sort-key": ["get", "rank"] },
    paint: lettering,
  });
}

/** MapLibre places labels from the least key up. */
function placingOrder({ attribute, lowestFirst }: NonNullable<Layer["priority"]>) {
  const value = ["get", attribute];
  const key = ["*", lowestFirst ? 1 : -1, ["to-number", value]];
  return ["match", ["typeof", value], ["number", "boolean"], key, Number.MAX_VALUE];
}
