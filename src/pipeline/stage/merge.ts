import { constants, copyFileSync, existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { explainSystemError, TilestageError } from "../../core/errors.js";
import { listSome } from "../../core/figures.js";
import { remove } from "../../steps/archive/busy-files.js";
import { readRange } from "../../steps/read/files.js";
import { hashFile } from "../cache/digest.js";
import { tileFile } from "../jobs/stage-files.js";
import type { TileEntry } from "../jobs/stage-tiles.js";
import { isInterrupted, StagedFolder } from "./commit.js";
import { removeIfEmpty, withLock } from "./lock.js";
import {
  assembleMetadata,
  type Metadata,
  METADATA_FILE,
  readMetadata,
  type ShardEntry,
  type SourceEntry,
} from "./metadata.js";
import type { StageResult } from "./result.js";

export interface MergeStagedOptions {
  /** The shards' folders, or folders that hold them. */
  shards: string[];
  output: string;
  /** The summary CSV. Default: as the shards' config names it. */
  summary?: string;
  /** The folder that relative paths start from. Default: the working directory. */
  root?: string;
  signal?: AbortSignal;
}

type Shard = Metadata & { shard: ShardEntry; folder: string };

/** Whether a path is a folder that `stage --shard` wrote, or holds such folders. */
export function isStagedShard(path: string): boolean {
  return shardFolders(path).length > 0;
}

/** A workflow's artifacts each arrive in a folder of their own, so this looks two levels down. */
function shardFolders(path: string, depth = 2): string[] {
  const isShard = (folder: string) => {
    const file = join(folder, METADATA_FILE);
    return existsSync(file) && /^{"generator":"tilestage"[^\n]*"shard":{/.test(readRange(file, 0, 1 << 16).toString());
  };
  if (!existsSync(path) || !statSync(path).isDirectory()) return [];
  if (isShard(path)) return [path];
  return depth === 0 ? [] : readdirSync(path).flatMap((name) => shardFolders(join(path, name), depth - 1));
}

/** Assembles the output of all shards into what one machine would have staged. */
export async function mergeStaged(options: MergeStagedOptions): Promise<StageResult> {
  const root = resolve(options.root ?? ".");
  const output = resolve(root, options.output);
  return withLock(output, options, async (lock) => {
    const shards = await readShards(options.shards, root);
    const { shard, folder: _folder, sources: _sources, tiles: _tiles, emptyTiles: _empty, ...head } = shards[0];
    if (shards.some(({ folder }) => folder === output))
      throw refuse(output, "This is one of the shards.", "Merge into another folder.");
    const summary = options.summary ?? shard.summary;
    const folder = await StagedFolder.open(output, lock, summary && resolve(root, summary));
    const fresh = new Map<TileEntry, string>();
    for (const { folder: from, tiles } of shards) {
      for (const tile of tiles) {
        const [file, copy] = [join(from, tile.path), tileFile(lock.scratch, fresh.size)];
        if (existsSync(file)) copyFileSync(file, copy, constants.COPYFILE_FICLONE);
        if (!existsSync(copy) || hashFile(copy) !== tile.sha256) throw refuse(file, "This tile is missing or damaged.");
        fresh.set(tile, copy);
        if (fresh.size % 64 === 0) await new Promise((next) => setImmediate(next));
        options.signal?.throwIfAborted();
      }
    }
    const tiles = shards.flatMap((each) => [...each.tiles, ...each.emptyTiles]);
    const result = await folder.commit(assembleMetadata(head, agreedSources(shards), tiles), fresh);
    // Shards inside the output would be taken for more tiles by whatever reads it next.
    for (const inner of shards.filter((each) => resolve(each.folder, "..") === output)) {
      (await StagedFolder.open(inner.folder, lock, undefined)).removeAllBut([]);
      remove(join(inner.folder, METADATA_FILE));
      removeIfEmpty(inner.folder);
    }
    return result;
  }).catch((error) => {
    throw explainSystemError(error);
  });
}

function refuse(file: string | undefined, problem: string, remedy = "Stage that shard again."): TilestageError {
  return new TilestageError("input", { file, problem, remedy });
}

/** All the shards of one job, in order. */
async function readShards(paths: string[], root: string): Promise<Shard[]> {
  const folders = paths.flatMap((path) => {
    const found = shardFolders(resolve(root, path));
    if (found.length === 0) throw refuse(path, "This is not a finished shard.", "Name the output of `stage --shard`.");
    return found;
  });
  if (folders.length === 0) throw refuse(undefined, "There are no shards to merge.", "Name their folders.");
  const shards: Shard[] = [];
  for (const folder of new Set(folders)) {
    if (isInterrupted(folder)) throw refuse(folder, "The run that wrote this shard did not finish.");
    shards.push({ ...((await readMetadata(folder)) as Shard), folder });
  }
  shards.sort((a, b) => a.shard.index - b.shard.index);
  const [first] = shards;
  const { count } = first.shard;
  const alike = "Stage all shards with the same files, options and version, and the same N in I/N.";
  for (const [at, { folder, key, shard }] of shards.entries()) {
    const mismatch = (what: string) => refuse(folder, `This shard does not match ${first.folder}: ${what}.`, alike);
    if (shard.count !== count) throw mismatch(`it is one of ${shard.count}, not of ${count}`);
    if (key !== first.key) throw mismatch("its options or its version of tilestage differ");
    if (shard.plan !== first.shard.plan) throw mismatch("its sources or footprints differ");
    if (shard.index === shards[at - 1]?.shard.index)
      throw refuse(folder, `Shard ${shard.index}/${count} is there twice.`, "Name each once.");
  }
  const present = new Set(shards.map(({ shard }) => shard.index));
  const missing = Array.from({ length: count }, (_, at) => at + 1).filter((index) => !present.has(index));
  if (missing.length === 0) return shards;
  const names = listSome(missing.map((index) => `${index}/${count}`));
  throw refuse(
    undefined,
    missing.length > 1 ? `Shards ${names} are missing.` : `Shard ${names} is missing.`,
    "Stage and name them all.",
  );
}

function agreedSources(shards: Shard[]): SourceEntry[] {
  const sources = new Map<string, SourceEntry>();
  for (const { folder, sources: own } of shards) {
    for (const source of own) {
      if ((sources.get(source.filename) ?? source).digest !== source.digest) {
        const problem = `This shard does not match the others: it read another version of ${source.filename}.`;
        throw refuse(folder, problem, "Stage all shards from the same files.");
      }
      sources.set(source.filename, source);
    }
  }
  return [...sources.values()];
}
