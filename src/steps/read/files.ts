import { closeSync, fstatSync, mkdirSync, mkdtempSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { TilestageError } from "../../core/errors.js";

/** A file on disk, and what messages call it. */
export interface NamedFile {
  path: string;
  label: string;
}

/** A new empty folder inside the run's scratch folder. */
export function scratchFolder(scratch: string): string {
  mkdirSync(scratch, { recursive: true });
  return mkdtempSync(join(scratch, "read-"));
}

/** Fills `target` from `position` on, and gives the number of bytes read: fewer only at the end of the file. */
export function readInto(path: string, target: Uint8Array, position: number): number {
  const descriptor = openSync(path, "r");
  try {
    let filled = 0;
    for (let count = -1; count !== 0 && filled < target.length; filled += count) {
      count = readSync(descriptor, target, filled, target.length - filled, position + filled);
    }
    return filled;
  } finally {
    closeSync(descriptor);
  }
}

/** Bytes `start` to `end` of a file, or as many of them as it has. */
export function readRange(path: string, start: number, end: number): Buffer {
  const bytes = Buffer.allocUnsafe(end - start);
  return bytes.subarray(0, readInto(path, bytes, start));
}

/** The size of a source or sidecar, which is refused here if it cannot be read. */
export function readableSize({ path, label }: NamedFile): number {
  let descriptor: number;
  try {
    descriptor = openSync(path, "r");
  } catch (error) {
    throw unreadable(label, error);
  }
  try {
    return fstatSync(descriptor).size;
  } finally {
    closeSync(descriptor);
  }
}

export function unreadable(label: string, error: unknown): TilestageError {
  const { code } = error as NodeJS.ErrnoException;
  const [problem, remedy] =
    code === "ENOENT" || code === "ENOTDIR"
      ? ["There is no such file or folder.", "Check the path, and where it points if it is a link."]
      : [`This cannot be read (${code}).`, "Check its permissions and links, and that no other program has it open."];
  return new TilestageError("input", { file: label, problem, remedy });
}
