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
  resolve: (output: unknown) => void;
  reject: (error: unknown) => void;
}

interface PoolOptions {
  workers?: number;
  signal?: AbortSignal;
}

/** Runs jobs in the order asked, on workers that start when first needed. */
export class Pool {
  /** Of the jobs that the cache could answer: how many it did not, and how many it did. */
  readonly jobs = { run: 0, cached: 0 };
  private readonly size: number;
  private readonly signal: AbortSignal | undefined;
  private readonly queue: Task[] = [];
  private next = 0;
  private readonly idle: Worker[] = [];
  private readonly busy = new Map<Worker, Task>();
  private turn: Promise<unknown> = Promise.resolve();
  private stopped: { reason: unknown } | undefined;
  private readonly onAbort = () => this.stop(this.signal?.reason);

  constructor({ workers = availableParallelism(), signal }: PoolOptions = {}) {
    this.size = workers;
    this.signal = signal;
    signal?.throwIfAborted();
    signal?.addEventListener("abort", this.onAbort);
  }

  /** `here` runs it on this thread, where its input may hold functions, and no worker needs to start. */
  async run<Name extends JobName>(name: Name, input: JobInput<Name>, here: boolean): Promise<JobOutput<Name>> {
    const output = await (here ? this.runHere({ name, input }) : this.send({ name, input }));
    if (typeof output === "object" && output !== null && "cached" in output)
      this.jobs[output.cached ? "cached" : "run"]++;
    return output as JobOutput<Name>;
  }

  /** Starts the workers now, so that they are ready when the first job comes. */
  warm(): void {
    while (this.idle.length + this.busy.size < this.size) this.idle.push(this.start());
  }

  /** Ends all work. Once this resolves, no job touches a file. */
  async close(): Promise<void> {
    this.signal?.removeEventListener("abort", this.onAbort);
    this.stop(new Error("The worker pool is closed."));
    await Promise.all([this.turn, ...[...this.idle, ...this.busy.keys()].map((worker) => worker.terminate())]);
  }

  private runHere({ name, input }: Request): Promise<unknown> {
    const result = this.turn.then(async () => {
      // Lets signals and timers be heard between jobs.
      await new Promise((resolve) => setImmediate(resolve));
      if (this.stopped) throw this.stopped.reason;
      return runJob(name, input);
    });
    this.turn = result.catch(() => {});
    return result;
  }

  private send(request: Request): Promise<unknown> {
    if (this.stopped) return Promise.reject(this.stopped.reason);
    return new Promise((resolve, reject) => {
      this.queue.push({ ...request, resolve, reject });
      this.dispatch();
    });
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
      if ("output" in reply) task.resolve(reply.output);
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
