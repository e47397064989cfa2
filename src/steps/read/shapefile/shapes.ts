import { grow } from "../../../core/bytes/grow.js";
import { nestRings } from "../../../core/geometry/nest-rings.js";
import { LINE, POINT, POLYGON } from "../../../core/geometry/shapes.js";
import type { BatchBuilder } from "../../../core/features/batch-builder.js";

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

/**
 * The sizes that a shape's own counts allow, of which `length` bytes are at hand: that of its flat part, and then with
 * each of the heights and measures that its type can have. None if it is not a shape.
 */
export function shapeSizes(view: DataView, at: number, length: number): number[] {
  if (length < 4) return [];
  const type = view.getUint32(at, true);
  if (type === NULL_SHAPE) return [4];
  const flatType = type < 30 ? type % 10 : type;
  const extras = type < 10 ? [0] : type > 20 && type < 30 ? [0, 1] : [0, 1, 2];
  if (flatType === POINT_SHAPE) return extras.map((extra) => 20 + 8 * extra);
  const hasParts = flatType === POLYLINE || flatType === POLYGON_SHAPE || type === MULTIPATCH;
  const head = hasParts ? HEAD_BYTES : COUNTS + 4;
  if ((!hasParts && flatType !== MULTIPOINT) || length < head) return [];
  const vertices = view.getUint32(at + head - 4, true);
  const partBytes = hasParts ? (type === MULTIPATCH ? 8 : 4) * view.getUint32(at + COUNTS, true) : 0;
  return extras.map((extra) => head + partBytes + 16 * vertices + extra * (16 + 8 * vertices));
}

/** Draws the shape in `length` bytes from `at`. It is "damaged" if its type or counts do not fit those bytes. */
export function drawShape(
  view: DataView,
  at: number,
  length: number,
  builder: BatchBuilder,
): "drawn" | "null" | "damaged" {
  if (length < 4) return "damaged";
  const type = view.getUint32(at, true);
  if (type === NULL_SHAPE) return "null";
  const flatType = type < 30 ? type % 10 : type;
  if (flatType === POINT_SHAPE) return length < 20 ? "damaged" : drawPoints(view, at + 4, 1, builder);
  if (length < COUNTS + 4) return "damaged";
  const count = view.getUint32(at + COUNTS, true);
  if (flatType === MULTIPOINT) {
    return COUNTS + 4 + 16 * count > length ? "damaged" : drawPoints(view, at + COUNTS + 4, count, builder);
  }
  if ((flatType !== POLYLINE && flatType !== POLYGON_SHAPE && type !== MULTIPATCH) || length < COUNTS + 8)
    return "damaged";

  const vertices = view.getUint32(at + COUNTS + 4, true);
  const startsAt = at + COUNTS + 8;
  const pointsAt = startsAt + (type === MULTIPATCH ? 8 : 4) * count;
  const end = pointsAt + 16 * vertices;
  if (end > at + length || (count === 0 && vertices > 0)) return "damaged";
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
