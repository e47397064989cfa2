import { readFileSync } from "node:fs";
import { CompressionType, type Field, setCompressionCodec, type Table, tableFromIPC, Type } from "@uwdata/flechette";
import { compressors } from "hyparquet-compressors";
import lz4 from "lz4js";
import { Kind } from "../../core/features/geometry-tree.js";
import { jsonText } from "../../core/features/values.js";
import { damagedFile, type NamedFile } from "./files.js";
import { WKB_COLUMN } from "./parquet/geo.js";
import { format as records, surveySpill } from "./records/reader.js";
import { Spill } from "./spill.js";
import type { Cell, Row } from "./table/cells.js";
import type { TableOptions } from "./table/options.js";
import { tableReader } from "./table/reader.js";
import { fromFloat32, isUnsafe, leftOutNotices } from "./typed-values.js";

/** `encoding` is `wkb`, `wkt`, or the kind of geometry that nested lists hold. */
interface Geometry {
  name: string;
  encoding: string;
  crs?: unknown;
}

const BINARY: number[] = [Type.Binary, Type.LargeBinary, Type.FixedSizeBinary, Type.BinaryView];
const SINGLE_PRECISION = 1;

const encode = (bytes: Uint8Array) => bytes;
setCompressionCodec(CompressionType.LZ4_FRAME, { encode, decode: (bytes) => lz4.decompress(bytes) });
// The copy starts at a multiple of eight, as 64-bit arrays must.
setCompressionCodec(CompressionType.ZSTD, { encode, decode: (bytes) => new Uint8Array(compressors.ZSTD!(bytes, 0)) });

/** Arrow's files and streams, and so Feather 2. Their rows are read as JSON records are. */
export const reader = tableReader({
  async survey(file, options, scratch) {
    return [surveyTable(file, options, scratch)];
  },
  rows: records.rows,
});

function surveyTable(file: NamedFile, options: TableOptions, scratch: string) {
  const table = load(file);
  const geometry = findGeometry(table);
  const { fields } = table.schema;
  const kept = fields.filter(({ name, type }) => name === geometry?.name || !BINARY.includes(type.typeId));
  const cellsOf = kept.map((field) => (field.name === geometry?.name ? geometryCell(geometry) : valueCell(field)));
  const columns = kept.map((field) => table.getChildAt(fields.indexOf(field))[Symbol.iterator]());
  const spill = new Spill<Row>(scratch);
  for (let line = 1; line <= table.numRows; line++) {
    const cells = columns.map((column, at) => {
      const { value } = column.next();
      return value === null || value === undefined ? "" : cellsOf[at](value);
    });
    spill.add(
      { line, cells },
      cells.reduce((sum: number, cell) => sum + (typeof cell === "string" ? cell.length : 8), 0),
    );
  }
  const wkt = options.wkt ?? (options.x || options.values === "only" ? undefined : geometry?.name);
  const stated = geometry?.crs && (typeof geometry.crs === "string" ? geometry.crs : JSON.stringify(geometry.crs));
  const crs = (wkt === geometry?.name && (stated as string)) || undefined;
  const header = kept.map(({ name }) => name);
  const dataset = surveySpill(spill, header, file.label, { ...options, wkt, crs: options.crs ?? crs });
  dataset.notices.push(...leftOutNotices(fields.filter((field) => !kept.includes(field)).map(({ name }) => name)));
  return { ...dataset, crs: crs ?? dataset.crs };
}

function load({ path, label }: NamedFile): Table {
  const bytes = readFileSync(path);
  try {
    return tableFromIPC(bytes, { useBigInt: true, useDate: true });
  } catch (error) {
    throw damagedFile(label, `This Arrow file cannot be read (${(error as Error).message}).`);
  }
}

/** By GeoArrow's extension types, by the metadata that GeoPandas and GDAL write, or by its name. */
function findGeometry({ schema }: Table): Geometry | undefined {
  const geo = JSON.parse(schema.metadata?.get("geo") ?? "{}");
  const found = schema.fields.flatMap(({ name, type, metadata }) => {
    const isNamed = BINARY.includes(type.typeId) && WKB_COLUMN.test(name);
    const [, extension] = /^(?:geoarrow|ogc)\.(\w+)$/.exec(metadata?.get("ARROW:extension:name") ?? "") ?? [];
    const encoding = extension ?? geo.columns?.[name]?.encoding ?? (isNamed ? "wkb" : undefined);
    const { crs = geo.columns?.[name]?.crs } =
      (extension && JSON.parse(metadata?.get("ARROW:extension:metadata") || "{}")) || {};
    return encoding ? { name, encoding: encoding.toLowerCase().replace("geoarrow.", ""), crs } : [];
  });
  return found.find(({ name }) => name === geo.primary_column) ?? found[0];
}

function geometryCell({ encoding }: Geometry): (value: unknown) => Cell {
  const type = Object.keys(Kind).find((kind) => kind.toLowerCase() === encoding);
  const nested = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value;
    return "x" in value && "y" in value ? [value.x, value.y] : Array.from(value as Iterable<unknown>, nested);
  };
  if (type) return (value) => JSON.stringify({ type, coordinates: nested(value) });
  return (value) => (value instanceof Uint8Array ? Buffer.from(value).toString("hex") : String(value));
}

function valueCell({ type }: Field): (value: unknown) => Cell {
  const isSingle = type.typeId === Type.Float && type.precision === SINGLE_PRECISION;
  return (value) => {
    if (value instanceof Date)
      return value.toJSON()?.replace(type.typeId === Type.Date ? /T.*/ : /\.000(?=Z)/, "") ?? "";
    if (typeof value === "bigint") return isUnsafe(value) ? String(value) : Number(value);
    if (typeof value === "number") return !Number.isFinite(value) ? "" : isSingle ? fromFloat32(value) : value;
    return typeof value === "object" ? jsonText(value) : (value as Cell);
  };
}
