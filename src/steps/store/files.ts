import { closeSync, openSync, readSync } from "node:fs";
import { TilestageError } from "../../core/errors.js";

/** Reads ranges of the store's files, keeping the last two open: a segment and its ranks. */
export class FileReader {
  private readonly open = new Map<string, number>();

  read(file: string, position: number, into: Uint8Array, start = 0, end = into.length): void {
    const descriptor = this.open.get(file) ?? this.openFile(file);
    for (let at = start; at < end;) {
      const count = readSync(descriptor, into, at, end - at, position + at - start);
      if (count === 0) throw vanished(file);
      at += count;
    }
  }

  close(): void {
    for (const descriptor of this.open.values()) closeSync(descriptor);
    this.open.clear();
  }

  private openFile(file: string): number {
    if (this.open.size >= 2) this.close();
    try {
      const descriptor = openSync(file, "r");
      this.open.set(file, descriptor);
      return descriptor;
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === "ENOENT" ? vanished(file) : error;
    }
  }
}

/** Runs a job with a reader, and closes its files whatever happens. */
export function withFiles<T>(use: (files: FileReader) => T): T {
  const files = new FileReader();
  try {
    return use(files);
  } finally {
    files.close();
  }
}

/** A run of bytes in a file. */
export interface FileRange {
  file: string;
  offset: number;
  length: number;
}

export function readRange({ file, offset, length }: FileRange): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(length);
  withFiles((files) => files.read(file, offset, bytes));
  return bytes;
}

function vanished(file: string): TilestageError {
  return new TilestageError("output", {
    file,
    problem: "This working file was removed or cut short during the build.",
    remedy: "Run the build again.",
  });
}
