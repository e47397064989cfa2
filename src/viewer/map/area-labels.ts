// MapLibre labels every island of a feature, in every tile. So the viewer finds one point for each from the loaded tiles.
import { greatest, group, sum } from "d3-array";
import type { Feature, MultiPolygon, Point, Polygon } from "geojson";
import { type FilterSpecification, type Map as MapLibreMap, MercatorCoordinate } from "maplibre-gl";
import polylabel from "polylabel";
import { importanceOf } from "../../core/features/priority.js";
import { own } from "../../core/own.js";
import { type Layer, toWorld } from "../data/dataset.js";
import { valuesAtStep } from "../data/series.js";
import type { Scene } from "../scene.js";
import { labelledAreas, SOURCE } from "./data-layers.js";

const MOST_PIECES = 20_000;
/** More than a screen has room for. */
const MOST_LABELS = 1000;

type Position = [number, number];

/** One polygon in one tile, on a world that is 1 wide. */
interface Piece {
  rings: Position[][];
  area: number;
  middle: Position;
  box: number[];
}

/** Keeps `scene.areaLabels` in step with the tiles and the filters. */
export function followAreaLabels(scene: Scene, map: MapLibreMap, repaint: () => void): void {
  const labelled = scene.dataset.layers.filter(({ style, hasPolygons }) => style.labelBy && hasPolygons);
  if (labelled.length === 0) return;
  const update = scene.oncePerFrame(() => {
    if (map.isMoving()) return;
    scene.areaLabels = labelled.flatMap((layer) => (scene.stateOf(layer).visible ? labelsOf(scene, map, layer) : []));
    repaint();
  });
  map.on("sourcedata", ({ sourceId, isSourceLoaded }) => sourceId === SOURCE && isSourceLoaded && update());
  map.on("moveend", update);
  scene.follow(update);
}

function labelsOf(scene: Scene, map: MapLibreMap, layer: Layer): Feature<Point>[] {
  const filter = labelledAreas(scene, layer) as FilterSpecification;
  const found = map.querySourceFeatures(SOURCE, { sourceLayer: layer.name, filter }).slice(0, MOST_PIECES);
  const features = group(found, ({ id, properties }) => JSON.stringify([id, properties]));
  const { priority } = layer;
  const shapes = Array.from(features.values(), (all) => {
    const pieces = all.flatMap(({ geometry }) => polygonsOf(geometry as Polygon | MultiPolygon).map(pieceOf));
    const text = own(valuesAtStep(all[0].properties, layer, scene.stateOf(layer).step), layer.style.labelBy!);
    const value = priority && own(all[0].properties, priority.attribute);
    return {
      text: String(text ?? ""),
      pieces,
      importance: importanceOf(value, priority),
      area: sum(pieces, ({ area }) => area),
    };
  });
  return shapes
    .filter(({ text, area }) => text && area > 0)
    .sort((a, b) => b.importance - a.importance || b.area - a.area)
    .slice(0, MOST_LABELS)
    .map(({ text, pieces }, rank) => ({
      type: "Feature",
      properties: { layer: layer.name, text, rank },
      geometry: { type: "Point", coordinates: new MercatorCoordinate(...pointIn(pieces)).toLngLat().toArray() },
    }));
}

const polygonsOf = (geometry: Polygon | MultiPolygon) =>
  geometry.type === "Polygon" ? [geometry.coordinates] : geometry.coordinates;

function pieceOf(polygon: number[][][]): Piece {
  const rings = polygon.map((ring) => ring.map(([longitude, latitude]) => toWorld(longitude, latitude)));
  const [left, top] = rings[0][0];
  const box = [left, top, left, top];
  let [twice, across, down] = [0, 0, 0];
  rings[0].forEach(([x, y], at) => {
    const [lastX, lastY] = rings[0].at(at - 1)!;
    const cross = (lastX - left) * (y - top) - (x - left) * (lastY - top);
    [twice, across, down] = [
      twice + cross,
      across + (lastX + x - 2 * left) * cross,
      down + (lastY + y - 2 * top) * cross,
    ];
    box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
  });
  return { rings, area: Math.abs(twice / 2), middle: [left + across / (3 * twice), top + down / (3 * twice)], box };
}

/** Deep inside the largest piece, or amid it and those that tiles' edges cut from it. */
function pointIn(pieces: Piece[]): Position {
  const main = greatest(pieces, ({ area }) => area)!;
  const [left, top, right, bottom] = main.box;
  const near = pieces.filter(
    ({ box, area }) => area > main.area / 8 && box[0] <= right && box[2] >= left && box[1] <= bottom && box[3] >= top,
  );
  const mean = (axis: number) => sum(near, ({ middle, area }) => middle[axis] * area) / sum(near, ({ area }) => area);
  const middle: Position = [mean(0), mean(1)];
  if (near.length > 1 && near.some(({ rings }) => holds(rings, middle))) return middle;
  const [x, y] = polylabel(main.rings, Math.max(right - left, bottom - top) / 40);
  return [x, y];
}

function holds(rings: Position[][], [x, y]: Position): boolean {
  const crossings = rings.flatMap((ring) =>
    ring.filter(([toX, toY], at) => {
      const [fromX, fromY] = ring.at(at - 1)!;
      return fromY > y !== toY > y && x < fromX + ((y - fromY) / (toY - fromY)) * (toX - fromX);
    }),
  );
  return crossings.length % 2 === 1;
}
