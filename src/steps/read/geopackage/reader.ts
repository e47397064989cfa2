import { TilestageError } from "../../../core/errors.js";
import type { Value } from "../../../core/features/batch.js";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import { drawTree } from "../../../core/features/geometry-tree.js";
import { Malformed, placeMalformed } from "../../../core/features/malformed.js";
import { parseWkb } from "../../../core/features/parse-wkb.js";
import { setId, toValue } from "../../../core/features/values.js";
import { chooseTables } from "../choose-tables.js";
import type { Reader } from "../source.js";
import { explainSqliteError, iterateRows, openReadOnly, quoteIdentifier, settleDatabase } from "../sqlite.js";
import { unstatedCrsNotices } from "../stated-crs.js";
import { toIsoText } from "../table/dates.js";
import { fromFloat32 } from "../typed-values.js";
import { describeTable, type Field, listTables, type TablePart } from "./tables.js";

const [SQLITE_OK, SQLITE_DENY, SQLITE_RECURSIVE] = [0, 1, 33];
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];

export const reader: Reader<TablePart> = {
  async open(file, options, scratch) {
    const path = await settleDatabase(file, scratch);
    let label = file.label;
    let database;
    try {
      const opened = (database = await connect(path));
      const { tables, ...listed } = listTables(opened, label);
      const notices = options.tables ? [] : listed.notices;
      return chooseTables(tables, options.tables, label, notices).map((table, index) => {
        if (tables.length > 1) label = `${file.label}, table ${table.name}`;
        const described = describeTable(opened, table);
        described.notices.push(...unstatedCrsNotices(described.crs, options));
        if (index === 0) described.notices.push(...notices);
        return { format: "geopackage", path, label, name: tables.length > 1 ? table.name : undefined, ...described };
      });
    } catch (error) {
      throw explain(error, label);
    } finally {
      database?.close();
    }
  },

  async *read(dataset, { table, geometry, key, fields, range }) {
    const builder = new BatchBuilder();
    const columns = fields.map(({ name, type }) => builder.column(name, type));
    const keyName = key ? quoteIdentifier(key) : "NULL";
    const selected = [keyName, ...[geometry, ...fields.map(({ name }) => name)].map(quoteIdentifier)];
    const within = range ? `WHERE ${keyName} BETWEEN ${range[0]} AND ${range[1]} ORDER BY ${keyName}` : "";
    const database = await connect(dataset.path);
    let place;
    try {
      const statement = database.prepare(`SELECT ${selected.join(", ")} FROM ${quoteIdentifier(table)} ${within}`);
      statement.setReturnArrays(true);
      statement.setReadBigInts(true);
      for (const row of iterateRows<unknown[]>(statement)) {
        place = row[0] ?? builder.row + 1;
        const tree = row[1] === null ? "no geometry" : (parseBlob(row[1]) ?? "unsupported geometry");
        if (typeof tree === "string") builder.skipRow(tree);
        else {
          drawTree(builder, tree);
          let ownId;
          for (let at = 0; at < fields.length; at++) {
            const value = fieldValue(row[at + 2], fields[at]);
            if (fields[at].name === "id") ownId = value;
            builder.set(columns[at], value);
          }
          setId(builder, toValue(row[0]), ownId);
          builder.endRow();
        }
        if (builder.full) yield builder.take();
      }
    } catch (error) {
      throw explain(placeMalformed(error, dataset.label, `feature ${place}`), dataset.label);
    } finally {
      database.close();
    }
    if (!builder.empty) yield builder.take();
  },
};

async function connect(path: string) {
  const database = await openReadOnly(path);
  // A recursive view need never end.
  database.setAuthorizer((action) => (action === SQLITE_RECURSIVE ? SQLITE_DENY : SQLITE_OK));
  return database;
}

function explain(error: unknown, file: string): unknown {
  const explained = explainSqliteError(error, file);
  if (explained === error || !/no such (function|module)|not authorized|unsafe use/.test(String(error)))
    return explained;
  return new TilestageError("input", {
    file,
    problem: `This view is recursive, or needs an SQLite extension (${(error as Error).message}).`,
    remedy: "Save it as a table, or name the other tables in `tables` (--table).",
  });
}

/** WKB behind a header: "GP", a version, flags, the SRS, and an envelope whose size the flags give. */
function parseBlob(blob: unknown) {
  if (!(blob instanceof Uint8Array) || blob[0] !== 0x47 || blob[1] !== 0x50 || ((blob[3] >> 1) & 7) > 4) {
    throw new Malformed("A geometry does not have GeoPackage's header.");
  }
  const isExtended = blob[3] & 0x20;
  return isExtended ? undefined : parseWkb(blob, 8 + ENVELOPE_BYTES[(blob[3] >> 1) & 7]);
}

/** SQLite lets any column hold any value, so the declared type is only a guide. */
function fieldValue(stored: unknown, { type, exact, single }: Field): Value | undefined {
  if (typeof stored === "string") return type === "datetime" || type === "date" ? toIsoText(stored) : stored;
  if (typeof stored === "number") return single ? fromFloat32(stored) : stored;
  if (typeof stored !== "bigint") return undefined;
  return type === "boolean" ? stored !== 0n : exact ? String(stored) : Number(stored);
}
