import { grow } from "../../core/bytes/grow.js";
import { hashTile } from "./hash.js";
import type { TileRun } from "./reader.js";
import { HASH_WORDS, type TileBatch } from "./tileset.js";

const MOST_ENTRIES = 512;
const MOST_BYTES = 1 << 20;

/** Packs runs, in rising order of tile id, for `writeTileset`. It yields one batch again and again, refilled. */
export function* toBatches(runs: Iterable<TileRun>): Iterable<TileBatch> {
  const batch: TileBatch = {
    count: 0,
    tileIds: new Float64Array(MOST_ENTRIES),
    runLengths: new Float64Array(MOST_ENTRIES),
    lengths: new Uint32Array(MOST_ENTRIES),
    hashes: new Uint32Array(MOST_ENTRIES * HASH_WORDS),
    data: new Uint8Array(MOST_BYTES),
  };
  let size = 0;
  let seen = 0;
  for (const { tileId, runLength, bytes } of runs) {
    // A run without bytes stands for no tile. It still counts, so that the writer gets its turn to hear a signal.
    if (bytes.length > 0) {
      batch.tileIds[batch.count] = tileId;
      batch.runLengths[batch.count] = runLength;
      batch.lengths[batch.count] = bytes.length;
      hashTile(bytes, batch.hashes, batch.count++);
      batch.data = grow(batch.data, size + bytes.length);
      batch.data.set(bytes, size);
      size += bytes.length;
    }
    if (++seen < MOST_ENTRIES && size < MOST_BYTES) continue;
    yield batch;
    batch.count = size = seen = 0;
  }
  yield batch;
}
