import { grow } from "../../../core/bytes/grow.js";
import type { BatchBuilder } from "../../../core/features/batch-builder.js";
import { nestRings } from "../../../core/geometry/nest-rings.js";
import { LINE, POINT, POLYGON } from "../../../core/geometry/shapes.js";

/** Shape types. Those with Z add 10 and those with M add 20; both keep their extra numbers after the points. */
const NULL_SHAPE = 0;
const POINT_SHAPE = 1;
const POLYLINE = 3;
const POLYGON_SHAPE = 5;
const MULTIPOINT = 8;
const MULTIPATCH = 31;

/** Kinds of a multipatch's parts; the rest are rings. */
const TRIANGLE_STRIP = 0;
const TRIANGLE_FAN = 1;
const INNER_RING = 3;
const FURTHER_RING = 5;

/** The type and the bounding box come before the counts. */
const COUNTS = 36;
/** Anything below this means "no data". */
const LEAST_NUMBER = -1e38;

let coords = new Float64Array(1024);
let starts = new Uint32Array(16);

/** A shape's type and counts lie within its first bytes. */
export const HEAD_BYTES = COUNTS + 8;

/** A shape is "damaged" if its type or counts do not fit its bytes. */
export type Drawn = "drawn" | "null" | "damaged";

const flatTypeOf = (type: number) => (type < 30 ? type % 10 : type);

/**
 * The size that a shape's own counts give it, with `extras` numbers for each vertex after its x and y. `length` of its
 * bytes are at hand. NaN if it is not a shape.
 */
function shapeSize(view: DataView, at: number, length: number, extras: number): number {
  if (length < 4) return NaN;
  const type = view.getUint32(at, true);
  if (type === NULL_SHAPE) return 4;
  const flatType = flatTypeOf(type);
  if (flatType === POINT_SHAPE) return 20 + 8 * extras;
  const hasParts = flatType === POLYLINE || flatType === POLYGON_SHAPE || type === MULTIPATCH;
  const head = hasParts ? HEAD_BYTES : COUNTS + 4;
  if ((!hasParts && flatType !== MULTIPOINT) || length < head) return NaN;
  const vertices = view.getUint32(at + head - 4, true);
  const partBytes = hasParts ? (type === MULTIPATCH ? 8 : 4) * view.getUint32(at + COUNTS, true) : 0;
  return head + partBytes + 16 * vertices + extras * (16 + 8 * vertices);
}

/** The size of a shape's flat part, and then with each of the heights and measures that its type can have. */
export function shapeSizes(view: DataView, at: number, length: number): number[] {
  if (Number.isNaN(shapeSize(view, at, length, 0))) return [];
  const type = view.getUint32(at, true);
  const extras = type < 10 ? [0] : type > 20 && type < 30 ? [0, 1] : [0, 1, 2];
  return extras.map((count) => shapeSize(view, at, length, count));
}

/** Draws the shape in `length` bytes from `at`. */
export function drawShape(view: DataView, at: number, length: number, builder: BatchBuilder): Drawn {
  if (!(shapeSize(view, at, length, 0) <= length)) return "damaged";
  const type = view.getUint32(at, true);
  if (type === NULL_SHAPE) return "null";
  const flatType = flatTypeOf(type);
  if (flatType === POINT_SHAPE) return drawPoints(view, at + 4, 1, builder);
  const count = view.getUint32(at + COUNTS, true);
  if (flatType === MULTIPOINT) return drawPoints(view, at + COUNTS + 4, count, builder);

  const vertices = view.getUint32(at + COUNTS + 4, true);
  const startsAt = at + HEAD_BYTES;
  const pointsAt = startsAt + (type === MULTIPATCH ? 8 : 4) * count;
  starts = grow(starts, count + 1);
  starts[count] = vertices;
  for (let part = count - 1; part >= 0; part--) {
    starts[part] = view.getUint32(startsAt + 4 * part, true);
    if (starts[part] > starts[part + 1]) return "damaged";
  }
  if (starts[0] !== 0) return "damaged";
  coords = grow(coords, 2 * vertices);
  for (let index = 0; index < 2 * vertices; index++) coords[index] = view.getFloat64(pointsAt + 8 * index, true);

  if (type === MULTIPATCH) drawPatches(view, startsAt + 4 * count, count, builder);
  else if (flatType === POLYGON_SHAPE && count > 1) drawPolygons(count, builder);
  else {
    for (let part = 0; part < count; part++) {
      drawRing(part, builder);
      builder.endPart();
    }
  }
  builder.endGeometry(flatType === POLYLINE ? LINE : POLYGON);
  return "drawn";
}

function drawPoints(view: DataView, at: number, count: number, builder: BatchBuilder): "drawn" {
  for (const end = at + 16 * count; at < end; at += 16) {
    const x = view.getFloat64(at, true);
    if (!(x < LEAST_NUMBER)) builder.vertex(x, view.getFloat64(at + 8, true));
    builder.endPart();
  }
  builder.endGeometry(POINT);
  return "drawn";
}

function drawRing(ring: number, builder: BatchBuilder): void {
  for (let v = starts[ring]; v < starts[ring + 1]; v++) builder.vertex(coords[2 * v], coords[2 * v + 1]);
  builder.endRing();
}

function drawPolygons(count: number, builder: BatchBuilder): void {
  for (const rings of nestRings(coords, starts.subarray(0, count + 1))) {
    for (const ring of rings) drawRing(ring, builder);
    builder.endPart();
  }
}

/** Draws a 3D surface's faces as seen from above. Upright ones have no area there, and are left out. */
function drawPatches(view: DataView, kindsAt: number, count: number, builder: BatchBuilder): void {
  const drawFace = (face: number[], isHole: boolean): boolean => {
    const [x, y] = [coords[2 * face[0]], coords[2 * face[0] + 1]];
    let area = 0;
    for (let index = 2; index < face.length; index++) {
      const [a, b] = [2 * face[index - 1], 2 * face[index]];
      area += (coords[a] - x) * (coords[b + 1] - y) - (coords[b] - x) * (coords[a + 1] - y);
    }
    if (area === 0) return false;
    if (!isHole) builder.endPart();
    for (const v of face) builder.vertex(coords[2 * v], coords[2 * v + 1]);
    builder.endRing();
    return true;
  };
  let inShell = false;
  for (let part = 0; part < count; part++) {
    const kind = view.getUint32(kindsAt + 4 * part, true);
    const [first, end] = [starts[part], starts[part + 1]];
    if (kind === TRIANGLE_STRIP || kind === TRIANGLE_FAN) {
      for (let v = first + 2; v < end; v++) drawFace([kind === TRIANGLE_FAN ? first : v - 2, v - 1, v], false);
      inShell = false;
    } else {
      const isHole: boolean = inShell && (kind === INNER_RING || kind === FURTHER_RING);
      const face = Array.from({ length: end - first }, (_, index) => first + index);
      const drawn = drawFace(face, isHole);
      if (!isHole) inShell = drawn && kind !== FURTHER_RING;
    }
  }
}
