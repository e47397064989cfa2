// Cells' totals on disk, as runs of records in the order of their keys, and the sum of many runs.
import { grow } from "../../core/bytes/grow.js";
import { type FileRange, readRange } from "../store/files.js";
import type { Sink } from "../store/segment.js";
import { keyOfCell } from "./cells.js";

/** A record is these doubles, and then for each attribute its sum and how many values that has. Areas are the plane's. */
export const Field = { key: 0, count: 1, vizCount: 2, area: 3, length: 4, land: 5, attributes: 6 } as const;
export const widthOf = (attributes: string[]) => Field.attributes + 2 * attributes.length;

export type Run = Omit<FileRange, "file">;

const MOST_HELD = 1 << 16;
const RECORDS_READ = 1024;

export class Totals {
  readonly runs: Run[] = [];
  numbers = new Float64Array(1024);
  private readonly places = new Map<string, number>();
  private readonly width: number;
  private readonly sink: Sink;

  constructor(width: number, sink: Sink) {
    this.width = width;
    this.sink = sink;
  }

  /** Where a cell's record starts in `numbers`, until the next call. */
  placeOf(index: string): number {
    let place = this.places.get(index);
    if (place !== undefined) return place;
    if (this.places.size === MOST_HELD) this.flush();
    place = this.places.size * this.width;
    this.numbers = grow(this.numbers, place + this.width).fill(0, place, place + this.width);
    this.numbers[place] = keyOfCell(index);
    this.places.set(index, place);
    return place;
  }

  flush(): void {
    const { numbers, width } = this;
    const sorted = new Float64Array(this.places.size * width);
    for (const [at, place] of [...this.places.values()].sort((a, b) => numbers[a] - numbers[b]).entries())
      sorted.set(numbers.subarray(place, place + width), at * width);
    if (sorted.length > 0)
      this.runs.push({ offset: this.sink.write(new Uint8Array(sorted.buffer)), length: sorted.byteLength });
    this.places.clear();
  }
}

/** Each cell's record once, by key. Each round takes from every run the records up to a key that all have reached. */
export function* mergeRuns(runs: FileRange[], width: number): Generator<Float64Array> {
  let readers = runs.map((run) => ({ ...run, records: new Float64Array(0) }));
  while (readers.length > 0) {
    let reached = Infinity;
    for (const reader of readers) {
      if (reader.records.length === 0) {
        const length = Math.min(reader.length, 8 * width * RECORDS_READ);
        reader.records = new Float64Array(readRange({ ...reader, length }).buffer);
        reader.offset += length;
        reader.length -= length;
      }
      if (reader.length > 0) reached = Math.min(reached, reader.records.at(-width)!);
    }
    const merged = new Map<number, Float64Array>();
    for (const reader of readers) {
      const { records } = reader;
      let at = 0;
      for (; records[at] <= reached; at += width) {
        const total = merged.get(records[at]);
        if (total) for (let field = 1; field < width; field++) total[field] += records[at + field];
        else merged.set(records[at], records.subarray(at, at + width));
      }
      if (at > 0) reader.records = records.subarray(at);
    }
    for (const key of Float64Array.from(merged.keys()).sort()) yield merged.get(key)!;
    readers = readers.filter(({ length, records }) => length + records.length > 0);
  }
}
