import type { ReadOptions } from "../../steps/read/source.js";
import type { Flags, FlagValues } from "./command.js";
import { choiceOf, numberOf, wholeOf } from "./values.js";

/** How sources are read, in every command that reads them. */
export const READ_FLAGS = {
  encoding: { value: "NAME", help: "The text encoding of a CSV, GeoJSON or shapefile, such as windows-1252" },
  table: {
    value: "NAME",
    multiple: true,
    help: "Read only this table, sheet, TopoJSON object, zip member or service layer",
  },
  "x-column": { value: "NAME", help: "A table's column of longitudes or eastings, or a list of their parts" },
  "y-column": { value: "NAME", help: "The same for latitudes or northings" },
  "lat-lon-column": { value: "NAME", help: "A table's column that holds both, latitude first" },
  "lon-lat-column": { value: "NAME", help: "A table's column that holds both, longitude first" },
  "wkt-column": { value: "NAME", help: "A table's column of WKT geometries" },
  separator: { value: "CHAR", help: "A CSV file's separator, such as ; or \\t" },
  decimal: { value: "MARK", help: "A CSV file's decimal mark: . or ," },
  sql: { value: "QUERY", help: "Read this query's result: from a postgresql:// input, or else with DuckDB" },
  "fetch-limit": { value: "BYTES", help: "The most to take from one URL or database (default 4e9)" },
  "fetch-timeout": { value: "SECONDS", help: "How long to wait for a silent server (default 120)" },
} as const satisfies Flags;

export function readOptionsOf(flags: FlagValues<typeof READ_FLAGS>): ReadOptions {
  const { encoding, table, separator, decimal } = flags;
  return withoutUndefined({
    encoding,
    tables: table,
    x: flags["x-column"],
    y: flags["y-column"],
    latLon: flags["lat-lon-column"],
    lonLat: flags["lon-lat-column"],
    wkt: flags["wkt-column"],
    separator: separator === "\\t" ? "\t" : separator,
    decimal: decimal === undefined ? undefined : choiceOf({ spelling: "--decimal", value: decimal }, [".", ","]),
  });
}

export function fetchOptionsOf({ sql, "fetch-limit": limit, "fetch-timeout": timeout }: FlagValues<typeof READ_FLAGS>) {
  return withoutUndefined({
    sql,
    fetchLimit: limit === undefined ? undefined : wholeOf({ spelling: "--fetch-limit", value: limit }, 1),
    fetchTimeout: timeout === undefined ? undefined : numberOf({ spelling: "--fetch-timeout", value: timeout }, 1, 300),
  });
}

export const BOUNDARIES_FLAG = {
  boundaries: { value: "NAME", help: "The places that a table is about, such as countries or provinces:DE; or false" },
} as const satisfies Flags;

export const PROJECTION_FLAG = {
  "map-projection": {
    value: "NAME",
    help: "The map's projection: mercator, equal-earth, arctic, antarctic, albers-usa, a code such as EPSG:3035, or auto",
  },
} as const satisfies Flags;

export const boundariesOf = ({ boundaries }: FlagValues<typeof BOUNDARIES_FLAG>) =>
  boundaries !== "false" && boundaries;

/** So that a flag that was not given does not hide the config's value. */
export function withoutUndefined<Options extends object>(options: Options): Options {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
}

/** For the commands that read sources and write no tiles. */
export const SOURCE_FLAGS = {
  layer: { short: "l", value: "NAME", help: "Put all sources in one layer" },
  crs: { short: "s", value: "CRS", help: "The sources' coordinate system, such as EPSG:27700" },
  ...READ_FLAGS,
} as const satisfies Flags;

export function sourceOptionsOf(flags: FlagValues<typeof SOURCE_FLAGS>) {
  return { ...readOptionsOf(flags), ...fetchOptionsOf(flags), layer: flags.layer, crs: flags.crs };
}
