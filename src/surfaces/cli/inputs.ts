import { createReadStream, createWriteStream, mkdirSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { isatty } from "node:tty";

export const STANDARD_INPUT = "-";

/** Whether something was piped in. A workflow's step may get a pipe that nobody writes to, so this waits for a byte. */
export async function hasStandardInput(signal: AbortSignal): Promise<boolean> {
  if (isatty(0)) return false;
  await new Promise<void>((done) => {
    const settle = () => {
      for (const event of ["readable", "end", "error"]) process.stdin.off(event, settle);
      done();
    };
    for (const event of ["readable", "end", "error"]) process.stdin.on(event, settle);
    signal.addEventListener("abort", settle);
  });
  signal.throwIfAborted();
  return process.stdin.readableLength > 0;
}

/** Copies of inputs that can be read only once, such as a shell's `<(...)`. */
export class Spool {
  private folder: string | undefined;
  private readonly parent: string;
  private readonly signal: AbortSignal;

  constructor(parent: string | undefined, signal: AbortSignal) {
    this.parent = resolve(parent ?? tmpdir());
    this.signal = signal;
  }

  /** The input itself, or a copy of the same name if it is a pipe. */
  async fileFor(input: string): Promise<string> {
    const standard = input === STANDARD_INPUT || input === "/dev/stdin";
    if (!standard && !isPipe(input)) return input;
    mkdirSync(this.parent, { recursive: true });
    this.folder ??= mkdtempSync(join(this.parent, "tilestage-"));
    const copy = join(mkdtempSync(join(this.folder, "pipe-")), standard ? "stdin" : basename(input));
    await pipeline(standard ? process.stdin : createReadStream(input), createWriteStream(copy), {
      signal: this.signal,
    });
    return copy;
  }

  remove(): void {
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
  }
}

function isPipe(path: string): boolean {
  try {
    const stats = statSync(path);
    return stats.isFIFO() || stats.isSocket();
  } catch {
    return false;
  }
}
