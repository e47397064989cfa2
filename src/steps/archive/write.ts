import { setImmediate } from "node:timers/promises";
import { zoomOfTileId } from "../../core/grid/tile-id.js";
import { conform } from "./conform.js";
import { writePmtiles } from "./pmtiles/write.js";
import { replaceFile } from "./replace.js";
import type { TileBatch, TilesetInfo, TilesetTarget } from "./tileset.js";

type Batches = Iterable<TileBatch> | AsyncIterable<TileBatch>;

export interface WriteOptions {
  signal?: AbortSignal;
  /** Sees a finished file under its temporary name, where no other run can replace it. Not called for a folder. */
  whenWhole?: (temporary: string, bytes: number) => Promise<void>;
}

/**
 * Writes a tileset, which takes the place of an earlier one only once it is whole. A function `info` is called after
 * the last batch. A batch's arrays may be reused once the next is asked for.
 */
export async function writeTileset(
  target: TilesetTarget,
  batches: Batches,
  info: TilesetInfo | (() => TilesetInfo),
  { signal, whenWhole }: WriteOptions = {},
): Promise<{ bytes: number }> {
  signal?.throwIfAborted();
  const zooms: number[] = [];
  const describe = () => conform(typeof info === "function" ? info() : info, zooms[0], zooms[1]);
  const tiles = untilAborted(batches, signal, ({ count, tileIds, runLengths }) => {
    if (count === 0) return;
    zooms[0] ??= zoomOfTileId(tileIds[0]);
    zooms[1] = zoomOfTileId(tileIds[count - 1] + runLengths[count - 1] - 1);
  });
  if (target.format === "folder") {
    const { writeFolder } = await import("./folder/write.js");
    return { bytes: await writeFolder(target.path, tiles, describe, signal) };
  }
  const write = target.format === "mbtiles" ? (await import("./mbtiles/write.js")).writeMbtiles : writePmtiles;
  return replaceFile(target.path, async (temporary) => {
    const bytes = await write(temporary, tiles, describe, signal);
    await whenWhole?.(temporary, bytes);
    return { bytes };
  });
}

async function* untilAborted(
  batches: Batches,
  signal: AbortSignal | undefined,
  see: (batch: TileBatch) => void,
): AsyncIterable<TileBatch> {
  for await (const batch of batches) {
    see(batch);
    yield batch;
    // A signal is heard only when the event loop turns.
    if (signal) await setImmediate();
    signal?.throwIfAborted();
  }
  signal?.throwIfAborted();
}
