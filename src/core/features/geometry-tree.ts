import { type GeometryType, LINE, POINT, POLYGON } from "../geometry/shapes.js";
import { straightenArcs } from "./arcs.js";
import type { BatchBuilder } from "./batch-builder.js";
import { MAX_NESTING } from "./limits.js";
import { Malformed } from "./malformed.js";

/** The types of Simple Features, numbered as in WKB and FlatGeobuf. */
export const Kind = {
  Point: 1,
  LineString: 2,
  Polygon: 3,
  MultiPoint: 4,
  MultiLineString: 5,
  MultiPolygon: 6,
  GeometryCollection: 7,
  CircularString: 8,
  CompoundCurve: 9,
  CurvePolygon: 10,
  MultiCurve: 11,
  MultiSurface: 12,
  PolyhedralSurface: 15,
  TIN: 16,
  Triangle: 17,
} as const;

/** A parsed geometry. Points and strings have `xy` (x, y, x, y…); the rest have `parts`: rings, segments or members. */
export interface GeometryTree {
  kind: number;
  xy?: number[];
  parts?: GeometryTree[];
  /** The code of the coordinate system that EWKB or EWKT states, on the root. */
  srid?: number;
}

export function checkDepth(depth: number): void {
  if (depth > MAX_NESTING) throw new Malformed(`A geometry is nested more than ${MAX_NESTING} deep.`);
}

export const isKind = (kind: number) => (kind >= 1 && kind <= 12) || (kind >= 15 && kind <= 17);
export const hasVertices = (kind: number) =>
  kind === Kind.Point || kind === Kind.LineString || kind === Kind.CircularString;

/** What one part of this kind is drawn as; nothing for a kind that only holds other geometries. */
function typeOf(kind: number): GeometryType | undefined {
  if (kind === Kind.Point) return POINT;
  if (kind === Kind.LineString || kind === Kind.CircularString || kind === Kind.CompoundCurve) return LINE;
  if (kind === Kind.Polygon || kind === Kind.CurvePolygon || kind === Kind.Triangle) return POLYGON;
  return undefined;
}

/** Draws and ends a geometry, with its arcs as short straight edges. */
export function drawTree(builder: BatchBuilder, tree: GeometryTree): void {
  const only = typeOf(tree.kind);
  for (const type of only ? [only] : ([POLYGON, LINE, POINT] as const)) {
    drawParts(builder, tree, type);
    builder.endGeometry(type);
  }
}

function drawParts(builder: BatchBuilder, tree: GeometryTree, wanted: GeometryType): void {
  const type = typeOf(tree.kind);
  if (type === undefined) for (const part of tree.parts ?? []) drawParts(builder, part, wanted);
  if (type !== wanted) return;
  for (const ring of type === POLYGON ? (tree.parts ?? []) : [tree]) {
    const xy = verticesOf(ring);
    // Without its shell, a polygon's first hole would be taken for one.
    if (xy.length === 0 && ring === tree.parts?.[0]) return;
    for (let at = 0; at < xy.length; at += 2) builder.vertex(xy[at], xy[at + 1]);
    builder.endRing();
  }
  builder.endPart();
}

function verticesOf(curve: GeometryTree): number[] {
  if (curve.xy) return curve.kind === Kind.CircularString ? straightenArcs(curve.xy) : curve.xy;
  const joined: number[] = [];
  for (const segment of curve.parts ?? []) {
    const xy = verticesOf(segment);
    const repeats = xy[0] === joined.at(-2) && xy[1] === joined.at(-1);
    for (let at = repeats ? 2 : 0; at < xy.length; at++) joined.push(xy[at]);
  }
  return joined;
}
