// How a run knows whether its files are those of an earlier one. Times play no part: a fresh checkout resets them.
import type { FileRange } from "../../steps/store/files.js";
import { digestOf } from "../cache/digest.js";
import { type Stamp, stampOf } from "../cache/stamps.js";
import { inGroups } from "./groups.js";
import type { Run } from "./run.js";

/** A larger file is hashed in ranges, on several workers. */
const RANGE_BYTES = 32 << 20;
/** What it costs to open a file, as so many bytes of hashing. */
const FILE_BYTES = 32 << 10;
/** Below this, starting a worker costs more than the hashing does. */
const WORKER_BYTES = 16 << 20;

export function stampsOf({ stamps }: Run, files: string[]): Stamp[] {
  for (const file of files) if (!stamps.has(file)) stamps.set(file, stampOf(file));
  return files.map((file) => stamps.get(file)!);
}

export function sizeOf(run: Run, files: string[]): number {
  return stampsOf(run, files).reduce((sum, { size }) => sum + Math.max(0, size), 0);
}

/** Hashes those of the files that the run has not yet. One that is missing gets an empty hash. */
export async function hashFiles(run: Run, files: string[]): Promise<void> {
  const unknown = [...new Set(files)].filter((file) => !run.hashes.has(file));
  const here = sizeOf(run, unknown) < WORKER_BYTES;
  const ranges = stampsOf(run, unknown).flatMap(rangesOf);
  const groups = inGroups(ranges, WORKER_BYTES, ({ length }) => length + FILE_BYTES);
  const hashes = (await Promise.all(groups.map((group) => run.pool.run("hashRanges", group, here)))).flat();
  for (const file of unknown) run.hashes.set(file, "");
  for (const [index, { file }] of ranges.entries()) run.hashes.set(file, run.hashes.get(file) + hashes[index]);
}

/** One digest for the content of files. With no cache they are not hashed, and their paths tell them apart. */
export function contentOf({ hashes }: Run, files: string[]): string {
  return digestOf(files.map((file) => hashes.get(file) ?? file));
}

function rangesOf({ path: file, size }: Stamp): FileRange[] {
  const ranges = [];
  for (let offset = 0; offset <= size; offset += RANGE_BYTES)
    ranges.push({ file, offset, length: Math.min(RANGE_BYTES, size - offset) });
  return ranges;
}
