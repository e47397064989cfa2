// Makes tilesets as other tools do, with encoders that share no code with ours.
import { gzipSync } from "node:zlib";
import { DatabaseSync } from "@photostructure/sqlite";
import vtPbf from "vt-pbf";
import { expect } from "vitest";
import { runCommand } from "./scratch.js";

/** An uncompressed tile. Each layer is a list of `{ id, type, geometry, tags }`, in tile units. */
export function vectorTile(layers, { extent = 4096, version = 2 } = {}) {
  const entries = Object.entries(layers).map(([name, features]) => [name, { features }]);
  return Buffer.from(vtPbf.fromGeojsonVt(Object.fromEntries(entries), { extent, version }));
}

export const point = (x, y, tags = {}, id) => ({ id, type: 1, geometry: [[x, y]], tags });
export const polygon = (rings, tags = {}) => ({ type: 3, geometry: rings.map((ring) => [...ring, ring[0]]), tags });

/** A ring wound as a shell. */
export const square = (left, top, size) => [
  [left, top],
  [left + size, top],
  [left + size, top + size],
  [left, top + size],
];

/** `tiles` holds bytes by "z/x/y". The file has a plain table with no index. */
export function writePlainMbtiles(path, tiles, metadata) {
  const database = new DatabaseSync(path);
  database.exec("BEGIN; CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)");
  const insert = database.prepare("INSERT INTO tiles VALUES (?, ?, ?, ?)");
  for (const [name, bytes] of Object.entries(tiles)) {
    const [z, x, y] = name.split("/").map(Number);
    insert.run(z, x, 2 ** z - 1 - y, bytes);
  }
  if (metadata) database.exec("CREATE TABLE metadata (name, value)");
  for (const row of Object.entries(metadata ?? {})) database.prepare("INSERT INTO metadata VALUES (?, ?)").run(...row);
  database.exec("COMMIT");
  database.close();
}

/** The files of a gzipped tile folder, for `scratchFolder`. */
export function tileFolder(name, tiles) {
  return Object.fromEntries(Object.entries(tiles).map(([tile, bytes]) => [`${name}/${tile}.pbf`, gzipSync(bytes)]));
}

/** Runs a command line that must succeed. A string is split at its spaces. */
export async function succeed(cwd, line, options) {
  const result = await runCommand(typeof line === "string" ? line.split(" ") : line, { cwd, ...options });
  expect(result.status, result.stderr).toBe(0);
  return result;
}
