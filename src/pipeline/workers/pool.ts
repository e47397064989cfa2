import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { type ErrorCode, type ErrorDetails, TilestageError } from "../../core/errors.js";
import { type JobInput, type JobName, type JobOutput, runJob } from "../jobs/registry.js";

export interface Request {
  name: JobName;
  input: JobInput<JobName>;
}

export type Reply = { output: unknown } | { code: ErrorCode; details: ErrorDetails } | { error: unknown };

interface Task extends Request {
  resolve: (output: never) => void;
  reject: (error: unknown) => void;
}

export interface PoolOptions {
  workers?: number;
  /** Runs jobs one by one on this thread, for work too small to repay starting another. */
  inline?: boolean;
  signal?: AbortSignal;
}

/** Runs jobs in the order asked, on workers that start when first needed. */
export class Pool {
  readonly size: number;
  private readonly inline: boolean;
  private readonly signal: AbortSignal | undefined;
  private readonly queue: Task[] = [];
  private next = 0;
  private readonly idle: Worker[] = [];
  private readonly busy = new Map<Worker, Task>();
  private turn: Promise<unknown> = Promise.resolve();
  private stopped: { reason: unknown } | undefined;
  private readonly onAbort = () => this.stop(this.signal?.reason);

  constructor({ workers = availableParallelism(), inline = false, signal }: PoolOptions = {}) {
    this.size = inline ? 1 : workers;
    this.inline = inline;
    this.signal = signal;
    signal?.throwIfAborted();
    signal?.addEventListener("abort", this.onAbort);
  }

  run<Name extends JobName>(name: Name, input: JobInput<Name>): Promise<JobOutput<Name>> {
    if (this.inline) return this.runHere(name, input);
    if (this.stopped) return Promise.reject(this.stopped.reason);
    return new Promise((resolve, reject) => {
      this.queue.push({ name, input, resolve, reject });
      this.dispatch();
    });
  }

  /** Runs a job on this thread, where its input may hold functions. */
  runHere<Name extends JobName>(name: Name, input: JobInput<Name>): Promise<JobOutput<Name>> {
    const result = this.turn.then(async () => {
      // Lets signals and timers be heard between jobs.
      await new Promise((resolve) => setImmediate(resolve));
      if (this.stopped) throw this.stopped.reason;
      return runJob(name, input);
    });
    this.turn = result.catch(() => {});
    return result as Promise<JobOutput<Name>>;
  }

  /** Starts the workers now, so that they are ready when the first job comes. */
  warm(): void {
    while (!this.inline && this.idle.length + this.busy.size < this.size) this.idle.push(this.start());
  }

  /** Ends all work. Once this resolves, no job touches a file. */
  async close(): Promise<void> {
    this.signal?.removeEventListener("abort", this.onAbort);
    this.stop(new Error("The worker pool is closed."));
    await Promise.all([this.turn, ...[...this.idle, ...this.busy.keys()].map((worker) => worker.terminate())]);
  }

  private dispatch(): void {
    while (!this.stopped && this.next < this.queue.length && this.busy.size < this.size) {
      const worker = this.idle.pop() ?? this.start();
      const task = this.queue[this.next++];
      if (this.next === this.queue.length) this.next = this.queue.length = 0;
      this.busy.set(worker, task);
      worker.postMessage({ name: task.name, input: task.input } satisfies Request);
    }
  }

  private start(): Worker {
    // Flags such as --input-type are for the user's script, and stop a worker from starting.
    const execArgv = process.execArgv.filter((flag) => flag.startsWith("--cpu-prof"));
    const worker = new Worker(new URL("./worker.js", import.meta.url), { execArgv });
    worker.on("message", (reply: Reply) => {
      const task = this.busy.get(worker)!;
      this.busy.delete(worker);
      this.idle.push(worker);
      if ("output" in reply) task.resolve(reply.output as never);
      else task.reject("code" in reply ? new TilestageError(reply.code, reply.details) : reply.error);
      this.dispatch();
    });
    worker.on("error", (error) => this.stop(workerDied(error.message)));
    worker.on("exit", (code) => this.stop(workerDied(`exit code ${code}`)));
    return worker;
  }

  private stop(reason: unknown): void {
    if (this.stopped) return;
    this.stopped = { reason };
    for (const task of [...this.busy.values(), ...this.queue.slice(this.next)]) task.reject(reason);
  }
}

function workerDied(cause: string): TilestageError {
  return new TilestageError("worker", {
    problem: `A worker thread stopped before its job was done (${cause}).`,
    remedy: "If memory ran short, run again with fewer workers. Earlier output is unchanged.",
  });
}
