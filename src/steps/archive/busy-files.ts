// Windows will not rename or remove a file that is open, and virus scanners and indexers open every new one for a
// moment. Shared folders do the same on any system. So each rename and removal is tried for a while.
import { cpSync, promises, renameSync, rmSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { TilestageError } from "../../core/errors.js";

const BUSY = new Set(["EPERM", "EBUSY", "EACCES"]);
/** In milliseconds: about ten seconds in all. */
const PAUSES = [5, 10, 20, 40, 80, 160, ...Array<number>(40).fill(250)];
/** A temporary file is not worth more than a second. */
const SHORT_PAUSES = PAUSES.slice(0, 9);

const { rename } = promises;

/** Renames a file or folder. `label` is the path that an error names. */
export function move(from: string, to: string, label = to): void {
  persist(() => renameSync(from, to), label, PAUSES);
}

/** As `move`, but the thread goes on meanwhile, so a server in it can finish sending the earlier file. */
export async function moveSoon(from: string, to: string, label = to): Promise<void> {
  for (let tries = 0; ; tries++) {
    try {
      return await rename(from, to);
    } catch (error) {
      await sleep(pauseAfter(error, label, PAUSES[tries]));
    }
  }
}

/** Has other packages' renames wait too. It changes `node:fs/promises`, so it is only for a process of our own. */
export function retryAllRenames(): void {
  promises.rename = (from, to) => moveSoon(String(from), String(to));
  syncBuiltinESMExports();
}

/** Makes all of these moves to free names, or none. Synchronous, so that no signal is handled halfway. */
export function moveAll(moves: [from: string, to: string][], label: string): void {
  let done = 0;
  try {
    for (; done < moves.length; done++) move(...moves[done], label);
  } catch (error) {
    for (const [from, to] of moves.slice(0, done).reverse()) {
      try {
        move(to, from);
      } catch {
        // What cannot be renamed can still be read.
        cpSync(to, from, { recursive: true });
        discard(to);
      }
    }
    throw error;
  }
}

/** Removes a file or folder, if it is there. */
export function remove(path: string, pauses = PAUSES): void {
  persist(() => rmSync(path, { recursive: true, force: true }), path, pauses);
}

/** Removes a temporary file or folder. One that stays is no reason to fail, or to hide another error. */
export function discard(path: string): void {
  try {
    remove(path, SHORT_PAUSES);
  } catch {
    // A later run clears it away, or the system does.
  }
}

function persist(change: () => void, label: string, pauses: number[]): void {
  for (let tries = 0; ; tries++) {
    try {
      return change();
    } catch (error) {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseAfter(error, label, pauses[tries]));
    }
  }
}

/** Gives the pause back, unless the error is final. */
function pauseAfter(error: unknown, label: string, pause: number | undefined): number {
  const { code = "", syscall } = error as NodeJS.ErrnoException;
  // A removed file stays in its folder until it is closed.
  if (!BUSY.has(code) && !(code === "ENOTEMPTY" && syscall !== "rename")) throw error;
  if (pause !== undefined) return pause;
  throw new TilestageError("output", {
    file: label,
    problem: `This is in use, or permission to change it was denied (${code}).`,
    remedy: "Close any program that has it open, check its permissions, and run again.",
  });
}
