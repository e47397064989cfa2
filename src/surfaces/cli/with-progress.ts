import type { Progress } from "../../pipeline/options/tile-options.js";
import { createProgress } from "../report/progress.js";

/** Shows the work's progress on standard error, and clears the bar however the work ends. */
export async function withProgress<Result>(
  quiet: boolean | undefined,
  work: (onProgress?: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  const display = quiet ? undefined : createProgress(process.stderr);
  try {
    return await work(display?.onProgress);
  } finally {
    display?.done();
  }
}
