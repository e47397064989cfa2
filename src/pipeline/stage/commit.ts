import { appendFileSync, existsSync, lstatSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { listSome } from "../../core/figures.js";
import { move, remove } from "../../steps/archive/busy-files.js";
import { hashFile } from "../cache/digest.js";
import type { TileEntry } from "../jobs/stage-tiles.js";
import { type Lock, makeFolder, removeIfEmpty } from "./lock.js";
import { isTilePath, type Metadata, METADATA_FILE, readMetadata, writeMetadata } from "./metadata.js";
import type { StageResult } from "./result.js";
import { missingFootprintNotices } from "./sources.js";
import { checkSummaryTarget, writeSummaryCsv } from "./summary-csv.js";

/** Lists the tiles that a run is about to put in place. It outlives the run only if that is killed. */
const JOURNAL = ".tilestage-journal-1";

/** A locked output folder, as earlier runs left it. */
export class StagedFolder {
  readonly path: string;
  readonly metadata: Metadata | undefined;
  /** Whether a run was killed while it changed the folder, so that `metadata` may not describe the tiles. */
  readonly interrupted: boolean;
  private readonly lock: Lock;
  private readonly summary: string | undefined;
  /** By path: the digests of what we have written there. */
  private readonly ours = new Map<string, string[]>();

  static async open(path: string, lock: Lock, summary: string | undefined): Promise<StagedFolder> {
    if (summary) await checkSummaryTarget(summary);
    return new StagedFolder(path, lock, summary, await readMetadata(path));
  }

  private constructor(path: string, lock: Lock, summary: string | undefined, metadata: Metadata | undefined) {
    this.path = path;
    this.lock = lock;
    this.summary = summary;
    this.metadata = metadata;
    this.interrupted = isInterrupted(path);
    for (const tile of metadata?.tiles ?? []) this.ours.set(tile.path, [tile.sha256]);
    for (const line of this.interrupted ? readFileSync(join(path, JOURNAL), "utf8").split("\n") : []) {
      const [digest, tile] = [line.slice(0, 64), line.slice(65)];
      if (isTilePath(tile)) this.ours.set(tile, [...(this.ours.get(tile) ?? []), digest]);
    }
  }

  /** The listed tiles whose files are gone or changed. One that is older than the list is taken on trust. */
  damagedTiles(): TileEntry[] {
    const listed = statSync(join(this.path, METADATA_FILE)).mtimeMs;
    return this.metadata!.tiles.filter((tile) => {
      this.lock.renew();
      const stats = statSync(join(this.path, tile.path), { throwIfNoEntry: false });
      return stats?.size !== tile.bytes || (stats.mtimeMs >= listed && !this.holds(tile));
    });
  }

  /** Makes the folder what `metadata` says. `fresh` has the temporary file of each tile that may have changed. */
  async commit(metadata: Metadata, fresh: Map<TileEntry, string>): Promise<StageResult> {
    const { path: folder, lock, summary } = this;
    const changed = metadata.tiles.filter((tile) => fresh.has(tile) && !this.holds(tile));
    const foreign = changed.find(
      ({ path }) => !this.ours.has(path) && lstatSync(join(folder, path), { throwIfNoEntry: false }),
    );
    if (foreign) {
      throw new TilestageError("output", {
        file: join(folder, foreign.path),
        problem: "A tile belongs here, and tilestage does not replace a file that it did not write.",
        remedy: "Move the earlier output away, or stage into another folder.",
      });
    }
    writeMetadata(join(lock.scratch, METADATA_FILE), metadata);
    appendFileSync(join(folder, JOURNAL), `\n${changed.map((tile) => `${tile.sha256} ${tile.path}\n`).join("")}`);
    for (const tile of changed) {
      lock.renew();
      makeFolder(dirname(join(folder, tile.path)));
      move(fresh.get(tile)!, join(folder, tile.path));
    }
    const { removed, notices } = this.removeAllBut(metadata.tiles);
    move(join(lock.scratch, METADATA_FILE), join(folder, METADATA_FILE));
    if (summary) await writeSummaryCsv(summary, folder, metadata);
    remove(join(folder, JOURNAL));
    notices.push(...missingFootprintNotices(metadata.sources.filter((source) => source.missingFootprint)));
    const sources = metadata.sources.map(({ digest: _digest, footprints: _footprints, ...source }) => source);
    const bytes = metadata.tiles.reduce((sum, tile) => sum + tile.bytes, 0);
    return {
      output: folder,
      summary,
      tiles: metadata.tiles.length,
      written: changed.length,
      removed,
      bytes,
      sources,
      notices,
    };
  }

  /** Removes our other tiles, except for any that somebody has changed since. */
  removeAllBut(tiles: TileEntry[]): { removed: number; notices: string[] } {
    const wanted = new Set(tiles.map((tile) => tile.path));
    const edited: string[] = [];
    let removed = 0;
    for (const [path, digests] of this.ours) {
      const file = join(this.path, path);
      if (wanted.has(path)) continue;
      this.lock.renew();
      const stats = lstatSync(file, { throwIfNoEntry: false });
      if (stats && !(stats.isFile() && digests.includes(hashFile(file)))) edited.push(path);
      else if (stats) removed++;
      if (stats && edited.at(-1) !== path) remove(file);
      for (let above = dirname(file); above !== this.path && removeIfEmpty(above);) above = dirname(above);
    }
    const notice = `Tiles that no longer belong were left, because they were changed after staging: ${listSome(edited)}.`;
    return { removed, notices: edited.length > 0 ? [notice] : [] };
  }

  private holds({ path, bytes, sha256 }: TileEntry): boolean {
    this.lock.renew();
    const stats = statSync(join(this.path, path), { throwIfNoEntry: false });
    return stats?.size === bytes && stats.isFile() && hashFile(join(this.path, path)) === sha256;
  }
}

export function isInterrupted(folder: string): boolean {
  return existsSync(join(folder, JOURNAL));
}
