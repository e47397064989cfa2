import { setImmediate } from "node:timers/promises";
import { tileAt } from "../../core/grid/tile-id.js";
import type { TileBatch } from "./tileset.js";

const TILES_BETWEEN_TURNS = 1024;

/** Visits every tile that a batch stands for. One run can be millions of tiles, so it listens for the signal. */
export async function eachTile(
  batch: TileBatch,
  signal: AbortSignal | undefined,
  visit: (tile: [z: number, x: number, y: number], bytes: Uint8Array, entry: number) => void,
): Promise<void> {
  let visited = 0;
  for (let entry = 0, at = 0; entry < batch.count; at += batch.lengths[entry++]) {
    const bytes = batch.data.subarray(at, at + batch.lengths[entry]);
    for (let step = 0; step < batch.runLengths[entry]; step++) {
      visit(tileAt(batch.tileIds[entry] + step), bytes, entry);
      if (++visited % TILES_BETWEEN_TURNS !== 0 || !signal) continue;
      await setImmediate();
      signal.throwIfAborted();
    }
  }
}
