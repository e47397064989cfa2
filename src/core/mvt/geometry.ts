import { PbfReader } from "pbf";
import { ByteWriter } from "../bytes/buffer.js";
import { drawableShapes } from "../geometry/drawable.js";
import { Paths, signedArea } from "../geometry/paths.js";
import { ANCHOR } from "../geometry/rank-for-zooms.js";
import { RankedPaths } from "../geometry/ranked-paths.js";
import { makeValid } from "../geometry/repair/repair.js";
import { LINE, POINT, POLYGON } from "../geometry/shapes.js";
import { strictly, type TileFeature } from "./layer.js";
import { CLOSE_PATH, LEAST_VERTICES, LINE_TO, MOVE_TO } from "./schema.js";
import { writeGeometry } from "./write.js";

/** Paths `from` up to `to` of a stack, which together are one feature's geometry. */
export interface Shape {
  paths: RankedPaths;
  type: number;
  from: number;
  to: number;
  /** Whether its rings must be turned round. */
  backwards: boolean;
}

const scratch = new RankedPaths();
const rounded = new Paths();
const spare = new Paths();
const encoded = new ByteWriter();

/** The shape of the paths that `push` adds to a stack. Without a stack of its own, it is good until the next call. */
export function shapeOf(type: number, push: (paths: RankedPaths) => void, paths = scratch): Shape {
  if (paths === scratch) paths.truncate(0);
  const from = paths.count;
  push(paths);
  const backwards = type === POLYGON && paths.count > from && windsBackwards(paths, from);
  return { paths, type, from, to: paths.count, backwards };
}

export function decodeShape(feature: TileFeature, stack?: RankedPaths): Shape {
  return strictly(() => shapeOf(feature.type, (paths) => decodeGeometry(feature, paths), stack));
}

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
      if (command === MOVE_TO && type !== POINT) paths.end(LEAST_VERTICES[type]);
      paths.add(x, y, ANCHOR);
    }
  }
  paths.end(LEAST_VERTICES[type]);
}

/** Whether the ring is wound as MVT 2 winds a hole. Version 1 left it to the first ring to show how shells are wound. */
export function windsBackwards(paths: RankedPaths, ring: number): boolean {
  return signedArea(paths.coords, paths.starts[ring], paths.starts[ring + 1]) < 0;
}

/**
 * Encodes a shape at `scale` times its size, measured from `left` and `top`: as no geometry if nothing is left, and
 * as several if MapLibre could not draw it as one.
 */
export function encodeShape(shape: Shape, scale: number, left = 0, top = 0): Uint8Array[] {
  const { paths, type } = shape;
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
    if (rounded.end(LEAST_VERTICES[type]) && shape.backwards) rounded.reverse(rounded.count - 1);
  }
  const valid = type === POLYGON ? makeValid(rounded, spare) : rounded;
  return valid.count === 0 ? [] : drawableShapes(valid, type).map((each) => encodePaths(each, type));
}

function encodePaths(paths: Paths, type: number): Uint8Array {
  encoded.length = 0;
  writeGeometry(encoded, type, paths);
  return encoded.view().slice();
}
