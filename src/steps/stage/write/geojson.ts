import type { ColumnType, Value } from "../../../core/features/batch.js";
import { wkbToGeoJson } from "../../../core/features/write-wkb.js";
import type { CreateWriter } from "./layout.js";

export const createWriter: CreateWriter = (file, { name, columns, crs, plain }) => {
  const keys = columns.map((column) => `${JSON.stringify(column.name)}:`);
  // Without the `crs` member of 2008, readers would take projected coordinates for degrees.
  const system = { type: "name", properties: { name: crs.epsg ? `urn:ogc:def:crs:EPSG::${crs.epsg}` : crs.wkt() } };
  const members = plain ? {} : { name, ...(crs.epsg !== 4326 && { crs: system }) };
  let separator = `${JSON.stringify({ type: "FeatureCollection", ...members }).slice(0, -1)},"features":[\n`;
  return {
    add({ id, wkb, values }) {
      const properties: string[] = [];
      for (const [column, value] of values.entries()) {
        if (!plain) properties.push(keys[column] + formatValue(value, columns[column].type));
        else if (value !== undefined) properties.push(keys[column] + JSON.stringify(value));
      }
      const idMember = plain && !Number.isNaN(id) ? `"id":${id},` : "";
      file.append(`${separator}{"type":"Feature",${idMember}"properties":{${properties.join(",")}},"geometry":`);
      file.append(`${wkbToGeoJson(wkb)}}`);
      separator = ",\n";
    },
    finish: () => file.append("\n]}\n"),
  };
};

/** Readers tell a column's type from its values, so each is written as the type's. */
function formatValue(value: Value | undefined, type: ColumnType): string {
  if (value === undefined) return "null";
  if (type === "real") return String(value).replace(/^-?\d+$/, "$&.0");
  return type === "integer" || type === "boolean" ? String(value) : JSON.stringify(String(value));
}
