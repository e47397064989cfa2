import { TilestageError } from "../../../core/errors.js";
import { overLimit } from "../../../core/features/limits.js";
import { type NamedFile, readableSize } from "../files.js";
import type { Dataset, ReadOptions } from "../source.js";

/** An archive may unpack to this many times its size, or to `FREE_BYTES` if that is more. */
const MAX_EXPANSION = 200;
const FREE_BYTES = 256 << 20;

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
    this.left = Math.max(FREE_BYTES, MAX_EXPANSION * sizes.reduce((sum, size) => sum + size));
  }

  spend(bytes: number): void {
    this.left -= bytes;
    if (this.left >= 0) return;
    const excess = `This archive unpacks to more than ${FREE_BYTES >> 20} MiB and ${MAX_EXPANSION} times its own size`;
    throw overLimit(this.label, excess, "If you trust it, unpack it yourself and use the files inside.");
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
export function damagedArchive(label: string, error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof TilestageError || "syscall" in error) return error;
  const cut = /unexpected end|end of central directory|unexpected EOF/i.test(error.message);
  return new TilestageError("input", {
    file: label,
    problem: cut ? "The archive ends early, so it was cut short." : `The archive is damaged (${error.message}).`,
    remedy: "Download or pack it again.",
  });
}
