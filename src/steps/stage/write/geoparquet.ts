import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import { toProjJson } from "../../../core/crs/write-projjson.js";
import type { ColumnType, Value } from "../../../core/features/batch.js";
import { WKB_TYPES } from "../../../core/features/write-wkb.js";
import { emptyBounds, extendBounds } from "../../../core/geometry/planar/bounds.js";
import { instantOf } from "../column-types.js";
import { type CreateWriter, freeName } from "./layout.js";

const GROUP_ROWS = 1 << 15;
const GROUP_BYTES = 16 << 20;

const TYPES: Record<ColumnType, [element: Omit<SchemaElement, "name">, convert: (value: Value) => unknown]> = {
  text: [{ type: "BYTE_ARRAY", converted_type: "UTF8" }, String],
  integer: [{ type: "INT64" }, BigInt],
  real: [{ type: "DOUBLE" }, Number],
  boolean: [{ type: "BOOLEAN" }, Boolean],
  date: [{ type: "INT32", converted_type: "DATE" }, (value) => new Date(instantOf(String(value)))],
  datetime: [{ type: "INT64", converted_type: "TIMESTAMP_MILLIS" }, (value) => new Date(instantOf(String(value)))],
};

/** GeoParquet 1.1, with WKB geometry. */
export const createWriter: CreateWriter = (file, { columns, crs }) => {
  const geometry = freeName("geometry", columns);
  const fields = [
    ...columns.map(({ name, type }) => ({ name, ...TYPES[type][0] })),
    { name: geometry, type: "BYTE_ARRAY" as const },
  ];
  const schema = fields.map((field): SchemaElement => ({ ...field, repetition_type: "OPTIONAL" }));
  const writer = new ByteWriter();
  const parquet = new ParquetWriter({ writer, schema: [{ name: "schema", num_children: fields.length }, ...schema] });
  const bbox = emptyBounds();
  const types = new Set<string>();
  let data = fields.map((): unknown[] => []);
  let bytes = 0;

  const drain = () => {
    file.append(writer.getBytes());
    writer.index = 0;
  };
  const writeGroup = () => {
    const columnData = fields.map(({ name }, field) => ({ name, data: data[field], statistics: name !== geometry }));
    void parquet.write({ columnData, rowGroupSize: GROUP_ROWS });
    drain();
    data = fields.map(() => []);
    bytes = 0;
  };
  return {
    add({ box, wkb, values }) {
      for (const [column, value] of values.entries()) {
        data[column].push(value === undefined ? null : TYPES[columns[column].type][1](value));
        if (typeof value === "string") bytes += value.length;
      }
      extendBounds(bbox, box);
      types.add(WKB_TYPES[wkb[1]]);
      if (data[columns.length].push(wkb) === GROUP_ROWS || (bytes += wkb.length) >= GROUP_BYTES) writeGroup();
    },
    finish() {
      writeGroup();
      // Without `crs`, the standard means longitude and latitude on WGS 84.
      const column = {
        encoding: "WKB",
        geometry_types: [...types].sort(),
        bbox,
        ...(crs.epsg !== 4326 && { crs: toProjJson(crs) }),
      };
      const geo = { version: "1.1.0", primary_column: geometry, columns: { [geometry]: column } };
      parquet.kvMetadata = [{ key: "geo", value: JSON.stringify(geo) }];
      void parquet.finish();
      drain();
    },
  };
};
