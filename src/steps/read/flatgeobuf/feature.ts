import type { ColumnType, Value } from "../../../core/features/batch.js";
import { type GeometryTree, hasVertices, isKind, Kind } from "../../../core/features/geometry-tree.js";
import { MAX_NESTING } from "../../../core/features/limits.js";
import { Malformed } from "../../../core/features/malformed.js";
import { toIsoText } from "../table/dates.js";
import { fromFloat32 } from "../typed-values.js";
import type { FlatTable } from "./flat-table.js";

/** Positions of fields in FlatGeobuf's schema. */
const FEATURE = { geometry: 0, properties: 1, columns: 2 };
const GEOMETRY = { ends: 0, xy: 1, type: 6, parts: 7 };
const COLUMN = { name: 0, type: 1 };

interface ValueType {
  /** Absent for binary data, which is left out. */
  type?: ColumnType;
  /** Absent when the value follows its length. */
  size?: number;
  read(bytes: Buffer, start: number, end: number): Value | bigint | undefined;
}

const text = (bytes: Buffer, start: number, end: number) => bytes.toString("utf8", start, end);

/** By the number of a column's type. */
export const VALUE_TYPES: ValueType[] = [
  { type: "integer", size: 1, read: (bytes, at) => bytes.readInt8(at) },
  { type: "integer", size: 1, read: (bytes, at) => bytes[at] },
  { type: "boolean", size: 1, read: (bytes, at) => bytes[at] !== 0 },
  { type: "integer", size: 2, read: (bytes, at) => bytes.readInt16LE(at) },
  { type: "integer", size: 2, read: (bytes, at) => bytes.readUInt16LE(at) },
  { type: "integer", size: 4, read: (bytes, at) => bytes.readInt32LE(at) },
  { type: "integer", size: 4, read: (bytes, at) => bytes.readUInt32LE(at) },
  { type: "integer", size: 8, read: (bytes, at) => bytes.readBigInt64LE(at) },
  { type: "integer", size: 8, read: (bytes, at) => bytes.readBigUInt64LE(at) },
  { type: "real", size: 4, read: (bytes, at) => fromFloat32(bytes.readFloatLE(at)) },
  { type: "real", size: 8, read: (bytes, at) => bytes.readDoubleLE(at) },
  { type: "text", read: text },
  { type: "text", read: text },
  { type: "datetime", read: (bytes, start, end) => toIsoText(text(bytes, start, end)) },
  { read: () => undefined },
];

export interface Field {
  name: string;
  /** An index into `VALUE_TYPES`. */
  code: number;
}

export function readFields(columns: FlatTable[]): Field[] {
  return columns.map((column) => {
    const code = column.integer(COLUMN.type, 1);
    if (code >= VALUE_TYPES.length) throw new Malformed("A column's type is not known.");
    return { name: column.text(COLUMN.name), code };
  });
}

/** Calls `take` with each of a feature's values. A feature may have columns of its own in place of the header's. */
export function readValues(
  feature: FlatTable,
  shared: Field[],
  take: (field: Field, value: Value | bigint | undefined) => void,
): void {
  const { bytes } = feature;
  const fields = shared.length > 0 ? shared : readFields(feature.tables(FEATURE.columns));
  const [start, end] = feature.vector(FEATURE.properties, 1);
  // Some writers pad the list by one byte.
  for (let at = start; at + 1 < end;) {
    const field = fields[bytes.readUInt16LE(at)];
    if (!field) throw new Malformed("A value belongs to no column.");
    const { size, read } = VALUE_TYPES[field.code];
    const from = at + (size ? 2 : 6);
    at = from + (size ?? (from <= end ? bytes.readUInt32LE(from - 4) : 0));
    if (at > end) throw new Malformed("A value is shorter than it says it is.");
    take(field, read(bytes, from, at));
  }
}

/** `kind` is the header's geometry type, or 0 when each feature states its own. */
export function readGeometry(feature: FlatTable, kind: number): GeometryTree | "no geometry" | "unsupported geometry" {
  // Offsets can lead to the same bytes again and again, so what is read is counted against the feature's size.
  let allowance = feature.bytes.length;
  let isSupported = true;

  function read(table: FlatTable, given: number, depth: number): GeometryTree {
    const kind = given || table.integer(GEOMETRY.type, 1);
    const [start, end] = table.vector(GEOMETRY.xy, 8);
    const [firstEnd, lastEnd] = table.vector(GEOMETRY.ends, 4);
    allowance -= 4 + (end - start) + (lastEnd - firstEnd);
    if (depth > MAX_NESTING || allowance < 0) throw new Malformed("A geometry's parts repeat or are nested too deep.");
    isSupported &&= isKind(kind);
    const members = table.tables(GEOMETRY.parts);
    const memberKind = kind === Kind.MultiPolygon ? Kind.Polygon : 0;
    if (members.length > 0) return { kind, parts: members.map((member) => read(member, memberKind, depth + 1)) };
    const xy: number[] = [];
    for (let at = start; at < end; at += 8) xy.push(table.bytes.readDoubleLE(at));
    if (xy.length % 2 > 0 || (kind === Kind.Point && xy.length > 2))
      throw new Malformed("A geometry has numbers left over.");
    if (hasVertices(kind)) return { kind, xy };
    const ends: number[] = [];
    for (let at = firstEnd; at < lastEnd; at += 4) ends.push(2 * table.bytes.readUInt32LE(at));
    return splitVertices(kind, xy, ends.length > 1 ? ends : [xy.length]);
  }

  const table = feature.table(FEATURE.geometry);
  const tree = table ? read(table, kind, 0) : "no geometry";
  return isSupported ? tree : "unsupported geometry";
}

function splitVertices(kind: number, xy: number[], ends: number[]): GeometryTree {
  if (kind === Kind.MultiPoint) {
    return {
      kind,
      parts: Array.from({ length: xy.length / 2 }, (_, at) => ({ kind: Kind.Point, xy: xy.slice(2 * at, 2 * at + 2) })),
    };
  }
  if (ends.at(-1) !== xy.length || ends.some((end, at) => end < ends[at - 1])) {
    throw new Malformed("A geometry's rings do not add up to its vertices.");
  }
  const parts = ends.map((end, at) => ({
    kind: Kind.LineString,
    xy: ends.length > 1 ? xy.slice(ends[at - 1], end) : xy,
  }));
  if (kind === Kind.TIN) return { kind, parts: parts.map((ring) => ({ kind: Kind.Triangle, parts: [ring] })) };
  return { kind: kind === Kind.MultiPolygon ? Kind.Polygon : kind, parts };
}
