import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { explainSystemError } from "../../core/errors.js";
import type { Stamp } from "../cache/stamps.js";
import { openWorkspace, type Workspace, type WorkspaceOptions } from "../cache/workspace.js";
import type { RunOptions } from "../options/run-options.js";
import { Pool } from "../workers/pool.js";

export interface RunSettings extends RunOptions, WorkspaceOptions {
  workers?: number;
}

/** What the steps of one call share, whichever verb it is. */
export interface Run<Options extends RunSettings = RunSettings> {
  root: string;
  options: Options;
  workspace: Workspace;
  pool: Pool;
  /** By path: the files that it reads, as they were when it first met them. */
  stamps: Map<string, Stamp>;
  /** By path: the hashes of those that it needed to compare with an earlier run's. */
  hashes: Map<string, string>;
}

/** Once this settles, no worker is left and no temporary file. */
export async function withRun<Options extends RunSettings, Result>(
  options: Options,
  work: (run: Run<Options>) => Promise<Result>,
): Promise<Result> {
  const root = resolve(options.root ?? ".");
  const pool = new Pool(options);
  let workspace: Workspace | undefined;
  try {
    workspace = await openWorkspace(root, options);
    return await work({ root, options, workspace, pool, stamps: new Map(), hashes: new Map() });
  } catch (error) {
    throw explainSystemError(error);
  } finally {
    await pool.close();
    workspace?.close();
  }
}

/**
 * Whether work is done sooner on this thread than a worker starts. Each new thread compiles the engine for itself, on a
 * core of its own if there is one to spare; with two cores, one thread does a few seconds' work sooner.
 */
export function isSmall({ options }: Run, work: number, limit: number): boolean {
  return work < limit * (options.workers === undefined && availableParallelism() <= 2 ? 16 : 1);
}
