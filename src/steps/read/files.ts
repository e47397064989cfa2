import { closeSync, mkdirSync, mkdtempSync, openSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { TilestageError } from "../../core/errors.js";

const WINDOW_BYTES = 1 << 18;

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

/** A moving view of a file of records. They mostly follow one another, but may be asked for in any order. */
export class FileWindow {
  bytes: Buffer = Buffer.alloc(0);
  view = viewOf(this.bytes);
  private readonly path: string;
  private start = 0;

  constructor(path: string) {
    this.path = path;
  }

  /** Brings these bytes into `bytes` and `view`, and gives where they start there. */
  seek(offset: number, length: number): number {
    const ahead = offset - this.start;
    if (ahead >= 0 && ahead + length <= this.bytes.length) return ahead;
    const inOrder = ahead >= 0 && ahead <= this.bytes.length + WINDOW_BYTES;
    this.bytes = readRange(this.path, offset, offset + Math.max(length, inOrder ? WINDOW_BYTES : 0));
    this.view = viewOf(this.bytes);
    this.start = offset;
    return 0;
  }
}

export const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** The size of a source or sidecar, which is refused here if it cannot be read. */
export function readableSize({ path, label }: NamedFile): number {
  try {
    closeSync(openSync(path, "r"));
    return statSync(path).size;
  } catch (error) {
    throw unreadable(label, error);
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

export function damagedFile(label: string, problem: string, place?: string): TilestageError {
  return new TilestageError("input", { file: label, place, problem, remedy: "Download or export it again." });
}
