import { hashTile } from "../archive/hash.js";
import { HASH_WORDS, type TileBatch } from "../archive/tileset.js";
import { ByteWriter } from "../../core/bytes/buffer.js";
import type { Sink } from "../store/segment.js";
import { type Losses, noLosses } from "./settings.js";

/**
 * One job's tiles of one zoom, which are one range of tile ids. In its file: the arrays of a TileBatch, in the order
 * that the type declares them.
 */
export interface Section {
  zoom: number;
  offset: number;
  length: number;
  entries: number;
  tiles: number;
  bytes: number;
  largest: number;
  losses: Losses;
}

export class SectionWriter {
  readonly losses = noLosses();
  private readonly tileIds: number[] = [];
  private readonly runLengths: number[] = [];
  private readonly lengths: number[] = [];
  private readonly data = new ByteWriter();

  add(tileId: number, runLength: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.tileIds.push(tileId);
    this.runLengths.push(runLength);
    this.lengths.push(bytes.length);
    this.data.copy(bytes, 0, bytes.length);
  }

  write(zoom: number, sink: Sink): Section {
    const entries = this.tileIds.length;
    const arrays = new Uint8Array(ENTRY_BYTES * entries);
    const batch = batchIn(arrays, entries);
    batch.tileIds.set(this.tileIds);
    batch.runLengths.set(this.runLengths);
    batch.lengths.set(this.lengths);
    let [at, tiles, bytes, largest] = [0, 0, 0, 0];
    this.lengths.forEach((length, entry) => {
      hashTile(this.data.bytes.subarray(at, (at += length)), batch.hashes, entry);
      tiles += this.runLengths[entry];
      bytes += this.runLengths[entry] * length;
      largest = Math.max(largest, length);
    });
    const offset = sink.write(arrays);
    sink.write(this.data.view());
    return { zoom, offset, length: arrays.length + at, entries, tiles, bytes, largest, losses: this.losses };
  }
}

const ENTRY_BYTES = 8 + 8 + 4 + 4 * HASH_WORDS;

/** A section's bytes, which must start their buffer, as a batch. */
export function batchIn(bytes: Uint8Array, count: number): TileBatch {
  return {
    count,
    tileIds: new Float64Array(bytes.buffer, 0, count),
    runLengths: new Float64Array(bytes.buffer, 8 * count, count),
    lengths: new Uint32Array(bytes.buffer, 16 * count, count),
    hashes: new Uint32Array(bytes.buffer, 20 * count, HASH_WORDS * count),
    data: bytes.subarray(ENTRY_BYTES * count),
  };
}
