import type { JobInput, JobName, JobOutput } from "../jobs/registry.js";
import type { Progress } from "../options/run-options.js";
import type { Run } from "./run.js";

/** A stretch of a run: its jobs, and the progress that they make. */
export class Phase {
  private readonly run: Run;
  private readonly progress: Progress;
  private readonly here: boolean;

  /** `here` keeps its jobs on this thread. */
  constructor(run: Run, phase: Progress["phase"], total: number, here: boolean) {
    this.run = run;
    this.progress = { phase, done: 0, total };
    this.here = here;
    this.advance(0);
  }

  job<Name extends JobName>(name: Name, input: JobInput<Name>, here = this.here): Promise<JobOutput<Name>> {
    return this.run.pool.run(name, input, here);
  }

  advance(work: number): void {
    this.progress.done = Math.min(this.progress.total, this.progress.done + work);
    this.run.options.onProgress?.({ ...this.progress });
  }

  finish(): void {
    if (this.progress.done < this.progress.total) this.advance(Infinity);
  }
}
