import { statSync } from "node:fs";
import { type FileMetaData, parquetSchema, type SchemaElement, type SchemaTree } from "hyparquet";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import type { NamedFile } from "../files.js";
import { parseGeometryText } from "../../../core/features/geometry-text.js";
import { drawTree, type GeometryTree, Kind } from "../../../core/features/geometry-tree.js";
import { Malformed } from "../../../core/features/malformed.js";
import { explainParquetError, readMetadata } from "./footer.js";
import { findGeoColumns, type GeoColumn, parseGeoValue } from "./geo.js";
import { findPlainGeometry, type PlainGeometry, toCell } from "./plain.js";
import { type GroupSlice, readRuns } from "./rows.js";
import { columnReader, toInteger } from "./values.js";
import type { SkipReason } from "../../../core/features/batch.js";
import { type Dataset, PART_BYTES, type Reader, type ReadOptions } from "../source.js";
import { columnsUsedUp, lacksGeometry, namesGeometry, pointOf } from "../table/geometry-columns.js";
import { tableOptions } from "../table/options.js";
import { isUnsafe, leftOutNotices } from "../typed-values.js";
import { unstatedCrsNotices } from "../unstated-crs.js";

interface ParquetPart {
  schema: SchemaElement[];
  slices: GroupSlice[];
  /** A column of geometries; or, in plain Parquet, the columns of coordinates or WKT among `names`. */
  geometry: GeoColumn | PlainGeometry;
  attributes: { name: string; exact: boolean }[];
}

export const reader: Reader<ParquetPart> = {
  async open(file, options) {
    try {
      return [describe(file, await tableOptions(options))];
    } catch (error) {
      throw explainParquetError(error, file.label);
    }
  },

  *read(dataset, { schema, slices, geometry, attributes }) {
    const tree = parquetSchema({ schema });
    const builder = new BatchBuilder();
    const sources = "place" in geometry ? geometry.names : [geometry.name];
    const readers = attributes.map(({ name, exact }) => columnReader(columnNamed(tree, name), exact));
    const columns = attributes.map(({ name }, at) => builder.column(name, readers[at]?.type));
    try {
      for (const slice of slices) {
        for (const run of readRuns(dataset, tree, slice, [...attributes.map(({ name }) => name), ...sources])) {
          const stored = run.slice(attributes.length);
          for (let row = 0; row < stored[0].length; row++) {
            const shape = geometryOf(
              stored.map((values) => values[row]),
              geometry,
            );
            if (typeof shape === "string") builder.skipRow(shape);
            else {
              drawTree(builder, shape);
              for (let at = 0; at < columns.length; at++) {
                if (run[at][row] != null) builder.set(columns[at], readers[at]?.read(run[at][row]));
              }
              builder.endRow();
            }
            if (builder.full) yield builder.take();
          }
        }
      }
    } catch (error) {
      throw explainParquetError(
        error,
        dataset.label,
        `from row ${slices[0].first + slices[0].start + builder.row + 1}`,
      );
    }
    if (!builder.empty) yield builder.take();
  },
};

const columnNamed = (tree: SchemaTree, name: string) => tree.children.filter(({ element }) => element.name === name)[0];

function geometryOf(stored: unknown[], geometry: ParquetPart["geometry"]): GeometryTree | SkipReason {
  if (!("place" in geometry))
    return stored[0] == null ? "no geometry" : (parseGeoValue(stored[0], geometry) ?? "unsupported geometry");
  const [cells, { place }] = [stored.map(toCell), geometry];
  if (lacksGeometry(cells, place)) return "no geometry";
  if (place.form !== "text") return { kind: Kind.Point, xy: pointOf(cells, place) };
  return parseGeometryText(String(cells[0])) ?? "bad coordinates";
}

function describe(file: NamedFile, options: ReadOptions): Dataset<ParquetPart> {
  const metadata = readMetadata(file.path);
  const tree = parquetSchema(metadata);
  const parts = splitRows(metadata, statSync(file.path).size);
  const geoColumns = findGeoColumns(metadata, tree, file.label);
  const geo = namesGeometry(options) ? geoColumns.find(({ name }) => name === options.wkt) : geoColumns[0];
  const notices: string[] = [];
  const geometry = geo ?? findPlainGeometry(file, tree, parts.flat(), options, notices);
  const used = [
    "place" in geometry ? columnsUsedUp(geometry.place).map((at) => geometry.names[at]) : geometry.name,
    geoColumns.map(({ covering }) => covering),
  ].flat();
  const others = tree.children.filter(({ element }) => !used.includes(element.name));
  const isRead = (column: SchemaTree) =>
    columnReader(column, false) && !geoColumns.some(({ name }) => name === column.element.name);
  const attributes = others.filter(isRead).map((column) => ({
    name: column.element.name,
    exact: holdsUnsafeIntegers(file, metadata, column, parts.flat()),
  }));
  notices.push(...leftOutNotices(others.filter((column) => !isRead(column)).map(({ element }) => element.name)));
  if (geo) notices.push(...unstatedCrsNotices(geo.crs, options));
  if (geo?.spherical) notices.push("The file's edges follow the globe, but are drawn straight between their vertices.");
  const { schema } = metadata;
  return {
    format: "geoparquet",
    ...file,
    crs: geo?.crs,
    parts: parts.map((slices) => ({ schema, slices, geometry, attributes })),
    notices,
  };
}

/** Small row groups share a part, and a very large one is cut into several. */
function splitRows(metadata: FileMetaData, size: number): GroupSlice[][] {
  const parts: GroupSlice[][] = [];
  let [first, filled] = [0, Infinity];
  for (const group of metadata.row_groups) {
    const rows = Number(group.num_rows);
    const chunks = group.columns.map(({ meta_data: meta }) => {
      if (!meta) throw new Malformed("A column is encrypted, or kept in another file.");
      const start = Math.min(
        ...[meta.dictionary_page_offset || Infinity, meta.data_page_offset || Infinity].map(Number),
      );
      const end = start + Number(meta.total_compressed_size);
      if (rows > 0 && !(start > 0 && end >= start && end <= size))
        throw new Malformed("A column lies outside the file.");
      if (!(rows <= meta.num_values)) throw new Malformed("A column has fewer rows than its row group.");
      return { path: meta.path_in_schema, codec: meta.codec, start, end, values: Number(meta.num_values) };
    });
    const packed = chunks.reduce((sum, { start, end }) => sum + end - start, 0);
    const bytes = Math.min(20 * packed, Math.max(packed, Number(group.total_byte_size) || 0));
    // Rows of lists cannot be passed over without decoding them.
    const pieces = chunks.every(({ values }) => values === rows)
      ? Math.max(1, Math.floor(bytes / (2 * PART_BYTES)))
      : 1;
    for (let start = 0, step = Math.ceil(rows / pieces); start < rows; start += step) {
      if (filled >= PART_BYTES) {
        parts.push([]);
        filled = 0;
      }
      parts[parts.length - 1].push({ chunks, start, end: Math.min(rows, start + step), first });
      filled += bytes / pieces;
    }
    first += rows;
  }
  return parts.length > 0 ? parts : [[]];
}

/** Asks the footer's statistics, and reads the column only if they leave it open. */
function holdsUnsafeIntegers(
  file: NamedFile,
  metadata: FileMetaData,
  column: SchemaTree,
  slices: GroupSlice[],
): boolean {
  const { name, type } = column.element;
  if (type === "INT32" || columnReader(column, false)?.type !== "integer") return false;
  const isBounded = metadata.row_groups.every(({ columns }) => {
    const statistics = columns.find(({ meta_data: meta }) => meta?.path_in_schema[0] === name)?.meta_data?.statistics;
    return [statistics?.min_value, statistics?.max_value].every(
      (end) => typeof end === "bigint" && end >= 0n && !isUnsafe(end),
    );
  });
  if (isBounded) return false;
  for (const slice of slices) {
    for (const [values] of readRuns(file, parquetSchema(metadata), slice, [name])) {
      if (Array.from<unknown>(values).some((value) => isUnsafe(toInteger(value)))) return true;
    }
  }
  return false;
}
