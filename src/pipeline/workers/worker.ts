import { parentPort } from "node:worker_threads";
import { explainSystemError, TilestageError } from "../../core/errors.js";
import { runJob } from "../jobs/registry.js";
import type { Reply, Request } from "./pool.js";

const port = parentPort!;

port.on("message", async ({ name, input }: Request) => {
  try {
    port.postMessage({ output: await runJob(name, input) } satisfies Reply);
  } catch (thrown) {
    const error = explainSystemError(thrown);
    // Cloning an error loses its class and its own fields.
    const known = error instanceof TilestageError;
    port.postMessage((known ? { code: error.code, details: error.details } : { error }) satisfies Reply);
  }
});
