import type { TileOrder, WrittenTile } from "../jobs/stage-tiles.js";
import type { LoadedSource, StagingRun } from "./run.js";

/** What a file costs to write beyond its records, as so many bytes of them. */
const FILE_BYTES = 16 << 10;
const JOB_BYTES = 4 << 20;

export function tilesOf({ parts }: LoadedSource): number[] {
  return parts.flatMap(({ runs }) => runs.map((run) => run.tile));
}

/** Writes, into the scratch folder, those of the tiles that the loaded sources have features in. */
export async function writeTiles(run: StagingRun, wanted?: Set<number>): Promise<WrittenTile[]> {
  const { pool, settings, scratch } = run.context;
  const orders = new Map<number, TileOrder>();
  for (const { parts } of [...run.loaded.values()].sort((a, b) => a.order - b.order)) {
    for (const { spilled: part, runs } of parts) {
      for (const each of runs) {
        if (wanted && !wanted.has(each.tile)) continue;
        if (!orders.has(each.tile)) orders.set(each.tile, { key: each.tile, runs: [] });
        orders.get(each.tile)!.runs.push({ part, run: each });
      }
    }
  }
  const jobs: TileOrder[][] = [];
  let bytes = Infinity;
  for (const order of orders.values()) {
    if (bytes >= JOB_BYTES) {
      jobs.push([]);
      bytes = 0;
    }
    jobs.at(-1)!.push(order);
    bytes += order.runs.reduce((sum, each) => sum + each.run.bytes, FILE_BYTES);
  }
  return (await run.track("write", jobs, (tiles) => pool.run("writeStagedTiles", { tiles, settings, scratch }))).flat();
}
