import { TilestageError } from "../../../core/errors.js";
import { type NamedFile, readableSize } from "../files.js";
import { expandsTooFar, expansionLimit, MAX_ARCHIVE_DEPTH } from "../../../core/features/limits.js";
import type { Dataset, ReadOptions } from "../source.js";

/** What an archive shares with the archives inside it. */
export interface Unpacking {
  scratch: string;
  allowance: Allowance;
  /** Opens a file that has been unpacked. */
  open(file: NamedFile, options: ReadOptions): Promise<Dataset[]>;
}

/** The bytes that one source may still unpack to. */
export class Allowance {
  private readonly label: string;
  private left: number;

  constructor(source: NamedFile & { files?: string[] }) {
    const sizes = (source.files ?? [source.path]).map((path) => readableSize({ path, label: source.label }));
    this.label = source.label;
    this.left = expansionLimit(sizes.reduce((sum, size) => sum + size));
  }

  spend(bytes: number): void {
    this.left -= bytes;
    if (this.left < 0) throw expandsTooFar(this.label);
  }

  checkDepth(depth: number): void {
    if (depth < MAX_ARCHIVE_DEPTH) return;
    throw new TilestageError("limit", {
      file: this.label,
      problem: `Archives are nested more than ${MAX_ARCHIVE_DEPTH} deep here, which is the limit.`,
      remedy: "Unpack it, and use the files inside.",
    });
  }
}

/** A step of a pipeline that shows each chunk to `inspect`. */
export function inspecting(inspect: (chunk: Buffer) => void) {
  return async function* (chunks: AsyncIterable<Buffer>) {
    for await (const chunk of chunks) {
      inspect(chunk);
      yield chunk;
    }
  };
}

/** Words a decompressor's failure for users. The file system's own failures are worded elsewhere. */
export function damagedArchive(file: NamedFile, error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof TilestageError || "syscall" in error) return error;
  const cut = /unexpected end|end of central directory|unexpected EOF/i.test(error.message);
  return new TilestageError("input", {
    file: file.label,
    problem: cut ? "The archive ends early, so it was cut short." : `The archive is damaged (${error.message}).`,
    remedy: "Download or pack it again.",
  });
}
