import { chmodSync, copyFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { DatabaseSyncInstance, StatementSyncInstance } from "@photostructure/sqlite";
import { TilestageError } from "../../core/errors.js";
import { damagedFile, type NamedFile, readInto, scratchFolder } from "./files.js";

/** As `DatabaseSync` of `node:sqlite`. */
export type Database = DatabaseSyncInstance;

/** The SQLite library, loaded on first use. */
async function loadSqlite(): Promise<typeof import("@photostructure/sqlite")> {
  try {
    return await import("@photostructure/sqlite");
  } catch (error) {
    throw new TilestageError("input", {
      problem: `SQLite, which GeoPackage and MBTiles need, did not load on ${process.platform}-${process.arch} (${String(error).split("\n")[0]}).`,
      remedy: "Use Linux, macOS or Windows on x64 or arm64, or another format.",
    });
  }
}

/** Opens a file that is not ours: it takes no lock and writes nothing beside it. See `settleDatabase` for WAL files. */
export async function openReadOnly(path: string): Promise<Database> {
  const { DatabaseSync } = await loadSqlite();
  const database = new DatabaseSync(new URL(`${urlOf(path)}?immutable=1`), { readOnly: true });
  database.exec("PRAGMA trusted_schema = OFF");
  return database;
}

/** A database whose file is the schema `file`, and can be let go of. */
export interface AttachedDatabase extends Database {
  /** Opens the file again after `release`. Statements stay good. */
  hold(): void;
  release(): void;
}

/**
 * The library's `close` leaves a file open until every statement is garbage-collected, and Windows does not rename or
 * remove an open file. One that is attached is closed at once. Reading takes no lock and writes nothing beside it.
 */
export async function attachDatabase(path: string, { readOnly = true } = {}): Promise<AttachedDatabase> {
  const database = new (await loadSqlite()).DatabaseSync(new URL("file::memory:"), { readOnly });
  database.exec("PRAGMA trusted_schema = OFF");
  const attach = database.prepare("ATTACH ? AS file");
  const close = database.close.bind(database);
  let isHeld = false;
  const hold = () => {
    if (!isHeld) attach.run(urlOf(path) + (readOnly ? "?immutable=1" : ""));
    isHeld = true;
  };
  const release = () => {
    if (isHeld) database.exec("DETACH file");
    isHeld = false;
  };
  hold();
  return Object.defineProperty(Object.assign(database, { hold, release }), "close", {
    value() {
      try {
        if (database.isTransaction) database.exec("ROLLBACK");
        release();
      } catch {
        // A statement was left half read, so the file stays open until that is collected.
      }
      close();
    },
  });
}

/** SQLite wants the server of a Windows share in the path, not as the host. */
function urlOf(path: string): string {
  return pathToFileURL(path).href.replace(/^file:\/\/(?!\/)/, "file:////");
}

/**
 * Checks that the file is a whole SQLite database, and gives the path to read it from: the file itself, or, when
 * some of its changes are still in a `-wal` or `-journal` file, a copy in `scratch` with those applied.
 */
export async function settleDatabase(file: NamedFile, scratch: string): Promise<string> {
  const logs = ["-wal", "-journal"].filter((end) => statSync(file.path + end, { throwIfNoEntry: false })?.size);
  let { path } = file;
  if (logs.length > 0) {
    path = join(scratchFolder(scratch), "copy.sqlite");
    for (const end of ["", ...logs]) {
      copyFileSync(file.path + end, path + end);
      chmodSync(path + end, 0o600);
    }
    const copy = new (await loadSqlite()).DatabaseSync(path);
    try {
      copy.exec("PRAGMA journal_mode = DELETE");
    } catch (error) {
      throw explainSqliteError(error, file.label);
    } finally {
      copy.close();
    }
  }
  checkHeader(path, file.label);
  return path;
}

function checkHeader(path: string, label: string): void {
  const header = Buffer.alloc(100);
  readInto(path, header, 0);
  if (header.toString("latin1", 0, 16) !== "SQLite format 3\0")
    throw damagedFile(label, "This is not an SQLite database.");
  const pageSize = header.readUInt16BE(16) === 1 ? 65536 : header.readUInt16BE(16);
  // The page count is stale unless the two change counters agree.
  const stated = header.readUInt32BE(24) === header.readUInt32BE(92) ? pageSize * header.readUInt32BE(28) : 0;
  const { size } = statSync(path);
  if (size < stated) throw damagedFile(label, `The file is cut short: it ends at byte ${size} of ${stated}.`);
}

/** Words SQLite's failure to read a file for users; any other error comes back as it is. */
export function explainSqliteError(error: unknown, label: string): unknown {
  if (!(error instanceof Error) || (error as NodeJS.ErrnoException).code !== "ERR_SQLITE_ERROR") return error;
  return damagedFile(label, `The database cannot be read: ${error.message.replace(/\.$/, "")}.`);
}

const iterated = new WeakMap<object, StatementSyncInstance>();

/** A statement's rows. The library's own iterator fails if the statement is garbage-collected before it ends. */
export function iterateRows<Row>(statement: StatementSyncInstance): Iterable<Row> {
  const rows = statement.iterate();
  iterated.set(rows, statement);
  return rows;
}

/** A table's or column's name, safe to put in SQL. */
export function quoteIdentifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
