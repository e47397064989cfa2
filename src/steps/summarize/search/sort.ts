import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Characters that are sorted in memory at once, and lines that are read back at once. */
const RUN_LENGTH = 8 << 20;
const PIECE_LINES = 256;

type Piece = [offset: number, length: number];

/** Sorts any number of lines in bounded memory, by spilling sorted runs to a file. Call `close` when done. */
export class LineSorter {
  private lines: string[] = [];
  private length = 0;
  private readonly runs: Piece[][] = [];
  private file: { folder: string; fd: number; size: number } | undefined;
  private readonly scratch: string;
  private readonly runLength: number;

  constructor(scratch: string, runLength = RUN_LENGTH) {
    this.scratch = scratch;
    this.runLength = runLength;
  }

  add(line: string): void {
    this.lines.push(line);
    this.length += line.length;
    if (this.length >= this.runLength) this.spill();
  }

  sorted(): Iterable<string> {
    return merge([this.lines.sort().values(), ...this.runs.map((run) => this.readRun(run))]);
  }

  close(): void {
    if (!this.file) return;
    closeSync(this.file.fd);
    rmSync(this.file.folder, { recursive: true, force: true });
  }

  private spill(): void {
    if (!this.file) {
      const folder = mkdtempSync(join(this.scratch, "search-"));
      this.file = { folder, fd: openSync(join(folder, "runs"), "w+"), size: 0 };
    }
    const run: Piece[] = [];
    this.lines.sort();
    for (let i = 0; i < this.lines.length; i += PIECE_LINES) {
      const bytes = Buffer.from(this.lines.slice(i, i + PIECE_LINES).join("\n"));
      writeFileSync(this.file.fd, bytes);
      run.push([this.file.size, bytes.length]);
      this.file.size += bytes.length;
    }
    this.runs.push(run);
    this.lines = [];
    this.length = 0;
  }

  private *readRun(run: Piece[]): Generator<string> {
    for (const [offset, length] of run) {
      const bytes = Buffer.alloc(length);
      readSync(this.file!.fd, bytes, 0, length, offset);
      yield* bytes.toString().split("\n");
    }
  }
}

function merge(runs: IterableIterator<string>[]): IterableIterator<string> {
  const half = runs.length >> 1;
  return half === 0 ? runs[0] : mergeTwo(merge(runs.slice(0, half)), merge(runs.slice(half)));
}

function* mergeTwo(a: Iterator<string>, b: Iterator<string>): Generator<string> {
  let [fromA, fromB] = [a.next(), b.next()];
  while (!fromA.done || !fromB.done) {
    if (fromB.done || (!fromA.done && fromA.value <= fromB.value)) {
      yield fromA.value;
      fromA = a.next();
    } else {
      yield fromB.value;
      fromB = b.next();
    }
  }
}
