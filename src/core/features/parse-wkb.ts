import { checkDepth, type GeometryTree, hasVertices, isKind, Kind } from "./geometry-tree.js";
import { Malformed } from "./malformed.js";

const [EWKB_Z, EWKB_M, EWKB_SRID] = [0x80000000, 0x40000000, 0x20000000];

/** Parses ISO WKB or PostGIS's EWKB, leaving Z and M out. Gives nothing for a type that is not in `Kind`. */
export function parseWkb(bytes: Uint8Array, offset = 0): GeometryTree | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = offset;
  let srid: number | undefined;

  function need(length: number): void {
    if (at + length > bytes.length) throw new Malformed("A geometry is shorter than it says it is.");
  }

  function word(little: boolean): number {
    need(4);
    return view.getUint32((at += 4) - 4, little);
  }

  function vertices(count: number, stride: number, little: boolean): number[] {
    need(count * stride);
    const xy: number[] = [];
    for (const end = at + count * stride; at < end; at += stride) {
      xy.push(view.getFloat64(at, little), view.getFloat64(at + 8, little));
    }
    return xy;
  }

  function geometry(depth: number): GeometryTree | undefined {
    checkDepth(depth);
    need(5);
    if (bytes[at] > 1) throw new Malformed("A geometry is not WKB.");
    const little = bytes[at++] === 1;
    const code = word(little);
    const kind = (code & 0xfffffff) % 1000;
    const iso = Math.floor((code & 0xfffffff) / 1000);
    if (!isKind(kind) || iso > 3) return undefined;
    const stride = 16 + (code & EWKB_Z || iso & 1 ? 8 : 0) + (code & EWKB_M || iso & 2 ? 8 : 0);
    if (code & EWKB_SRID) srid = word(little);
    if (kind === Kind.Point) {
      const xy = vertices(1, stride, little);
      return { kind, xy: Number.isNaN(xy[0]) && Number.isNaN(xy[1]) ? [] : xy };
    }
    const count = word(little);
    if (hasVertices(kind)) return { kind, xy: vertices(count, stride, little) };
    need(4 * count);
    const hasBareRings = kind === Kind.Polygon || kind === Kind.Triangle;
    const parts: GeometryTree[] = [];
    while (parts.length < count) {
      const part = hasBareRings
        ? { kind: Kind.LineString, xy: vertices(word(little), stride, little) }
        : geometry(depth + 1);
      if (!part) return undefined;
      parts.push(part);
    }
    return { kind, parts };
  }

  const tree = geometry(0);
  return tree && srid ? { ...tree, srid } : tree;
}
