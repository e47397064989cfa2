import { checkDepth, type GeometryTree, hasVertices, Kind } from "./geometry-tree.js";
import { Malformed } from "./malformed.js";

const KINDS = new Map<string, number>(Object.entries(Kind).map(([name, kind]) => [name.toUpperCase(), kind]));
const NAMES = [...KINDS.keys()].join("|");
const TAG = new RegExp(`\\s*(${NAMES})\\s*(?:ZM|Z|M)?`, "iy");
const EMPTY = /\s*EMPTY/iy;
const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?`;
const POSITION = new RegExp(String.raw`\s*(${NUMBER})\s+(${NUMBER})(?:\s+(?:${NUMBER}|nan|null)){0,2}`, "iy");

/** How WKT and PostGIS's EWKT begin. The first group is the SRID. */
export const WKT_START = new RegExp(String.raw`^(?:SRID=(\d+);)?\s*(?:${NAMES})\s*(?:(?:ZM|Z|M)\s*)?(?:\(|EMPTY)`, "i");

/** The kind of a member that has no tag of its own. */
function memberKind(kind: number): number {
  if (kind === Kind.MultiPoint) return Kind.Point;
  if (kind === Kind.MultiPolygon || kind === Kind.MultiSurface) return Kind.Polygon;
  if (kind === Kind.PolyhedralSurface || kind === Kind.TIN) return Kind.Polygon;
  return kind === Kind.GeometryCollection ? 0 : Kind.LineString;
}

/** Parses WKT or EWKT, leaving Z and M out. */
export function parseWkt(text: string): GeometryTree {
  let at = /^SRID=\d+;/i.exec(text)?.[0].length ?? 0;

  function fail(): never {
    throw new Malformed(at < text.length ? `The WKT is wrong at character ${at + 1}.` : "The WKT is cut short.");
  }

  function match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    const found = pattern.exec(text);
    if (found) at = pattern.lastIndex;
    return found;
  }

  function skip(mark: string): boolean {
    while (text.charCodeAt(at) <= 32) at++;
    return text[at] === mark && ++at > 0;
  }

  function addPosition(xy: number[]): number[] {
    const position = match(POSITION) ?? fail();
    xy.push(Number(position[1]), Number(position[2]));
    return xy;
  }

  function geometry(untagged: number, depth: number): GeometryTree {
    checkDepth(depth);
    const kind = KINDS.get(match(TAG)?.[1].toUpperCase() ?? "") ?? (untagged || fail());
    if (!skip("(")) {
      if (match(EMPTY)) return { kind, xy: [] };
      return untagged === Kind.Point ? { kind, xy: addPosition([]) } : fail();
    }
    const tree: GeometryTree = hasVertices(kind) ? { kind, xy: [] } : { kind, parts: [] };
    do {
      if (tree.xy) addPosition(tree.xy);
      else tree.parts?.push(geometry(memberKind(kind), depth + 1));
    } while (kind !== Kind.Point && skip(","));
    return skip(")") ? tree : fail();
  }

  const tree = geometry(0, 0);
  return text.slice(at).trim() === "" ? tree : fail();
}
