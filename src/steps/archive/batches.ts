import { hash } from "node:crypto";
import { ByteWriter } from "../../core/bytes/buffer.js";
import type { TileRun } from "./reader.js";
import { HASH_WORDS, type TileBatch } from "./tileset.js";

const MOST_ENTRIES = 512;
const MOST_BYTES = 1 << 20;

/** Gathers runs, in rising order of tile id, into batches. */
export class TilePacker {
  private readonly tileIds: number[] = [];
  private readonly runLengths: number[] = [];
  private readonly lengths: number[] = [];
  private readonly data = new ByteWriter();

  get size(): number {
    return this.data.length;
  }

  /** A run without bytes stands for no tile. */
  add(tileId: number, runLength: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.tileIds.push(tileId);
    this.runLengths.push(runLength);
    this.lengths.push(bytes.length);
    this.data.copy(bytes, 0, bytes.length);
  }

  /** Gives all that was added, and starts afresh. The batch's data is good until the next `add`. */
  take(): TileBatch {
    const data = this.data.view();
    this.data.length = 0;
    const lengths = new Uint32Array(this.lengths.splice(0));
    return {
      count: lengths.length,
      tileIds: new Float64Array(this.tileIds.splice(0)),
      runLengths: new Float64Array(this.runLengths.splice(0)),
      lengths,
      hashes: hashTiles(data, lengths),
      data,
    };
  }
}

/** Packs runs, in rising order of tile id, for `writeTileset`. */
export function* toBatches(runs: Iterable<TileRun>): Iterable<TileBatch> {
  const packer = new TilePacker();
  let seen = 0;
  for (const { tileId, runLength, bytes } of runs) {
    packer.add(tileId, runLength, bytes);
    // Runs without bytes count too, so that the writer gets its turn to hear a signal.
    if (++seen % MOST_ENTRIES === 0 || packer.size >= MOST_BYTES) yield packer.take();
  }
  yield packer.take();
}

function hashTiles(data: Uint8Array, lengths: Uint32Array): Uint32Array {
  const hashes = new Uint32Array(HASH_WORDS * lengths.length);
  for (let entry = 0, start = 0; entry < lengths.length; start += lengths[entry++]) {
    // A string costs far less to make than a buffer, and most tiles are tiny.
    const digest = hash("sha1", data.subarray(start, start + lengths[entry]), "binary");
    for (let at = 0; at < 4 * HASH_WORDS; at++) {
      const word = HASH_WORDS * entry + (at >> 2);
      hashes[word] = (hashes[word] << 8) | digest.charCodeAt(at);
    }
  }
  return hashes;
}
