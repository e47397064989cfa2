import { closeSync, openSync, readSync } from "node:fs";
import { ByteWriter } from "../../../core/bytes/buffer.js";
import type { ByteFile } from "./byte-file.js";

const SEGMENT_BYTES = 4 << 20;

/** Some of one part's records for one tile: where in the part's file their extents are listed. */
export interface TileRecords {
  tile: number;
  position: number;
  extents: number;
  bytes: number;
}

/**
 * Sorts records by tile, a few megabytes at a time. A record is stored once, with those of the first tile that needs
 * it. Each tile gets a list of extents, a float64 start and end each, that hold its records in their first order.
 */
export class TileSpill {
  /** Write a record here, then call `endRecord`. */
  readonly records = new ByteWriter();
  readonly runs: TileRecords[] = [];
  private readonly file: ByteFile;
  private ends: number[] = [0];
  private readonly members = new Map<number, number[]>();

  constructor(file: ByteFile) {
    this.file = file;
  }

  endRecord(tiles: number[]): void {
    const record = this.ends.push(this.records.length) - 2;
    for (const tile of tiles) if (!this.members.get(tile)?.push(record)) this.members.set(tile, [record]);
    if (this.records.length >= SEGMENT_BYTES) this.flush();
  }

  flush(): void {
    const stored = new Float64Array(this.ends.length).fill(-1);
    for (const [tile, members] of this.members) this.writeRun(tile, members, stored);
    this.members.clear();
    this.ends = [0];
    this.records.length = 0;
  }

  /** `stored` has the place in the file of each record that is there already. */
  private writeRun(tile: number, members: number[], stored: Float64Array): void {
    const { file, ends, records } = this;
    const extents: number[] = [];
    let bytes = 0;
    for (const record of members) {
      const length = ends[record + 1] - ends[record];
      if (stored[record] < 0) {
        stored[record] = file.length;
        file.append(records.view(ends[record], ends[record + 1]));
      }
      if (extents.at(-1) === stored[record]) extents[extents.length - 1] += length;
      else extents.push(stored[record], stored[record] + length);
      bytes += length;
    }
    this.runs.push({ tile, position: file.length, extents: extents.length / 2, bytes });
    file.append(new Uint8Array(Float64Array.from(extents).buffer));
  }
}

/** The records of a run. */
export function readTileRecords(path: string, run: TileRecords): Buffer {
  const descriptor = openSync(path, "r");
  try {
    const extents = new Float64Array(2 * run.extents);
    readSync(descriptor, extents, 0, extents.byteLength, run.position);
    const bytes = Buffer.allocUnsafe(run.bytes);
    for (let at = 0, filled = 0; at < extents.length; at += 2) {
      filled += readSync(descriptor, bytes, filled, extents[at + 1] - extents[at], extents[at]);
    }
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}
