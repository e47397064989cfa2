import type { ExpressionSpecification as Expression, LayerSpecification, StyleSpecification } from "maplibre-gl";
import { codeOf, LAST_CODE } from "../../core/raster/values.js";
import type { ValueEncoding } from "../../core/summary/rasters.js";
import type { RasterLayer } from "../data/dataset.js";
import type { Scene } from "../scene.js";
import type { Scale } from "../style/scale.js";
import { SOURCE } from "./data-layers.js";

const TERRAIN = `${SOURCE}/terrain`;

const rasterSource = ({ name }: RasterLayer) => `${SOURCE}/raster/${name}`;
const shadingSource = ({ name }: RasterLayer) => `${SOURCE}/shading/${name}`;

/** The rasters' part of the style. */
export function rasterStyle(scene: Scene): Pick<StyleSpecification, "sources" | "layers" | "terrain"> {
  const { rasters } = scene.dataset;
  const sourceOf = (layer: RasterLayer) => scene.rasterTiles.get(layer)!.source;
  const sources = Object.fromEntries(rasters.map((layer) => [rasterSource(layer), sourceOf(layer)]));
  for (const layer of rasters) {
    const { shading } = scene.rasterTiles.get(layer)!;
    if (shading) sources[shadingSource(layer)] = shading;
  }
  const layers = rasters.flatMap((layer) => layersOf(scene, layer));
  const ground =
    scene.state.extrude && rasters.find((layer) => layer.raster.encoding && layer.style.relief === "terrain");
  // Terrain takes tiles of other zooms than layers do, and so a source of its own.
  return ground
    ? { sources: { ...sources, [TERRAIN]: sourceOf(ground) }, layers, terrain: { source: TERRAIN } }
    : { sources, layers };
}

function layersOf(scene: Scene, layer: RasterLayer): LayerSpecification[] {
  const { visible, opacity = 1 } = scene.stateOf(layer);
  const { encoding } = layer.raster;
  const source = rasterSource(layer);
  const part = (type: LayerSpecification["type"], paint: object) =>
    ({
      id: `${source}/${type}`,
      type,
      source,
      layout: { visibility: visible ? "visible" : "none" },
      paint,
    }) as LayerSpecification;
  const picture = part("raster", { "raster-opacity": opacity, "raster-fade-duration": 0 });
  if (!encoding) return [picture];
  const scale = scene.scaleOf(layer);
  const parts = [];
  if (scale.kind !== "plain") {
    // Blending would invent classes, and colour the edge of no data.
    const color = reliefColor(scale, encoding, scene.theme.other);
    parts.push(
      part("color-relief", { "color-relief-color": color, "color-relief-opacity": opacity, resampling: "nearest" }),
    );
  }
  if (layer.style.relief) parts.push({ ...picture, source: shadingSource(layer) } as LayerSpecification);
  return parts;
}

/** MapLibre can only blend between stops, so each change of colour is two stops, one code apart. */
function reliefColor(scale: Exclude<Scale, { kind: "plain" }>, encoding: ValueEncoding, other: string): Expression {
  const starts = new Map([[1, scale.kind === "classes" ? scale.colors[0] : other]]);
  if (scale.kind === "classes")
    scale.breaks.forEach((at, index) => starts.set(Math.ceil(codeOf(at, encoding) - 1e-6), scale.colors[index + 1]));
  else {
    const codes = scale.values.map((value) => Math.round((Number(value) + encoding.baseShift) / encoding.blueFactor));
    for (const code of codes) starts.set(code + 1, other);
    codes.forEach((code, index) => starts.set(code, scale.colors[index]));
  }
  const stops = new Map<number, string>();
  let before = "transparent";
  for (const [code, color] of [...starts].filter(([code]) => code >= 1 && code <= LAST_CODE).sort(([a], [b]) => a - b))
    stops.set(code - 1, before).set(code, (before = color));
  const pairs = [...stops].flatMap(([code, color]) => [code * encoding.blueFactor - encoding.baseShift, color]);
  return ["interpolate", ["linear"], ["elevation"], ...pairs] as Expression;
}
