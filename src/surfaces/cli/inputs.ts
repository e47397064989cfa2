import { once } from "node:events";
import { createReadStream, createWriteStream, mkdirSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { isatty } from "node:tty";

export const STANDARD_INPUT = "-";

/** Whether something was piped in. A workflow's step may get a pipe that nobody writes to, so this waits for a byte. */
export async function hasStandardInput(signal: AbortSignal): Promise<boolean> {
  if (isatty(0)) return false;
  await Promise.race(["readable", "end"].map((event) => once(process.stdin, event, { signal }))).catch(() => {});
  signal.throwIfAborted();
  return process.stdin.readableLength > 0;
}

/** Gives an input itself, or a copy of the same name if it can be read only once, as a shell's `<(...)` can. */
export type Spool = (input: string) => Promise<string>;

/** The copies last until the work ends. */
export async function withSpool<Result>(
  { parent = tmpdir(), signal }: { parent?: string; signal: AbortSignal },
  work: (spool: Spool) => Promise<Result>,
): Promise<Result> {
  const folders: string[] = [];
  async function spool(input: string): Promise<string> {
    const standard = input === STANDARD_INPUT || input === "/dev/stdin";
    if (!standard && !isPipe(input)) return input;
    mkdirSync(resolve(parent), { recursive: true });
    const folder = mkdtempSync(resolve(parent, "tilestage-"));
    folders.push(folder);
    const copy = join(folder, standard ? "stdin" : basename(input));
    await pipeline(standard ? process.stdin : createReadStream(input), createWriteStream(copy), { signal });
    return copy;
  }
  return work(spool).finally(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));
}

function isPipe(path: string): boolean {
  try {
    const stats = statSync(path);
    return stats.isFIFO() || stats.isSocket();
  } catch {
    return false;
  }
}
