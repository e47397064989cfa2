import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import { isTile, MAX_ID_ZOOM, tileId } from "../../../core/grid/tile-id.js";
import { attachDatabase, type AttachedDatabase, explainSqliteError, settleDatabase } from "../../read/sqlite.js";
import { discard } from "../busy-files.js";
import { parseMetadata } from "../metadata.js";
import type { Tileset } from "../reader.js";

export async function openMbtiles(path: string): Promise<Tileset> {
  const scratch = mkdtempSync(join(tmpdir(), "tilestage-"));
  let database: AttachedDatabase | undefined;
  const close = () => {
    database?.close();
    discard(scratch);
  };
  try {
    database = await attachDatabase(await settleDatabase({ path, label: path }, scratch));
    return readMbtiles(database, path, close);
  } catch (error) {
    close();
    throw explainSqliteError(error, path);
  }
}

/** Asks only for `tiles` and `metadata`, which may be tables or views over any schema. */
function readMbtiles(database: AttachedDatabase, label: string, close: () => void): Tileset {
  const table = database.prepare("SELECT 1 FROM file.sqlite_master WHERE name = ? COLLATE NOCASE");
  if (!table.get("tiles")) {
    const problem = "This SQLite database is not MBTiles: it has no table of tiles.";
    throw new TilestageError("input", { file: label, problem, remedy: "If it holds features, tile it first." });
  }
  const rows = table.get("metadata")
    ? database.prepare("SELECT CAST(name AS TEXT) AS key, CAST(value AS TEXT) AS text FROM metadata").all()
    : [];
  const stated = parseMetadata(Object.fromEntries(rows.map(({ key, text }) => [key, text])));

  const anyAt = database.prepare("SELECT 1 FROM tiles WHERE zoom_level = ? LIMIT 1");
  const zooms = Array.from({ length: MAX_ID_ZOOM + 1 }, (_, z) => z).filter((z) => anyAt.get(z));
  // MBTiles counts rows from the south.
  database.function("pmtiles_id", { deterministic: true }, (z: number, x: number, row: number) =>
    isTile(z, x, row) ? tileId(z, x, 2 ** z - 1 - row) : null,
  );
  const data = "CAST(tile_data AS BLOB) AS bytes FROM tiles WHERE zoom_level = ?";
  const oneTile = database.prepare(`SELECT ${data} AND tile_column = ? AND tile_row = ?`);
  // It must outlive its iterator, which does not keep it from being collected.
  const allTiles = database.prepare(
    `SELECT pmtiles_id(zoom_level + 0, tile_column + 0, tile_row + 0) AS id, ${data} ORDER BY id`,
  );

  return {
    ...stated,
    label,
    format: "mbtiles",
    minZoom: zooms[0] ?? stated.minZoom,
    maxZoom: zooms.at(-1) ?? stated.maxZoom,
    strayTiles: 0,
    getTile(z, x, y) {
      try {
        database.hold();
        return oneTile.get(z, x, 2 ** z - 1 - y)?.bytes ?? undefined;
      } catch (error) {
        throw explainSqliteError(error, label);
      }
    },
    *tilesAt(z) {
      let previous: number | undefined;
      try {
        database.hold();
        for (const { id, bytes } of allTiles.iterate(z)) {
          if (id === null) this.strayTiles++;
          else if (bytes && id !== previous) yield { tileId: (previous = id), runLength: 1, bytes };
        }
      } catch (error) {
        throw explainSqliteError(error, label);
      }
    },
    release: database.release,
    close,
  };
}
