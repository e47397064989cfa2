import { statSync } from "node:fs";
import { extname } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { readRange } from "../read/files.js";
import { isUrl } from "../read/names.js";
import { openFolder, tileSuffixIn } from "./folder/read.js";
import { notVector, type Tileset } from "./reader.js";

/** Opens PMTiles, MBTiles or a tile folder, by its content. With `confined`, a folder's links must stay inside it. */
export async function openTileset(path: string, { confined = false, allowsImages = false } = {}): Promise<Tileset> {
  const tileset = await openAny(path, confined);
  if (allowsImages || !tileset.imageType) return tileset;
  tileset.close();
  throw notVector(path, tileset.imageType);
}

async function openAny(path: string, confined: boolean): Promise<Tileset> {
  const stats = statSync(path, { throwIfNoEntry: false });
  const refuse = (problem: string, remedy: string) => new TilestageError("input", { file: path, problem, remedy });
  if (!stats) throw refuse("There is no such file or folder.", "Check the path.");
  if (stats.isDirectory()) return openFolder(path, confined);
  const start = stats.isFile() ? startOf(path) : "";
  if (start.startsWith("PM")) return (await import("./pmtiles/read.js")).openPmtiles(path);
  if (start.startsWith("SQLite format 3")) return (await import("./mbtiles/read.js")).openMbtiles(path);
  if (start.startsWith("version https://git-lfs")) throw refuse("This is a Git LFS pointer.", "Run `git lfs pull`.");
  throw refuse("This is not PMTiles, MBTiles or a tile folder.", "To make one from features, use `tilestage tile`.");
}

/** Whether a path means a tileset rather than a source of features. */
export function isTileset(path: string): boolean {
  if (isUrl(path)) return false;
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return tileSuffixIn(path) !== undefined;
  return /^\.(pm|mb)tiles$/i.test(extname(path)) || (stats?.isFile() === true && startOf(path).startsWith("PMTiles"));
}

function startOf(path: string): string {
  return readRange(path, 0, 32).toString("latin1");
}
