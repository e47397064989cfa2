import { join } from "node:path";
import { explainSystemError, TilestageError } from "../../core/errors.js";
import { ENGINE } from "../../core/version.js";
import type { StagingSettings } from "../../steps/stage/settings.js";
import { digestOf } from "../cache/digest.js";
import type { RunOptions } from "../options/run-options.js";
import { type Run, withRun } from "../run/run.js";
import { StagedFolder } from "./commit.js";
import { type LockOptions, withLock } from "./lock.js";
import { assembleMetadata, type Metadata, type ShardEntry } from "./metadata.js";
import { judgeLoaded } from "./neighbors.js";
import type { StageResult } from "./result.js";
import { loadShard, shardFolderName } from "./shard.js";
import type { StagingSource } from "./sources.js";
import { Stager } from "./stager.js";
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
}

/** Stages into a folder, which changes only once every tile has been written. `within` is a run to be part of. */
export async function executeStaging(job: StagingJob, options: ExecuteOptions, within?: Run): Promise<StageResult> {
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
    const { settings, maxFiles } = job;
    const key = digestOf([ENGINE, settings]);
    const earlier =
      folder.metadata?.key === key && !folder.interrupted && !folder.metadata.shard ? folder.metadata : undefined;

    const writeTiles = async (run: Run): Promise<Outcome & { share?: ShardEntry }> => {
      const stager = new Stager(run, { settings, sources, maxFiles, scratch: lock.scratch });
      await stager.readFootprints();
      if (shard) {
        const share = { ...(await loadShard(stager, shard)), summary: job.summary?.name };
        return { ...(await writeAll(stager)), share };
      }
      if (earlier) return new Update(stager, earlier).apply(suspects, folder.damagedTiles());
      await stager.load(sources);
      await judgeLoaded(stager);
      return writeAll(stager);
    };
    // The output is its own record of what was done, so staging needs no cache beside it.
    const alone = { ...options, cache: false, tempDir: lock.scratch } as const;
    const { share, ...outcome } = await (within ? writeTiles(within) : withRun(alone, writeTiles));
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
