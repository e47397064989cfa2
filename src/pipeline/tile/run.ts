import { availableParallelism } from "node:os";
import type { Stamp } from "../cache/contents.js";
import type { Workspace } from "../cache/workspace.js";
import type { JobInput, JobName, JobOutput } from "../jobs/registry.js";
import type { Pool } from "../workers/pool.js";
import type { Progress, TileOptions } from "../options/tile-options.js";

/** What the steps of one build share. */
export interface Run {
  root: string;
  options: TileOptions;
  workspace: Workspace;
  pool: Pool;
  /** By path: every file that the build reads. */
  stamps: Map<string, Stamp>;
  /** By path: their hashes. Empty with no cache. */
  contents: Map<string, string>;
  jobs: { run: number; cached: number };
}

/**
 * How many times the usual amount of work still counts as too small for workers. Each new thread compiles the engine
 * for itself, on a core of its own if there is one to spare; with two cores, one thread does a few seconds' work sooner.
 */
export function smallWorkFactor({ workers }: TileOptions): number {
  return workers === undefined && availableParallelism() <= 2 ? 16 : 1;
}

/** A step's jobs, counted for progress and for the result. */
export class Phase {
  private readonly run: Run;
  private readonly progress: Progress;
  private readonly small: boolean;

  /** A `small` step runs on this thread: starting workers would take longer. */
  constructor(run: Run, phase: Progress["phase"], total: number, small: boolean) {
    this.run = run;
    this.progress = { phase, done: 0, total };
    this.small = small;
    this.advance(0);
  }

  async job<Name extends JobName>(name: Name, input: JobInput<Name>, here = this.small): Promise<JobOutput<Name>> {
    const { pool, jobs } = this.run;
    const output = await (here ? pool.runHere(name, input) : pool.run(name, input));
    if (typeof output === "object" && output !== null && "cached" in output) jobs[output.cached ? "cached" : "run"]++;
    return output;
  }

  advance(work: number): void {
    this.progress.done = Math.min(this.progress.total, this.progress.done + work);
    this.run.options.onProgress?.({ ...this.progress });
  }

  finish(): void {
    if (this.progress.done < this.progress.total) this.advance(Infinity);
  }
}
