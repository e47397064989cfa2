import { statSync } from "node:fs";
import { type FileMetaData, parquetSchema, type SchemaElement, type SchemaTree } from "hyparquet";
import type { SkipReason } from "../../../core/features/batch.js";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import { drawTree } from "../../../core/features/geometry-tree.js";
import { Malformed } from "../../../core/features/malformed.js";
import type { NamedFile } from "../files.js";
import { type Dataset, PART_BYTES, type Reader } from "../source.js";
import { unstatedCrsNotices } from "../stated-crs.js";
import { columnsUsedUp } from "../table/geometry/columns.js";
import { namesGeometry } from "../table/geometry/find-named.js";
import { type TableOptions, wantingGeometry } from "../table/options.js";
import { drawCells } from "../table/reader.js";
import { isUnsafe, leftOutNotices } from "../typed-values.js";
import { explainParquetError, readMetadata } from "./footer.js";
import { findGeoColumns, type GeoColumn, parseGeoValue } from "./geo.js";
import { findPlainGeometry, type PlainGeometry, toCell } from "./plain.js";
import { type GroupSlice, type ReadRuns, runReader } from "./rows.js";
import { columnReader, toInteger } from "./values.js";

interface ParquetPart {
  schema: SchemaElement[];
  slices: GroupSlice[];
  /** A column of geometries; or, in plain Parquet, the columns of coordinates or WKT among `names`. */
  geometry?: GeoColumn | PlainGeometry;
  attributes: { name: string; exact: boolean }[];
}

export const reader: Reader<ParquetPart> = {
  async open(file, options) {
    try {
      return [describe(file, await wantingGeometry(options))];
    } catch (error) {
      throw explainParquetError(error, file.label);
    }
  },

  *read(dataset, { schema, slices, geometry, attributes }) {
    const tree = parquetSchema({ schema });
    const builder = new BatchBuilder();
    const sources = !geometry ? [] : "place" in geometry ? geometry.names : [geometry.name];
    const readers = attributes.map(({ name, exact }) => columnReader(columnNamed(tree, name), exact));
    const columns = attributes.map(({ name }, at) => builder.column(name, readers[at]?.type));
    try {
      for (const run of runReader(dataset, tree, slices)([...attributes.map(({ name }) => name), ...sources])) {
        const stored = run.slice(attributes.length);
        for (let row = 0; row < run[0].length; row++) {
          const values = stored.map((column) => column[row]);
          const fault = draw(builder, values, geometry);
          if (fault) builder.skipRow(fault);
          else {
            for (let at = 0; at < columns.length; at++) {
              if (run[at][row] != null) builder.set(columns[at], readers[at]?.read(run[at][row]));
            }
            builder.endRow();
          }
          if (builder.full) yield builder.take();
        }
      }
    } catch (error) {
      const row = slices[0].first + slices[0].start + builder.row + 1;
      throw explainParquetError(error, dataset.label, `from row ${row}`);
    }
    if (!builder.empty) yield builder.take();
  },
};

const nameOf = ({ element }: SchemaTree) => element.name;
const columnNamed = (tree: SchemaTree, name: string) => tree.children.filter((column) => nameOf(column) === name)[0];

/** Draws a row's geometry, or says why it has none. */
function draw(builder: BatchBuilder, values: unknown[], geometry: ParquetPart["geometry"]): SkipReason | void {
  if (!geometry || "place" in geometry) return drawCells(builder, values.map(toCell), geometry?.place);
  if (values[0] == null) return "no geometry";
  const tree = parseGeoValue(values[0], geometry);
  return tree ? drawTree(builder, tree) : "unsupported geometry";
}

function describe(file: NamedFile, options: TableOptions): Dataset<ParquetPart> {
  const metadata = readMetadata(file.path);
  const { schema } = metadata;
  const tree = parquetSchema(metadata);
  const groups = splitRows(metadata, statSync(file.path).size);
  const readRuns = runReader(file, tree, groups.flat());
  const geoColumns = findGeoColumns(metadata, tree, file.label);
  const geo = namesGeometry(options) ? geoColumns.find(({ name }) => name === options.wkt) : geoColumns[0];
  const notices: string[] = [];
  const readable = tree.children.filter((column) => columnReader(column, false));
  const report = { label: file.label, unit: "row" as const, notices };
  const geometry =
    geo ?? (options.wantsGeometry ? findPlainGeometry(readable.map(nameOf), readRuns, options, report) : undefined);
  const used = [
    geometry && "place" in geometry ? columnsUsedUp(geometry.place).map((at) => geometry.names[at]) : geometry?.name,
    geoColumns.map(({ covering }) => covering),
  ].flat();
  const others = tree.children.filter((column) => !used.includes(nameOf(column)));
  const isRead = (column: SchemaTree) =>
    columnReader(column, false) && !geoColumns.some(({ name }) => name === nameOf(column));
  const attributes = others
    .filter(isRead)
    .map((column) => ({ name: nameOf(column), exact: holdsUnsafeIntegers(column, metadata, readRuns) }));
  notices.push(...leftOutNotices(others.filter((column) => !isRead(column)).map(nameOf)));
  if (geo) notices.push(...unstatedCrsNotices(geo.crs, options));
  if (geo?.spherical) notices.push("The file's edges follow the globe, but are drawn straight between their vertices.");
  const parts = groups.map((slices) => ({ schema, slices, geometry, attributes }));
  return { format: "geoparquet", ...file, crs: geo?.crs, parts, notices, ...(!geometry && { values: {} }) };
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
function holdsUnsafeIntegers(column: SchemaTree, metadata: FileMetaData, readRuns: ReadRuns): boolean {
  const { name, type } = column.element;
  if (type === "INT32" || columnReader(column, false)?.type !== "integer") return false;
  const isBounded = metadata.row_groups.every(({ columns }) => {
    const statistics = columns.find(({ meta_data: meta }) => meta?.path_in_schema[0] === name)?.meta_data?.statistics;
    return [statistics?.min_value, statistics?.max_value].every(
      (end) => typeof end === "bigint" && end >= 0n && !isUnsafe(end),
    );
  });
  if (isBounded) return false;
  for (const [values] of readRuns([name])) {
    if (Array.from<unknown>(values).some((value) => isUnsafe(toInteger(value)))) return true;
  }
  return false;
}
