import { createHash, randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, rmdirSync, statSync, utimesSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { TilestageError } from "../../core/errors.js";
import { discard, remove } from "../../steps/archive/busy-files.js";
import { isRunning } from "../../steps/archive/replace.js";

const LOCK_FOLDER = ".tilestage-lock";
const HOST = createHash("sha256").update(hostname()).digest("hex").slice(0, 8);
const CLAIM = /^([0-9a-f]{8})-(\d+)-[0-9a-f]{8}$/;
const BEAT_MS = 2000;
/** A claim that has not been touched for this long belongs to a run that is dead, on whichever machine. */
const STALE_MS = 60_000;

export interface Lock {
  /** A folder for the run's temporary files, on the output's disk. */
  scratch: string;
  /** Shows that the run is alive, and throws if another has taken it for dead. Call it often while changing files. */
  renew(): void;
}

export interface LockOptions {
  signal?: AbortSignal;
  /** Called once, if another run has the folder and this one must wait. */
  onWait?: () => void;
}

/**
 * Runs `work` while no other run works in `output`. Each run makes a claim, a folder named for its machine and process,
 * and goes ahead only if it then sees no other. A dead run's claim is removed by name, so two runs that clear it up at
 * once cannot remove each other's. The claim doubles as the scratch folder, so a killed run's files go with it.
 */
export async function withLock<Result>(output: string, options: LockOptions, work: (lock: Lock) => Promise<Result>) {
  const folder = join(output, LOCK_FOLDER);
  const name = `${HOST}-${process.pid}-${randomBytes(4).toString("hex")}`;
  const scratch = join(folder, name);
  const existed = existsSync(output);
  let renewed = 0;
  const renew = () => {
    const now = Date.now();
    if (now - renewed < BEAT_MS / 2) return;
    if (!touch(scratch, new Date(now))) {
      const problem = "Another run took this folder over while this one stood still.";
      throw new TilestageError("output", { file: output, problem, remedy: "Run again." });
    }
    renewed = now;
  };
  const beat = setInterval(() => touch(scratch, new Date()), BEAT_MS).unref();
  try {
    for (let tries = 0; !claim(folder, name); tries++) {
      if (tries === 3) options.onWait?.();
      await sleep(Math.random() * Math.min(20 * 2 ** tries, 1000));
      options.signal?.throwIfAborted();
    }
    return await work({ scratch, renew });
  } finally {
    clearInterval(beat);
    discard(scratch);
    removeIfEmpty(folder);
    if (!existed) removeIfEmpty(output);
  }
}

function claim(folder: string, name: string): boolean {
  makeFolder(join(folder, name));
  // The disk's clock stamped the new claim, so machines whose clocks differ agree on the others' age.
  const now = statSync(join(folder, name)).mtimeMs;
  const others = readdirSync(folder).filter((other) => other !== name && CLAIM.test(other));
  const alive = others.filter((other) => {
    const [, host, pid] = CLAIM.exec(other)!;
    const touched = statSync(join(folder, other), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (now - touched < STALE_MS && (host !== HOST || isRunning(Number(pid)))) return true;
    discard(join(folder, other));
    return false;
  });
  if (alive.length > 0) remove(join(folder, name));
  return alive.length === 0;
}

/** Tries again, because a run that has just ended may remove a parent folder between two steps of this. */
export function makeFolder(path: string, tries = 5): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" && tries > 1) return makeFolder(path, tries - 1);
    if (code !== "ENOENT" && code !== "EEXIST" && code !== "ENOTDIR") throw error;
    const problem = "A file or a broken link is where a folder is needed.";
    throw new TilestageError("output", { file: path.split(LOCK_FOLDER)[0], problem, remedy: "Check the path." });
  }
}

function touch(path: string, time: Date): boolean {
  try {
    utimesSync(path, time, time);
    return true;
  } catch {
    return false;
  }
}

export function removeIfEmpty(folder: string): boolean {
  try {
    rmdirSync(folder);
    return true;
  } catch {
    return false;
  }
}
