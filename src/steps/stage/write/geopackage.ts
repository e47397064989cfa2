import { grow } from "../../../core/bytes/grow.js";
import { TilestageError } from "../../../core/errors.js";
import type { ColumnType, Value } from "../../../core/features/batch.js";
import { WKB_TYPES } from "../../../core/features/write-wkb.js";
import { boundsOf } from "../../../core/geometry/planar/bounds.js";
import type { Bounds } from "../../../core/geometry/shapes.js";
import { quoteIdentifier } from "../../read/sqlite.js";
import { instantOf } from "../column-types.js";
import { addCoreTables, addIndexTriggers, type Layer, srsId } from "./geopackage-tables.js";
import { type CreateWriter, freeName } from "./layout.js";
import { DatabaseFile } from "./sqlite/database.js";
import type { RecordEncoder } from "./sqlite/record.js";
import { addRtree } from "./sqlite/rtree.js";

const [APPLICATION_ID, VERSION] = [0x47504b47, 10200];
/** SQLite's limit, less the id and the geometry. */
const MOST_COLUMNS = 1998;
/** SQLite reads no longer value, and copies or edits no longer row. */
const MOST_ROW_BYTES = 1e9;

export const createWriter: CreateWriter = (file, { name: table, columns, crs }) => {
  if (columns.length > MOST_COLUMNS) {
    const problem = `A tile would have ${columns.length} columns, and a GeoPackage holds ${MOST_COLUMNS}.`;
    throw new TilestageError("limit", { problem, remedy: 'Set `ext_staged` to ".parquet" or ".geojson".' });
  }
  const database = new DatabaseFile(file);
  const { encoder } = database;
  const features = database.startTable();
  // "GP", version 0, and flags for little-endian figures and an envelope; then the system's id and that envelope.
  const header = Buffer.alloc(40);
  const view = new DataView(header.buffer, header.byteOffset);
  header.set([0x47, 0x50, 0, 0b11]);
  header.writeInt32LE(srsId(crs), 4);
  const types = new Set<number>();
  let boxes = new Float64Array(256);
  let count = 0;

  return {
    add({ box, wkb, values }) {
      checkRowSize(wkb.length, box);
      boxes = grow(boxes, 4 * count + 4);
      for (let side = 0; side < 4; side++) {
        boxes[4 * count + side] = box[side];
        view.setFloat64(8 + 16 * (side % 2) + (side < 2 ? 0 : 8), box[side], true);
      }
      types.add(wkb[1]);
      encoder.null();
      encoder.blob(header, wkb);
      for (let column = 0; column < columns.length; column++)
        encodeValue(encoder, values[column], columns[column].type);
      const record = encoder.take();
      checkRowSize(record.length, box);
      features.add(++count, record);
    },
    finish() {
      const layer: Layer = {
        table,
        idColumn: freeName("fid", columns),
        geometryColumn: freeName("geom", columns),
        geometryType: types.size === 1 ? WKB_TYPES[[...types][0]].toUpperCase() : "GEOMETRY",
        crs,
        bounds: boundsOf(boxes, 0, 4 * count),
      };
      const definitions = [
        `${quoteIdentifier(layer.idColumn)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL`,
        `${quoteIdentifier(layer.geometryColumn)} ${layer.geometryType}`,
        ...columns.map(({ name, type }) => `${quoteIdentifier(name)} ${type.toUpperCase()}`),
      ];
      addCoreTables(database, layer);
      database.addTable(table, `CREATE TABLE ${quoteIdentifier(table)} (${definitions.join(", ")})`, features);
      database.addTable("sqlite_sequence", "CREATE TABLE sqlite_sequence(name,seq)", [[1, table, count]]);
      const index = `rtree_${table}_${layer.geometryColumn}`;
      addRtree(database, index, boxes.subarray(0, 4 * count));
      addIndexTriggers(database, index, layer);
      database.finish(APPLICATION_ID, VERSION);
    },
  };
};

function checkRowSize(bytes: number, [west, south]: Bounds): void {
  if (bytes <= MOST_ROW_BYTES) return;
  throw new TilestageError("limit", {
    problem: `The feature whose bounds start at x ${west}, y ${south} takes over 1 GB, which is the most that a row of a GeoPackage holds.`,
    remedy: "Split or simplify it, or leave out its longest values.",
  });
}

function encodeValue(encoder: RecordEncoder, value: Value | undefined, type: ColumnType): void {
  if (value === undefined) encoder.null();
  else if (type === "text" || type === "date") encoder.text(String(value));
  else if (type === "real") encoder.real(Number(value));
  else if (type === "datetime") encoder.text(new Date(instantOf(String(value))).toISOString());
  else if (typeof value === "string") encoder.bigint(BigInt(value));
  else encoder.integer(Number(value));
}
