import { PbfReader, PbfWriter } from "pbf";
import { drawableShapes } from "../geometry/drawable.js";
import { Paths, signedArea } from "../geometry/paths.js";
import { ANCHOR } from "../geometry/rank.js";
import type { RankedPaths } from "../geometry/ranked-paths.js";
import { makeValid } from "../geometry/repair/repair.js";
import { LINE, POINT, POLYGON } from "../geometry/shapes.js";
import { strictly, type TileFeature } from "./layer.js";

const MOVE_TO = 1;
const LINE_TO = 2;
const CLOSE_PATH = 7;

const leastVertices = (type: number) => (type === POLYGON ? 3 : type === LINE ? 2 : 1);

/** Pushes a feature's lines or open rings onto `paths`. All its points make one path. */
function decodeGeometry({ type, geometry }: TileFeature, paths: RankedPaths): void {
  if (type !== POINT && type !== LINE && type !== POLYGON) return;
  const pbf = new PbfReader(geometry);
  let x = 0;
  let y = 0;
  while (pbf.pos < pbf.length) {
    const word = pbf.readVarint();
    const command = word & 7;
    if (command === CLOSE_PATH) continue;
    if (command !== MOVE_TO && command !== LINE_TO) throw new Error("a geometry has an unknown command");
    for (let left = word >>> 3; left > 0; left--) {
      x += pbf.readSVarint();
      y += pbf.readSVarint();
      if (pbf.pos > pbf.length) throw new Error("a geometry is cut short");
      if (command === MOVE_TO && type !== POINT) paths.end(leastVertices(type));
      paths.add(x, y, ANCHOR);
    }
  }
  paths.end(leastVertices(type));
}

/** Whether the ring is wound as MVT 2 winds a hole. Version 1 left it to the first ring to show how shells are wound. */
export function windsBackwards(paths: RankedPaths, ring: number): boolean {
  return signedArea(paths.coords, paths.starts[ring], paths.starts[ring + 1]) < 0;
}

/** Paths `from` up to `to` of a stack, which together are one feature's geometry. */
export interface Shape {
  type: number;
  from: number;
  to: number;
  /** Whether its rings must be turned round. */
  backwards: boolean;
}

export function decodeShape(feature: TileFeature, paths: RankedPaths): Shape {
  const from = paths.count;
  strictly(() => decodeGeometry(feature, paths));
  const { type } = feature;
  return {
    type,
    from,
    to: paths.count,
    backwards: type === POLYGON && paths.count > from && windsBackwards(paths, from),
  };
}

const rounded = new Paths();
const spare = new Paths();

/**
 * Encodes a shape at `scale` times its size, measured from `left` and `top`: as no geometry if nothing is left, and
 * as several if MapLibre could not draw it as one.
 */
export function encodeShape(paths: RankedPaths, shape: Shape, scale: number, left = 0, top = 0): Uint8Array[] {
  const { type } = shape;
  rounded.clear();
  for (let path = shape.from; path < shape.to; path++) {
    const start = rounded.vertices;
    const isAt = (vertex: number, x: number, y: number) =>
      rounded.coords[2 * vertex] === x && rounded.coords[2 * vertex + 1] === y;
    for (let vertex = paths.starts[path]; vertex < paths.starts[path + 1]; vertex++) {
      const x = Math.round((paths.coords[2 * vertex] - left) * scale);
      const y = Math.round((paths.coords[2 * vertex + 1] - top) * scale);
      if (type === POINT || rounded.vertices === start || !isAt(rounded.vertices - 1, x, y)) rounded.add(x, y);
    }
    const last = rounded.vertices - 1;
    if (type === POLYGON && isAt(start, rounded.coords[2 * last], rounded.coords[2 * last + 1])) rounded.vertices--;
    if (rounded.end(leastVertices(type)) && shape.backwards) rounded.reverse(rounded.count - 1);
  }
  const valid = type === POLYGON ? makeValid(rounded, spare) : rounded;
  return valid.count === 0 ? [] : drawableShapes(valid, type).map((each) => encodePaths(each, type));
}

function encodePaths({ coords, starts, count }: Paths, type: number): Uint8Array {
  const pbf = new PbfWriter();
  let x = 0;
  let y = 0;
  for (let path = 0; path < count; path++) {
    const length = starts[path + 1] - starts[path];
    pbf.writeVarint(8 * (type === POINT ? length : 1) + MOVE_TO);
    for (let vertex = starts[path]; vertex < starts[path + 1]; vertex++) {
      if (type !== POINT && vertex === starts[path] + 1) pbf.writeVarint(8 * (length - 1) + LINE_TO);
      pbf.writeSVarint(coords[2 * vertex] - x);
      pbf.writeSVarint(coords[2 * vertex + 1] - y);
      x = coords[2 * vertex];
      y = coords[2 * vertex + 1];
    }
    if (type === POLYGON) pbf.writeVarint(8 + CLOSE_PATH);
  }
  return pbf.finish();
}
