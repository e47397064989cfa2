import type { Crs } from "../../../core/crs/index.js";
import type { Bounds } from "../../../core/geometry/shapes.js";
import { quoteIdentifier } from "../../read/sqlite.js";
import type { DatabaseFile, Row } from "./sqlite/database.js";

/** The one layer of a GeoPackage. */
export interface Layer {
  table: string;
  idColumn: string;
  geometryColumn: string;
  geometryType: string;
  crs: Crs;
  bounds: Bounds;
}

const WGS84 =
  'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],' +
  'UNIT["degree",0.0174532925199433],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]';

/** A fixed time, so that the same features give the same bytes. */
const LAST_CHANGE = "1970-01-01T00:00:00.000Z";

export function srsId(crs: Crs): number {
  return crs.epsg ?? 100_000;
}

/** The tables that GeoPackage 1.2 requires of a file with one indexed layer, with the columns that it prescribes. */
export function addCoreTables(database: DatabaseFile, { table, geometryColumn, geometryType, crs, bounds }: Layer) {
  const id = srsId(crs);
  const systems: Row[] = [
    [-1, "Undefined Cartesian SRS", null, "NONE", -1, "undefined", null],
    [0, "Undefined geographic SRS", null, "NONE", 0, "undefined", null],
    [4326, "WGS 84", null, "EPSG", 4326, WGS84, null],
  ];
  if (id !== 4326) systems.push([id, crs.name, null, crs.epsg ? "EPSG" : "NONE", id, crs.wkt(), null]);
  database.addTable(
    "gpkg_spatial_ref_sys",
    "CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, " +
      "organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT)",
    systems.sort((a, b) => a[0] - b[0]),
  );
  database.addSingleRow(
    "gpkg_contents",
    "CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, " +
      "identifier TEXT UNIQUE, description TEXT DEFAULT '', " +
      "last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')), " +
      "min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id))",
    [table, "features", table, "", LAST_CHANGE, ...bounds, id],
    [[table], [table]],
  );
  database.addSingleRow(
    "gpkg_geometry_columns",
    "CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL REFERENCES gpkg_contents(table_name), " +
      "column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL, " +
      "srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL, " +
      "PRIMARY KEY (table_name, column_name), UNIQUE (table_name))",
    [table, geometryColumn, geometryType, id, 0, 0],
    [[table, geometryColumn], [table]],
  );
  const extension = [table, geometryColumn, "gpkg_rtree_index"];
  database.addSingleRow(
    "gpkg_extensions",
    "CREATE TABLE gpkg_extensions (table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, " +
      "definition TEXT NOT NULL, scope TEXT NOT NULL, UNIQUE (table_name, column_name, extension_name))",
    [...extension, "http://www.geopackage.org/spec120/#extension_rtree", "write-only"],
    [extension],
  );
}

/** The triggers that keep the index right when another program edits the layer. */
export function addIndexTriggers(database: DatabaseFile, index: string, layer: Layer): void {
  const [table, rtree, id, geometry] = [layer.table, index, layer.idColumn, layer.geometryColumn].map(quoteIdentifier);
  const drawn = `(NEW.${geometry} NOT NULL AND NOT ST_IsEmpty(NEW.${geometry}))`;
  const box = ["MinX", "MaxX", "MinY", "MaxY"].map((side) => `ST_${side}(NEW.${geometry})`).join(", ");
  const put = `INSERT OR REPLACE INTO ${rtree} VALUES (NEW.${id}, ${box});`;
  const remove = `DELETE FROM ${rtree} WHERE id = OLD.${id};`;
  const [same, moved] = [`OLD.${id} = NEW.${id}`, `OLD.${id} != NEW.${id}`];
  for (const [suffix, event, when, action] of [
    ["insert", "INSERT", drawn, put],
    ["update1", `UPDATE OF ${geometry}`, `${same} AND ${drawn}`, put],
    ["update2", `UPDATE OF ${geometry}`, `${same} AND NOT ${drawn}`, remove],
    ["update3", "UPDATE", `${moved} AND ${drawn}`, `${remove} ${put}`],
    ["update4", "UPDATE", `${moved} AND NOT ${drawn}`, `DELETE FROM ${rtree} WHERE id IN (OLD.${id}, NEW.${id});`],
    ["delete", "DELETE", `OLD.${geometry} NOT NULL`, remove],
  ]) {
    const name = `${index}_${suffix}`;
    const sql = `CREATE TRIGGER ${quoteIdentifier(name)} AFTER ${event} ON ${table} WHEN ${when} BEGIN ${action} END`;
    database.declare("trigger", name, layer.table, sql);
  }
}
