import { checkDepth, type GeometryTree, Kind } from "./geometry-tree.js";
import { Malformed } from "./malformed.js";
import { parseWkb } from "./parse-wkb.js";
import { parseWkt, WKT_START } from "./parse-wkt.js";

const HEX_START = /^(?:\\x|0x)?(?:01[01][\da-f]0[0-37b][\da-f]{4}|00[\da-f]0000[0-37b][\da-f]{2})[\da-f]{8}/i;
const GEOJSON_START = /^\{(?=[^]*"(?:coordinates|geometries)"\s*:)/;

/** Whether text begins as WKT, hex WKB or a GeoJSON geometry does. */
export function looksLikeGeometry(text: string): boolean {
  return WKT_START.test(text) || (text.length >= 42 && HEX_START.test(text)) || GEOJSON_START.test(text);
}

/** Parses a cell of WKT, EWKT, hex WKB or GeoJSON. Gives nothing for any other text. */
export function parseGeometryText(text: string): GeometryTree | undefined {
  try {
    const wkt = WKT_START.exec(text);
    if (wkt) return Number(wkt[1]) ? { ...parseWkt(text), srid: Number(wkt[1]) } : parseWkt(text);
    if (HEX_START.test(text)) return parseWkb(Buffer.from(text.replace(/^(\\x|0x)/i, ""), "hex"));
    return text.startsWith("{") ? fromGeoJson(JSON.parse(text), 0) : undefined;
  } catch (error) {
    if (error instanceof Malformed || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

function fromGeoJson(json: unknown, depth: number): GeometryTree {
  const { type, coordinates, geometries, geometry } = Object(json);
  checkDepth(depth);
  if (type === "Feature") return fromGeoJson(geometry, depth + 1);
  const kind = typeof type === "string" && Object.hasOwn(Kind, type) ? Kind[type as keyof typeof Kind] : 0;
  if (kind !== Kind.GeometryCollection) return fromNestedLists(kind, coordinates, addPosition);
  return { kind, parts: list(geometries).map((member) => fromGeoJson(member, depth + 1)) };
}

function addPosition(xy: number[], position: unknown): void {
  const [x, y] = list(position);
  if (x !== undefined) xy.push(typeof x === "number" ? x : NaN, typeof y === "number" ? y : NaN);
}

/** A geometry from lists nested as GeoJSON's and GeoArrow's are, which differ only in how a position is held. */
export function fromNestedLists(kind: number, nested: unknown, add: typeof addPosition): GeometryTree {
  if (kind === Kind.Point || kind === Kind.LineString) {
    const xy: number[] = [];
    for (const position of kind === Kind.Point ? [nested] : list(nested)) add(xy, position);
    return { kind, xy };
  }
  if (kind < Kind.Point || kind > Kind.MultiPolygon) throw new Malformed("A geometry's type is not known.");
  const member = kind === Kind.Polygon ? Kind.LineString : kind - 3;
  return { kind, parts: list(nested).map((part) => fromNestedLists(member, part, add)) };
}

function list(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new Malformed("A geometry's coordinates are not nested as its type needs.");
  return value;
}
