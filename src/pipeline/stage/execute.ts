import { statSync } from "node:fs";
import { join } from "node:path";
import { explainSystemError, TilestageError } from "../../core/errors.js";
import type { StagingSettings } from "../../steps/stage/settings.js";
import { ENGINE } from "../../core/version.js";
import { Pool } from "../workers/pool.js";
import type { RunOptions } from "../options/tile-options.js";
import { StagedFolder } from "./commit.js";
import { digestJson } from "./digest.js";
import { type LockOptions, withLock } from "./lock.js";
import { assembleMetadata, type Metadata, type ShardEntry } from "./metadata.js";
import { judgeLoaded } from "./neighbors.js";
import type { StageResult } from "./result.js";
import { StagingRun } from "./run.js";
import { loadShard, shardFolderName } from "./shard.js";
import type { StagingSource } from "./sources.js";
import { type Outcome, Update, writeAll } from "./update.js";

export interface StagingJob {
  settings: StagingSettings;
  /** Absolute. */
  output: string;
  /** The summary CSV, absolute, and as the config names it. */
  summary?: { path: string; name: string };
  maxFiles: number;
  /** Called once the output is locked. `suspects`, which may have changed since `earlier`, are all unless listed. */
  findSources(earlier: Metadata | undefined): Promise<{ sources: StagingSource[]; suspects?: StagingSource[] }>;
}

export interface ExecuteOptions extends Omit<RunOptions, "root">, LockOptions {
  workers?: number;
  /** A pool to share, which stays open. */
  pool?: Pool;
}

/** Less input than this is staged sooner than a worker starts. */
const INLINE_BYTES = 2 << 20;

/** Stages into a folder, which changes only once every tile has been written. */
export async function executeStaging(job: StagingJob, options: ExecuteOptions): Promise<StageResult> {
  const { shard, signal, workers } = options;
  if (
    shard &&
    !(Number.isInteger(shard.index) && Number.isInteger(shard.count) && shard.index >= 1 && shard.index <= shard.count)
  ) {
    throw new TilestageError("config", {
      place: "shard",
      problem: "`index` must be a whole number from 1 to `count`.",
    });
  }
  if (workers !== undefined && !(Number.isInteger(workers) && workers >= 1)) {
    throw new TilestageError("config", { place: "workers", problem: "This must be a whole number of at least 1." });
  }
  signal?.throwIfAborted();
  const output = shard ? join(job.output, shardFolderName(shard)) : job.output;
  return withLock(output, options, async (lock) => {
    const folder = await StagedFolder.open(output, lock, shard ? undefined : job.summary?.path);
    const { sources, suspects = sources } = await job.findSources(folder.metadata);
    const bytes = sources
      .slice(0, 1000)
      .flatMap((source) => source.files)
      .reduce((sum, file) => sum + statSync(file).size, 0);
    const { settings, maxFiles } = job;
    // A small file can still fill many tiles, or be compressed.
    const inline = workers === undefined && bytes < INLINE_BYTES && sources.length < 100 && !settings.plain;
    const pool = options.pool ?? new Pool({ workers, inline, signal });
    const run = new StagingRun({
      settings,
      sources,
      maxFiles,
      pool,
      scratch: lock.scratch,
      onProgress: options.onProgress,
    });
    const key = digestJson([ENGINE, settings]);
    const earlier =
      folder.metadata?.key === key && !folder.interrupted && !folder.metadata.shard ? folder.metadata : undefined;
    let outcome: Outcome;
    let share: ShardEntry | undefined;
    try {
      pool.warm();
      await run.readFootprints();
      if (shard) {
        share = { ...(await loadShard(run, shard)), summary: job.summary?.name };
        outcome = await writeAll(run);
      } else if (earlier) {
        outcome = await new Update(run, earlier).apply(suspects, folder.damagedTiles());
      } else {
        await run.load(sources);
        await judgeLoaded(run);
        outcome = await writeAll(run);
      }
    } finally {
      if (!options.pool) await pool.close();
    }
    signal?.throwIfAborted();
    const { tms, format, plain } = settings;
    const zooms = { minZoom: tms.matrices[0].zoom, maxZoom: tms.matrices.at(-1)!.zoom };
    const crs = plain ? "EPSG:4326" : tms.crs;
    const head = { generator: "tilestage", version: 1, key, tms: tms.id, crs, format, ...zooms, shard: share } as const;
    return folder.commit(assembleMetadata(head, outcome.sources, outcome.tiles), outcome.fresh);
  }).catch((error) => {
    throw explainSystemError(error);
  });
}
