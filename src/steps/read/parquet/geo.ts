import type { FileMetaData, SchemaTree } from "hyparquet";
import { TilestageError } from "../../../core/errors.js";
import { fromNestedLists } from "../../../core/features/geometry-text.js";
import { type GeometryTree, Kind } from "../../../core/features/geometry-tree.js";
import { Malformed } from "../../../core/features/malformed.js";
import { parseWkb } from "../../../core/features/parse-wkb.js";
import { quote } from "../table/cells.js";

/** The names by which a binary column is taken for geometry, where no metadata says so. */
export const WKB_COLUMN = /^(the_|wkb_)?geom(etry)?$|^wkb$|^shape$/i;

/** A column of geometries: WKB, or GeoArrow's nested lists of one `kind`. */
export interface GeoColumn {
  name: string;
  kind?: number;
  crs?: string;
  spherical: boolean;
  /** The column of bounding boxes that indexes it. */
  covering?: string;
}

const LONGITUDE_LATITUDE = "EPSG:4326";
const NATIVE_KINDS = new Map<string, number>(
  Object.entries(Kind)
    .slice(0, 6)
    .map(([name, kind]) => [name.toLowerCase(), kind]),
);

/** The geometry columns, the primary one first: from GeoParquet's metadata, Parquet's own types, or their names. */
export function findGeoColumns(metadata: FileMetaData, schema: SchemaTree, file: string): GeoColumn[] {
  const entry = (key: string) => metadata.key_value_metadata?.find((pair) => pair.key === key)?.value;
  const geo = Object(JSON.parse(entry("geo") ?? "{}"));
  const found = schema.children.flatMap(({ element }): GeoColumn | [] => {
    const { name, type, logical_type: logical } = element;
    if (Object.hasOwn(Object(geo.columns), name)) {
      const { encoding = "WKB", crs = LONGITUDE_LATITUDE, edges = "planar", covering } = Object(geo.columns[name]);
      const kind = NATIVE_KINDS.get(String(encoding).toLowerCase().replace("geoarrow.", ""));
      if (!kind && !/^wkb$/i.test(encoding)) {
        const remedy = "Write the file with WKB geometries.";
        throw new TilestageError("input", {
          file,
          problem: `The geometry encoding ${quote(encoding)} is not read.`,
          remedy,
        });
      }
      const stated = typeof crs === "string" ? crs : crs === null ? undefined : JSON.stringify(crs);
      return { name, kind, crs: stated, spherical: edges !== "planar", covering: covering?.bbox?.xmin?.[0] };
    }
    if (logical?.type === "GEOMETRY" || logical?.type === "GEOGRAPHY") {
      const stated = logical.crs || LONGITUDE_LATITUDE;
      const crs = stated.startsWith("projjson:")
        ? (entry(stated.slice(9)) ?? stated)
        : stated.replace(/^srid:/, "EPSG:");
      return { name, crs: crs === "EPSG:0" ? undefined : crs, spherical: logical.type === "GEOGRAPHY" };
    }
    const isBinary = type === "BYTE_ARRAY" && !logical && !element.converted_type;
    return isBinary && WKB_COLUMN.test(name) ? { name, spherical: false } : [];
  });
  return found.sort((a, b) => Number(b.name === geo.primary_column) - Number(a.name === geo.primary_column));
}

export function parseGeoValue(value: unknown, { kind }: GeoColumn): GeometryTree | undefined {
  if (kind) return fromNestedLists(kind, value, addPosition);
  if (!(value instanceof Uint8Array)) throw new Malformed("A geometry is not WKB.");
  return value.length === 0 ? { kind: Kind.Point, xy: [] } : parseWkb(value);
}

/** GeoArrow holds a position as a struct or as a list, and an empty point as NaN. */
function addPosition(xy: number[], position: unknown): void {
  const { x, y } = Array.isArray(position) ? { x: position[0], y: position[1] } : Object(position);
  if (!(Number.isNaN(x) && Number.isNaN(y))) xy.push(x ?? NaN, y ?? NaN);
}
