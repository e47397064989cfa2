// The process that run-peer.ts starts. It takes a task on standard input, and tells of a failure on standard error.
import { createRequire } from "node:module";
import { basename, dirname } from "node:path";
import { json } from "node:stream/consumers";
import type * as DuckDb from "@duckdb/node-api";
import type initGdal from "gdal3.js";
import type { PeerTask } from "./run-peer.js";

type Task<Peer> = Extract<PeerTask, { peer: Peer }>;

const require = createRequire(import.meta.url);

async function convert({ module, input, open, words, output }: Task<"gdal3.js">): Promise<void> {
  const folder = process.cwd();
  // It finds its own files only by a path from the working directory.
  process.chdir(dirname(module));
  const settings = { path: ".", dest: dirname(output), errorHandler: (line: string) => console.error(line) };
  const gdal = await (require(module) as typeof initGdal)(settings);
  process.chdir(folder);
  const { datasets } = await gdal.open(input, open);
  await gdal.ogr2ogr(datasets[0], words, basename(output, ".gpkg"));
}

async function query({ module, preparations, sql, output }: Task<"@duckdb/node-api">): Promise<void> {
  const { DuckDBInstance } = require(module) as typeof DuckDb;
  const database = await DuckDBInstance.create(":memory:", { temp_directory: dirname(output) });
  const path = `'${output.replaceAll("'", "''")}'`;
  const connection = await database.connect();
  for (const statement of preparations) await connection.run(statement);
  const select = `select * ${await wkbAsGeometry(connection, sql)} from (${sql})`;
  await connection.run(`copy (${select}) to ${path} (format parquet, row_group_size 65536)`);
}

/** Where a result has no GEOMETRY, a clause that makes one of the first BLOB that holds WKB. */
async function wkbAsGeometry(connection: DuckDb.DuckDBConnection, sql: string): Promise<string> {
  const columns = (await connection.runAndReadAll(`describe (${sql})`)).getRows() as string[][];
  if (columns.some(([, type]) => type.startsWith("GEOMETRY"))) return "";
  for (const [name] of columns.filter(([, type]) => type === "BLOB")) {
    const column = `"${name.replaceAll('"', '""')}"`;
    const parsed = `st_geomfromwkb(${column})`;
    const probe = `select ${parsed} from (select ${column} from (${sql}) where ${column} is not null limit 1)`;
    if (await connection.run(probe).catch(() => false)) return `replace (${parsed} as ${column})`;
  }
  return "";
}

try {
  const task = (await json(process.stdin)) as PeerTask;
  await (task.peer === "gdal3.js" ? convert(task) : query(task));
} catch (thrown) {
  for (const error of [thrown].flat()) console.error(`ERROR: ${(error as Error)?.message ?? error}`);
  process.exitCode = 1;
}
