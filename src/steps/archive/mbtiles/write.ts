import { open, stat } from "node:fs/promises";
import { attachDatabase } from "../../read/sqlite.js";
import { ContentIndex } from "../content-index.js";
import { eachTile } from "../each-tile.js";
import { metadataRows } from "../metadata.js";
import type { TileBatch, TilesetInfo } from "../tileset.js";

// No journal goes to disk, because the file has a temporary name until it is whole. The application id is "MPBX".
const SCHEMA = `
  PRAGMA file.journal_mode = MEMORY;
  PRAGMA file.synchronous = OFF;
  PRAGMA file.cache_size = -32768;
  PRAGMA file.application_id = 0x4d504258;
  BEGIN;
  CREATE TABLE file.metadata (name TEXT, value TEXT);
  CREATE UNIQUE INDEX file.name ON metadata (name);
  CREATE TABLE file.images (tile_id INTEGER PRIMARY KEY, tile_data BLOB);
  CREATE TABLE file.map (
    zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_id INTEGER,
    PRIMARY KEY (zoom_level, tile_column, tile_row)
  ) WITHOUT ROWID;
  CREATE VIEW file.tiles AS SELECT zoom_level, tile_column, tile_row, tile_data FROM map JOIN images USING (tile_id);
`;

const SQLITE_IOERR = 10;
const SQLITE_FULL = 13;

/** Writes an MBTiles 1.3 file in which identical tiles are stored once, and gives its size. */
export async function writeMbtiles(
  path: string,
  batches: AsyncIterable<TileBatch>,
  describe: () => TilesetInfo,
  signal?: AbortSignal,
): Promise<number> {
  // SQLite would not say why a file cannot be made.
  await (await open(path, "wx")).close();
  const database = await attachDatabase(path, { readOnly: false });
  try {
    database.exec(SCHEMA);
    const addImage = database.prepare("INSERT INTO images VALUES (?, ?)");
    const addTile = database.prepare("INSERT INTO map VALUES (?, ?, ?, ?)");
    const contents = new ContentIndex();
    for await (const batch of batches) {
      await eachTile(batch, signal, ([z, x, y], bytes, entry) => {
        const known = contents.count;
        const content = contents.add(batch.hashes, entry);
        if (content === known) addImage.run(content, bytes);
        addTile.run(z, x, 2 ** z - 1 - y, content);
      });
    }
    const addRow = database.prepare("INSERT INTO metadata VALUES (?, ?)");
    for (const [name, value] of Object.entries(metadataRows(describe()))) addRow.run(name, value);
    database.exec("COMMIT");
  } catch (error) {
    throw asSystemError(error);
  } finally {
    database.close();
  }
  return (await stat(path)).size;
}

function asSystemError(error: unknown): unknown {
  const status = ((error as { errcode?: number } | undefined)?.errcode ?? 0) & 0xff;
  if (status !== SQLITE_FULL && status !== SQLITE_IOERR) return error;
  return Object.assign(error as Error, { syscall: "write", code: status === SQLITE_FULL ? "ENOSPC" : "EIO" });
}
