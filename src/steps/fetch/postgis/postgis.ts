import { createWriteStream, writeFileSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import type { Client } from "pg";
import copyStreams from "pg-copy-streams";
import { explainSystemError, TilestageError } from "../../../core/errors.js";
import { chooseTables } from "../../read/choose-tables.js";
import { POSTGRES_ROWS } from "../../read/names.js";
import { firstSrid, headerPath, type RowsHeader, type ValueKind } from "../../read/postgres-rows.js";
import { leftOutNotices } from "../../read/typed-values.js";
import type { Copy, Fetched, Remote } from "../remote.js";
import { connect } from "./connect.js";

/** One snapshot for all tables, values in the forms that are parsed, and rows in the same order each time. */
const BEGIN = `begin isolation level repeatable read read only;
  set local timezone = 'UTC'; set local datestyle = 'ISO'; set local intervalstyle = 'iso_8601';
  set local extra_float_digits = 1; set local synchronize_seqscans = off; set local max_parallel_workers_per_gather = 0`;

/** The tables and views that the user may read, without partitions or an extension's own. */
const TABLES = `select c.oid::regclass::text as quoted, n.nspname || '.' || c.relname as "inFull",
    case when pg_table_is_visible(c.oid) then '' else n.nspname || '.' end || c.relname as name,
    not c.relispartition and exists (
      select from pg_attribute a join pg_type t on t.oid = a.atttypid
      where a.attrelid = c.oid and t.typname in ('geometry', 'geography')) as spatial
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'v', 'm', 'p', 'f') and n.nspname !~ '^(pg_|information_schema$)'
    and has_schema_privilege(n.oid, 'usage') and has_table_privilege(c.oid, 'select')
    and not exists (select from pg_depend where objid = c.oid and deptype = 'e')
  order by n.nspname, c.relname`;

const KINDS: [RegExp, ValueKind][] = [
  [/^(int[24]|float[48]|oid)$/, "number"],
  [/^(int8|numeric)$/, "decimal"],
  [/^bool$/, "boolean"],
  [/^timestamp(tz)?$/, "time"],
  [/^jsonb?$/, "json"],
];
const SPATIAL = /^(geometry|geography)$/;
const BINARY = /^_?(bytea|raster|geometry|geography)$/;

/** Copies a query's result, the tables that are named, or every table that has geometry. */
export async function fetchPostgis(remote: Remote): Promise<Fetched> {
  const { signal, sql } = remote.options;
  let client: Client | undefined;
  const hangUp = () => void client?.connection.stream.destroy();
  signal?.addEventListener("abort", hangUp);
  try {
    client = await connect(remote);
    signal?.throwIfAborted();
    await client.query(BEGIN);
    const notices: string[] = [];
    const query = sql?.replace(/;\s*(--.*\s*)*$/, "");
    const copies = [];
    for (const each of query === undefined ? await tableQueries(client, remote, notices) : [{ name: "query", query }])
      copies.push(await copyResult(client, remote, each.name, each.query));
    await client.query("commit");
    return { copies, notices };
  } catch (thrown) {
    signal?.throwIfAborted();
    const error = explainSystemError(thrown) as NodeJS.ErrnoException;
    if (error instanceof TilestageError) throw error;
    const said = remote.quote(error.message || String(error.code));
    if (client) throw remote.fault(`The query failed: ${said}.`, "Check it and the user's rights, or try again.");
    throw remote.fault(`The connection failed: ${said}.`, "Check the URL, the PG variables and `sslmode`.");
  } finally {
    signal?.removeEventListener("abort", hangUp);
    await client?.end();
  }
}

async function tableQueries(client: Client, remote: Remote, notices: string[]) {
  const { rows } = await client.query<{ quoted: string; inFull: string; name: string; spatial: boolean }>(TABLES);
  const wanted = remote.options.tables?.map((name) => rows.find(({ inFull }) => inFull === name)?.name ?? name);
  // Names that differ only in letter case are different tables.
  const exact = rows.filter(({ name }) => wanted?.includes(name));
  const named = () =>
    exact.length === wanted?.length ? exact : chooseTables(rows, wanted, remote.label, notices, "database");
  const chosen = wanted?.length ? named() : rows.filter(({ spatial }) => spatial);
  if (chosen.length === 0)
    throw remote.fault("No table that this user may read has geometry.", "Set `tables` (--table) or `sql` (--sql).");
  return chosen.map(({ name, quoted }) => ({ name, query: `select * from ${quoted}` }));
}

async function copyResult(client: Client, remote: Remote, name: string, query: string): Promise<Copy> {
  const columns = await columnsOf(client, query);
  const geometry = columns.find(({ type }) => SPATIAL.test(type));
  if (!geometry) {
    // Its places are found as a spreadsheet's are.
    const path = remote.newFile(".csv");
    await copyTo(client, remote, `copy (${query}\n) to stdout (format csv, header)`, path);
    return { name, files: [path] };
  }
  const kept = columns.filter(({ type }) => !BINARY.test(type));
  const values = kept.map(({ alias, isNested }) => (isNested ? `to_json(${alias})` : alias));
  const source = `(${query}\n) as q(${columns.map(({ alias }) => alias).join()})`;
  const path = remote.newFile(POSTGRES_ROWS);
  await copyTo(client, remote, `copy (select ${[geometry.alias, ...values].join()} from ${source}) to stdout`, path);
  const srid = firstSrid(path);
  const header: RowsHeader = {
    columns: kept.map(({ name, kind }) => ({ name, kind })),
    srid,
    crs: srid ? await systemOf(client, srid) : undefined,
    notices: leftOutNotices(columns.filter((it) => it !== geometry && !kept.includes(it)).map((it) => it.name)),
  };
  writeFileSync(headerPath(path), JSON.stringify(header));
  return { name, files: [path, headerPath(path)] };
}

/** Aliases stand for the names, which a join may repeat. */
async function columnsOf(client: Client, query: string) {
  const { fields } = await client.query(`select * from (${query}\n) as q limit 0`);
  const { rows: types } = await client.query<{ oid: number; typname: string; typcategory: string }>(
    "select oid, typname, typcategory from pg_type where oid = any($1)",
    [fields.map(({ dataTypeID }) => dataTypeID)],
  );
  return fields.map(({ name, dataTypeID }, at) => {
    const { typname: type, typcategory } = types.find(({ oid }) => oid === dataTypeID)!;
    const isNested = typcategory === "A" || typcategory === "C" || type === "hstore";
    const kind: ValueKind = isNested ? "json" : (KINDS.find(([names]) => names.test(type))?.[1] ?? "text");
    const earlier = fields.slice(0, at).filter((field) => field.name === name).length;
    return { name: earlier > 0 ? `${name}_${earlier + 1}` : name, alias: `c${at}`, type, kind, isNested };
  });
}

async function copyTo(client: Client, remote: Remote, statement: string, path: string): Promise<void> {
  async function* counted(chunks: AsyncIterable<Buffer>) {
    for await (const chunk of chunks) {
      remote.count(chunk.length);
      yield chunk;
    }
  }
  await pipeline(client.query(copyStreams.to(statement)), counted, createWriteStream(path, { highWaterMark: 1 << 20 }));
}

/** An SRID is only a row's key in the database's own list, where a user may add systems. */
async function systemOf(client: Client, srid: number): Promise<string> {
  const schema = "select extnamespace::regnamespace::text as name from pg_extension where extname = 'postgis'";
  const [{ name }] = (await client.query(schema)).rows;
  const [row] = (await client.query(`select * from ${name}.spatial_ref_sys where srid = $1`, [srid])).rows;
  if (/^(epsg|esri)$/i.test(row?.auth_name)) return `${row.auth_name.toUpperCase()}:${row.auth_srid}`;
  return row?.srtext || row?.proj4text || `EPSG:${srid}`;
}
