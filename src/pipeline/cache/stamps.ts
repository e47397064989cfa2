import { statSync } from "node:fs";
import { TilestageError } from "../../core/errors.js";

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
