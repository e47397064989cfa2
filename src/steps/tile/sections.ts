import { TilePacker } from "../archive/batches.js";
import { HASH_WORDS, type TileBatch } from "../archive/tileset.js";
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

export class SectionWriter extends TilePacker {
  readonly losses = noLosses();

  write(zoom: number, sink: Sink): Section {
    const { count: entries, tileIds, runLengths, lengths, hashes, data } = this.take();
    let [tiles, bytes, largest] = [0, 0, 0];
    lengths.forEach((length, entry) => {
      tiles += runLengths[entry];
      bytes += runLengths[entry] * length;
      largest = Math.max(largest, length);
    });
    const arrays = Buffer.concat([tileIds, runLengths, lengths, hashes].map(({ buffer }) => new Uint8Array(buffer)));
    const offset = sink.write(arrays);
    sink.write(data);
    return { zoom, offset, length: arrays.length + data.length, entries, tiles, bytes, largest, losses: this.losses };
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
