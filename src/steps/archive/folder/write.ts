import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import { move, moveAll } from "../busy-files.js";
import { eachTile } from "../each-tile.js";
import { metadataRows } from "../metadata.js";
import { withTemporary } from "../replace.js";
import type { TileBatch, TilesetInfo } from "../tileset.js";
import { isNumber, isZoom, METADATA_FILE, TILE_FILE } from "./layout.js";

/** What file managers leave in any folder that they show. */
const LITTER = /^(?:\.DS_Store|Thumbs\.db|desktop\.ini)$/;

const isWebp = (bytes: Uint8Array) => /^RIFF.{4}WEBP/s.test(String.fromCharCode(...bytes.subarray(0, 12)));

/**
 * Writes `z/x/y.pbf` or `.webp` files and `metadata.json`, and gives their size. An earlier tileset in the folder is replaced as
 * a whole. Other files beside it, such as an `index.html`, stay.
 */
export async function writeFolder(
  path: string,
  batches: AsyncIterable<TileBatch>,
  describe: () => TilesetInfo,
  signal?: AbortSignal,
): Promise<number> {
  const exists = checkFolderTarget(path);
  // A folder that exists may be a mount point, which nothing can be renamed into from outside.
  return withTemporary(exists ? join(path, METADATA_FILE) : path, async (temporary, destination) => {
    const fresh = join(temporary, "new");
    mkdirSync(fresh, { recursive: true });
    let size = 0;
    const made = new Set<string>();
    for await (const batch of batches) {
      await eachTile(batch, signal, ([z, x, y], bytes) => {
        const column = join(fresh, String(z), String(x));
        if (!made.has(column)) mkdirSync(column, { recursive: true });
        made.add(column);
        writeFileSync(join(column, `${y}.${isWebp(bytes) ? "webp" : "pbf"}`), bytes);
        size += bytes.length;
      });
    }
    const metadata = Buffer.from(`${JSON.stringify(metadataRows(describe()), null, 2)}\n`);
    writeFileSync(join(fresh, METADATA_FILE), metadata);
    if (exists) swapTilesets(path, fresh, join(temporary, "old"));
    else move(fresh, destination, path);
    return size + metadata.length;
  });
}

/** Refuses a path where writing a tileset would destroy something else, and tells whether the folder exists. */
export function checkFolderTarget(path: string): boolean {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (!existing) return false;
  if (!existing.isDirectory()) {
    const problem = "This is a file, where a folder is needed.";
    throw new TilestageError("output", { file: path, problem, remedy: "Name a folder." });
  }
  tilesetMembers(path);
  return true;
}

function swapTilesets(folder: string, fresh: string, old: string): void {
  mkdirSync(old);
  const between = (from: string, to: string, names: string[]) =>
    names.map((name): [string, string] => [join(from, name), join(to, name)]);
  moveAll([...between(folder, old, tilesetMembers(folder)), ...between(fresh, folder, readdirSync(fresh))], folder);
}

/** The names in `folder` that a new tileset takes the place of. */
function tilesetMembers(folder: string): string[] {
  const members = readdirSync(folder).filter((name) => name === METADATA_FILE || isZoom(name));
  for (const name of members) {
    const path = join(folder, name);
    const foreign = name !== METADATA_FILE ? findForeignFile(path, 2) : isTilesetMetadata(path) ? undefined : path;
    if (!foreign) continue;
    throw new TilestageError("output", {
      file: foreign,
      problem: "This is no part of a vector tileset, and writing tiles to its folder would delete it.",
      remedy: "Move it, or write to another folder.",
    });
  }
  return members;
}

/** The first thing at or under `path` that is not a tile `depth` levels down. */
function findForeignFile(path: string, depth: number): string | undefined {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  for (const entry of readdirSync(path, { withFileTypes: true })) {
    if (LITTER.test(entry.name) || (depth === 1 && !entry.isDirectory() && TILE_FILE.test(entry.name))) continue;
    const child = join(path, entry.name);
    const foreign = depth > 1 && isNumber(entry.name) ? findForeignFile(child, depth - 1) : child;
    if (foreign) return foreign;
  }
  return undefined;
}

function isTilesetMetadata(path: string): boolean {
  try {
    const metadata = JSON.parse(readFileSync(path, "utf8"));
    return metadata.format === "pbf" || "vector_layers" in metadata || metadata.generator.startsWith("tilestage ");
  } catch {
    return false;
  }
}
