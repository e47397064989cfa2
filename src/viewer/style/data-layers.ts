import type { ExpressionSpecification as Expression, LayerSpecification } from "maplibre-gl";
import type { Layer } from "../data/dataset.js";
import type { Filter, State } from "../state.js";
import { plainColor } from "./palettes.js";
import { asText, colorExpression, hasNumber, scaleFor } from "./scale.js";
import * as sizes from "./sizes.js";
import { isLight, type Theme } from "./theme.js";

export const SOURCE = "tilestage";
/** Drawn from the visitor's own fonts, so that no glyphs are fetched. */
export const FONT = ["system-ui", "sans-serif"];

/** The MapLibre layers that draw one data layer, from the bottom up. Each part of every layer is drawn before the next. */
export const PARTS = [
  "fill",
  "extrusion",
  "outline",
  "line",
  "halo",
  "highlight",
  "point",
  "peak",
  "cluster",
  "count",
  "label",
] as const;
export type Part = (typeof PARTS)[number];

export const partId = (layer: Layer, part: Part) => `${SOURCE}/${layer.name}/${part}`;

const isType = (type: string): Expression => ["in", ["geometry-type"], ["literal", [type, `Multi${type}`]]];
const IS_CLUSTER: Expression = ["all", ["has", "clustered"], [">", ["number", ["get", "point_count"], 0], 1]];

/** Attributes that tell apart the features that share an id, as those from different files can. */
export function signatureAttributes(layer: Layer): string[] {
  const varied = layer.attributes.toSorted((a, b) => b.distinct - a.distinct);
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

function filterExpression(attribute: string, filter: Filter): Expression {
  if (filter.kind !== "range") {
    const isListed: Expression = ["in", asText(attribute), ["literal", filter.values]];
    return filter.kind === "only" ? isListed : ["!", isListed];
  }
  const ends: Expression[] = [];
  if (Number.isFinite(filter.min)) ends.push([">=", ["get", attribute], filter.min]);
  if (Number.isFinite(filter.max)) ends.push(["<=", ["get", attribute], filter.max]);
  return ["all", hasNumber(attribute), ...ends];
}

/** Every layer gets every part: any layer may mix geometry types, and an archive need not say so. */
export function dataLayers(
  layer: Layer,
  state: State,
  theme: Theme,
  overStreets: boolean,
): Map<Part, LayerSpecification> {
  const layers = [...state.layers.keys()];
  const { visible, colorBy, heightBy, filters } = state.layers.get(layer)!;
  const scale = scaleFor(layer, colorBy, layers, theme);
  const color = colorExpression(scale, theme);
  const plain = plainColor(layer, layers, theme);
  const isOverlay =
    scale.kind === "plain" &&
    [...state.layers].some(([other, { visible }]) => other !== layer && visible && other.shape === "polygon");
  const conditions = [...filters].map(([attribute, filter]) => filterExpression(attribute, filter));
  const lit = isLit(layer);
  const ifLit = <Output>(yes: Output | Expression, no: Output | Expression) => ["case", lit, yes, no] as Expression;

  const parts = new Map<Part, LayerSpecification>();
  const add = (part: Part, type: LayerSpecification["type"], filter: Expression[], paint: object, layout = {}) =>
    parts.set(part, {
      id: partId(layer, part),
      type,
      source: SOURCE,
      "source-layer": layer.name,
      filter: ["all", ...filter],
      layout: { ...layout, visibility: visible ? "visible" : "none" },
      paint,
    } as LayerSpecification);

  const polygons = [isType("Polygon"), ...conditions];
  const pixels = (zoom: number) => sizes.polygonPixels(layer, zoom);
  if (state.extrude) {
    add("extrusion", "fill-extrusion", polygons, {
      "fill-extrusion-color": ifLit(theme.name === "light" ? "#ffb000" : "#ff7a45", color),
      "fill-extrusion-height": sizes.heightExpression(layer, heightBy || colorBy),
    });
  } else {
    const opacity = scale.kind === "plain" ? (isOverlay ? 0.2 : 0.5) : overStreets ? 0.72 : 1;
    add("fill", "fill", polygons, {
      "fill-color": color,
      "fill-opacity": sizes.byZoom((zoom) => (pixels(zoom) < 4 && !overStreets ? 1 : opacity)),
      // Antialiasing outlines each polygon, which would swell specks past the area that they stand for.
      "fill-antialias": ["step", ["zoom"], false, sizes.clamp(Math.ceil(Math.log2(2 / pixels(0))), 0, 22), true],
    });
    // Polygons too small to see get an edge in their own colour; large ones, a hairline between neighbours.
    const isSmall = (zoom: number) => pixels(zoom) < 5;
    const edge = scale.kind === "plain" ? color : theme.name === "light" ? theme.paper : theme.water;
    const firstLarge = sizes.clamp(Math.ceil(Math.log2(5 / pixels(0))), 0, 22);
    add("outline", "line", polygons, {
      "line-color": firstLarge === 0 ? edge : ["step", ["zoom"], color, firstLarge, edge],
      "line-width": sizes.byZoom((zoom) => (isSmall(zoom) ? 0.6 : sizes.clamp(pixels(zoom) / 45, 0.3, 1.1))),
      "line-opacity": sizes.byZoom((zoom) => (isSmall(zoom) ? 0.6 : sizes.clamp(pixels(zoom) / 30, 0.35, 0.85))),
    });
    add("halo", "line", polygons, { "line-color": theme.paper, "line-width": 5, "line-opacity": ifLit(1, 0) });
    add("highlight", "line", polygons, { "line-color": theme.ink, "line-width": 2, "line-opacity": ifLit(1, 0) });
  }

  add(
    "line",
    "line",
    [isType("LineString"), ...conditions],
    {
      "line-color": ifLit(theme.ink, color),
      "line-width": sizes.byZoom((zoom) => {
        const width = sizes.lineWidth(layer, zoom);
        return ifLit(width + 2, ["*", width, sizes.emphasis(scale, 2)]);
      }),
      "line-opacity": sizes.byZoom((zoom) => ifLit(1, sizes.lineOpacity(layer, zoom, isOverlay))),
    },
    { "line-cap": "round", "line-join": "round" },
  );

  const radius = (zoom: number) => (layer.clustered ? 4.5 : sizes.pointRadius(layer, zoom, isOverlay));
  const dot = {
    "circle-color": color,
    "circle-radius": sizes.byZoom((zoom) => ["+", ["*", radius(zoom), sizes.emphasis(scale, 1.7)], ifLit(1.5, 0)]),
    "circle-opacity": sizes.byZoom((zoom) => sizes.clamp(0.55 + radius(zoom) * 0.15, 0.7, 0.95)),
    "circle-stroke-color": ifLit(theme.ink, theme.paper),
    "circle-stroke-width": sizes.byZoom((zoom) =>
      ifLit(2, sizes.clamp((radius(zoom) - (isOverlay ? 1 : 2)) / 2, 0, 1)),
    ),
    "circle-stroke-opacity": ifLit(1, 0.8),
  };
  const points: Expression[] = [isType("Point"), ["!", IS_CLUSTER], ...conditions];
  // The top two classes are drawn last, so that villages do not bury cities. Sorting would cost a draw call a point.
  const peak = scale.kind === "classes" ? scale.breaks.at(-2) : undefined;
  const isPeak: Expression =
    peak === undefined ? ["literal", false] : filterExpression(colorBy, { kind: "range", min: peak, max: Infinity });
  add("point", "circle", [...points, ["!", isPeak]], dot);
  add("peak", "circle", [...points, isPeak], dot);

  // A cluster carries one member's attributes, so neither the scale nor a filter can speak for it.
  const clusters = [isType("Point"), IS_CLUSTER];
  const clusterColor = scale.kind === "plain" ? plain : theme.muted;
  add("cluster", "circle", clusters, {
    "circle-color": clusterColor,
    "circle-opacity": filters.size > 0 ? 0.35 : 0.9,
    "circle-radius": ["interpolate", ["linear"], ["log10", ["get", "point_count"]], 0, 7, 2, 13, 4, 19, 6, 23],
    "circle-stroke-color": ifLit(theme.ink, theme.paper),
    "circle-stroke-width": ifLit(2, 1),
  });
  add(
    "count",
    "symbol",
    clusters,
    { "text-color": isLight(clusterColor) ? "#16191d" : "#ffffff" },
    {
      "text-field": ["to-string", ["coalesce", ["get", "point_count_abbreviated"], ["get", "point_count"]]],
      "text-font": FONT,
      "text-size": 10.5,
      "text-padding": 0,
    },
  );

  const { labelBy } = layer.style;
  if (labelBy) {
    const placement = {
      point: { "text-variable-anchor": ["left", "right", "top", "bottom"], "text-radial-offset": 0.7 },
      line: { "symbol-placement": "line" },
      polygon: {},
    };
    add(
      "label",
      "symbol",
      [["!", IS_CLUSTER], ...conditions],
      { "text-color": theme.ink, "text-halo-color": theme.paper, "text-halo-width": 1.3 },
      {
        "text-field": asText(labelBy),
        "text-font": FONT,
        "text-size": 12,
        "text-padding": 8,
        ...placement[layer.shape],
      },
    );
  }
  return parts;
}

/** The owner's raw paint, as [MapLibre layer, property, value]. A polygon's outline takes `line-` properties. */
export function ownersPaint(layer: Layer, state: State): [string, string, unknown][] {
  const partsOf = (property: string): Part[] => {
    if (property.startsWith("fill-extrusion-")) return state.extrude ? ["extrusion"] : [];
    if (property.startsWith("fill-")) return ["fill"];
    if (property.startsWith("line-")) return ["line", "outline"];
    return property.startsWith("text-") ? ["label"] : ["point", "peak"];
  };
  // Once a visitor picks an attribute, the legend describes the viewer's colours, so those must show.
  const { colorBy } = state.layers.get(layer)!;
  const isRecolored = colorBy !== "" && colorBy !== layer.style.colorBy;
  const mainColor = { polygon: /^fill.*-color$/, line: /^line-color$/, point: /^circle-color$/ }[layer.shape];
  return Object.entries(layer.style.paint ?? {})
    .filter(([property]) => !(isRecolored && mainColor.test(property)))
    .flatMap(([property, value]) =>
      partsOf(property).map((part): [string, string, unknown] => [partId(layer, part), property, value]),
    );
}
