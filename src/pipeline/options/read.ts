import * as v from "valibot";
import { atLeast, names, option, text, whole } from "./fields.js";

/** How a layer's files are read. */
export const readFields = {
  crs: option(text, "The coordinate system of the sources, over whatever they state: a code, WKT or PROJ string."),
  encoding: option(
    text,
    "The text encoding of shapefile attributes and of CSV, KML and GPX files, such as `windows-1252`.",
  ),
  tables: option(
    names,
    "The tables, sheets, TopoJSON objects, JSON lists, zip members or service layers to read. All of them by default.",
  ),
  x: option(
    text,
    "The column of longitudes or eastings, or a list of those of degrees, minutes, seconds and hemisphere.",
  ),
  y: option(text, "The same for latitudes or northings."),
  wkt: option(text, "The column of geometries, as WKT, hex WKB or GeoJSON."),
  latLon: option(text, "The column that holds both coordinates, latitude first."),
  lonLat: option(text, "The column that holds both coordinates, longitude first."),
  separator: option(text, "The CSV separator: one character, or `tab`. Detected by default."),
  decimal: option(v.picklist([".", ","]), "The decimal mark of numbers written as text. Detected by default."),
  strict: option(v.boolean(), "Makes any skipped row an error."),
};

/** How sources at a URL are fetched. */
export const fetchFields = {
  fetchLimit: option(whole(1), "The most bytes to take from one URL or database. Default: 4 GB."),
  fetchTimeout: option(v.pipe(atLeast(0.001), v.maxValue(300)), "Seconds to wait for a silent server. Default: 120."),
  fallback: option(v.boolean(), "Shows the cache's last good copy, with its date, when a source cannot be fetched."),
};

/** These are a layer's own, lest a token or a query reach a server that it was not meant for. */
export const requestFields = {
  sql: option(text, "The query to read: PostgreSQL's if `source` is such a URL, and DuckDB's with no `source`."),
  headers: option(v.record(v.string(), v.string()), "HTTP headers for the hosts that `source` names, such as a token."),
};

const boundariesName = v.pipe(
  text,
  v.description(
    "`countries`, `provinces`, `regions`, `us-states` or `us-counties`, perhaps with a parent as in `provinces:DE`; or one of your layers.",
  ),
);

/** How a table without geometry finds its shapes. */
export const matchFields = {
  boundaries: option(
    v.union([
      text,
      v.literal(false),
      v.strictObject({
        name: v.optional(boundariesName),
        key: option(text, "The table's column of names or codes."),
        on: option(text, "The attribute of your layer that holds them, or `id` for its features' ids."),
      }),
    ]),
    "The places that a table's rows are about, or false to match none. Found from its values by default.",
  ),
  aliases: option(v.record(v.string(), text), "A place's known name or code, by what the table calls it."),
};
