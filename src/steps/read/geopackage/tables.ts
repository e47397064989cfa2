import { TilestageError } from "../../../core/errors.js";
import type { ColumnType } from "../../../core/features/batch.js";
import { PART_BYTES } from "../source.js";
import { type Database, quoteIdentifier } from "../sqlite.js";
import { statedCrs } from "../stated-crs.js";
import { quoteAll } from "../table/cells.js";
import { leftOutNotices } from "../typed-values.js";

export interface Field {
  name: string;
  type?: ColumnType;
  /** Whether it holds an integer past 2^53, and whether it holds 32-bit floats. */
  exact: boolean;
  single: boolean;
}

export interface TablePart {
  table: string;
  geometry: string;
  /** The column of the features' ids. */
  key?: string;
  fields: Field[];
  /** The first and last key, as text because they may pass 2^53. */
  range?: [string, string];
}

interface FeatureTable {
  name: string;
  geometry: string;
  srs: number;
}

const TYPES: [RegExp, ColumnType][] = [
  [/^BOOL/, "boolean"],
  [/^(DATETIME|TIMESTAMP)/, "datetime"],
  [/^DATE/, "date"],
  [/INT/, "integer"],
  [/CHAR|TEXT|CLOB/, "text"],
  [/REAL|FLOA|DOUB/, "real"],
];
const BINARY = /^(BLOB|GEOMETRY|GEOMCOLLECTION|(MULTI)?(POINT|LINESTRING|POLYGON))/;

export function listTables(database: Database, file: string): { tables: FeatureTable[]; notices: string[] } {
  const all = (from: string, query: string) =>
    database.prepare("SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE").get(from)
      ? database.prepare(query).all()
      : [];
  const tables: FeatureTable[] = all(
    "gpkg_geometry_columns",
    `SELECT CAST(table_name AS TEXT) AS name, CAST(column_name AS TEXT) AS geometry, srs_id AS srs
     FROM gpkg_geometry_columns WHERE table_name IS NOT NULL AND column_name IS NOT NULL ORDER BY rowid`,
  );
  const others = all("gpkg_contents", "SELECT table_name AS name FROM gpkg_contents WHERE data_type <> 'features'")
    .map(({ name }) => String(name))
    .filter((name) => name !== "layer_styles");
  if (tables.length > 0) {
    return { tables, notices: others.length > 0 ? [`Tables without geometry are not read: ${quoteAll(others)}.`] : [] };
  }
  throw new TilestageError("input", {
    file,
    problem: `This SQLite database has no GeoPackage feature table${others.length > 0 ? `, only ${quoteAll(others)}` : ""}.`,
    remedy: "Export the vector layers as a GeoPackage. Rasters, MBTiles and SpatiaLite are not read as sources.",
  });
}

export function describeTable(database: Database, { name: table, geometry, srs }: FeatureTable) {
  const from = quoteIdentifier(table);
  const declared: { name: string; type: string; pk: number }[] = database
    .prepare("SELECT name, upper(type) AS type, pk FROM pragma_table_xinfo(?) WHERE hidden <> 1")
    .all(table);
  const isView = database.prepare("SELECT type FROM pragma_table_list(?)").get(table)?.type === "view";
  const keys = declared.filter(({ pk }) => pk > 0);
  // A view has no primary key; by the standard, its first column serves as one.
  const id = isView
    ? declared.slice(0, 1).find(({ name }) => /^(fid|ogc_fid|id|objectid)$/i.test(name))
    : keys.length === 1
      ? keys[0]
      : undefined;
  const key = id?.type === "INTEGER" ? id.name : undefined;
  const rest = declared.filter(({ name }) => name !== key && name.toLowerCase() !== geometry.toLowerCase());
  const fields: Field[] = rest
    .filter(({ type }) => !BINARY.test(type))
    .map(({ name, type }) => ({
      name,
      type: TYPES.find(([pattern]) => pattern.test(type))?.[1],
      exact: false,
      single: type === "FLOAT",
    }));

  const whole = fields.filter(({ type }) => type === "integer" || type === undefined);
  const unsafe = whole
    .map(({ name }) => quoteIdentifier(name))
    .map(
      (name) =>
        `, max(typeof(${name}) = 'integer' AND ${name} NOT BETWEEN ${Number.MIN_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER})`,
    );
  const scan = database.prepare(
    `SELECT count(*), total(length(${quoteIdentifier(geometry)}))${unsafe.join("")} FROM ${from}`,
  );
  scan.setReturnArrays(true);
  const [count, bytes, ...flags]: number[] = scan.get();
  whole.forEach((field, at) => (field.exact = flags[at] === 1));

  const part: TablePart = { table, geometry, key, fields };
  const rowsPerPart = Math.ceil((PART_BYTES * count) / (bytes + count * (40 + 12 * fields.length)));
  const ranges =
    key && !isView && count > 0 ? splitKeys(database, from, quoteIdentifier(key), rowsPerPart) : [undefined];
  const system = database.prepare("SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?").get(srs) ?? {};
  const definition = [system.definition_12_063, system.definition].find(
    (text) => typeof text === "string" && text.length > 20,
  );
  return {
    crs: statedCrs(String(system.organization ?? "EPSG"), system.organization_coordsys_id ?? srs, definition),
    parts: ranges.map((range) => ({ ...part, range })),
    notices: leftOutNotices(rest.filter(({ type }) => BINARY.test(type)).map(({ name }) => name)),
  };
}

function splitKeys(database: Database, from: string, key: string, rowsPerPart: number): [string, string][] {
  const step = database.prepare(
    `SELECT ${key} AS key FROM ${from} WHERE ${key} >= ? ORDER BY ${key} LIMIT 1 OFFSET ${rowsPerPart}`,
  );
  step.setReadBigInts(true);
  const ranges: [string, string][] = [];
  for (let first = -(2n ** 63n); ;) {
    const next: unknown = step.get(first)?.key;
    const isLast = typeof next !== "bigint" || next <= first;
    ranges.push([String(first), String(isLast ? 2n ** 63n - 1n : next - 1n)]);
    if (isLast) return ranges;
    first = next;
  }
}
