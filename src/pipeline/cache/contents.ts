import { statSync } from "node:fs";
import { TilestageError } from "../../core/errors.js";
import type { Pool } from "../workers/pool.js";

const RANGE_BYTES = 32 << 20;
/** Below this, starting a worker costs more than the hashing does. */
const WORKER_BYTES = 16 << 20;

/** A file as it was when its content was hashed. */
export interface Stamp {
  path: string;
  size: number;
  changed: number;
}

export function stampOf(path: string): Stamp {
  const stats = statSync(path, { throwIfNoEntry: false });
  return { path, size: stats?.size ?? -1, changed: stats?.ctimeMs ?? 0 };
}

/** Output made from a file that changed after it was hashed must not be kept under that hash. */
export function checkUnchanged(stamps: Stamp[]): void {
  for (const { path, size, changed } of stamps) {
    const now = stampOf(path);
    if (now.size === size && now.changed === changed) continue;
    throw new TilestageError("input", {
      file: path,
      problem: "This file changed while it was being read.",
      remedy: "Build again once it is fully written.",
    });
  }
}

/** Hashes of the files' whole content, by path. Times play no part: a fresh checkout resets them. */
export async function hashContents(stamps: Stamp[], pool: Pool): Promise<Map<string, string>> {
  const small = stamps.reduce((sum, { size }) => sum + size, 0) < WORKER_BYTES;
  const hashes = stamps.map(async ({ path, size }) => {
    const ranges = Array.from({ length: Math.ceil(Math.max(0, size) / RANGE_BYTES) }, (_, index) => {
      const range = {
        file: path,
        offset: index * RANGE_BYTES,
        length: Math.min(RANGE_BYTES, size - index * RANGE_BYTES),
      };
      return small ? pool.runHere("hashRange", range) : pool.run("hashRange", range);
    });
    return [path, `${size} ${(await Promise.all(ranges)).join()}`] as const;
  });
  return new Map(await Promise.all(hashes));
}
