import type { TileOrder, WrittenTile } from "../jobs/stage-tiles.js";
import { inGroups } from "../run/groups.js";
import type { LoadedSource, Stager } from "./stager.js";

/** What a file costs to write beyond its records, as so many bytes of them. */
const FILE_BYTES = 16 << 10;
const JOB_BYTES = 4 << 20;

export function tilesOf({ parts }: LoadedSource): number[] {
  return parts.flatMap(({ runs }) => runs.map((run) => run.tile));
}

/** Writes, into the scratch folder, those of the tiles that the loaded sources have features in. */
export async function writeTiles(stager: Stager, wanted?: Set<number>): Promise<WrittenTile[]> {
  const { settings, scratch } = stager;
  const orders = new Map<number, TileOrder>();
  for (const { parts } of [...stager.loaded.values()].sort((a, b) => a.order - b.order)) {
    for (const { spilled: part, runs } of parts) {
      for (const each of runs) {
        if (wanted && !wanted.has(each.tile)) continue;
        if (!orders.has(each.tile)) orders.set(each.tile, { key: each.tile, runs: [] });
        orders.get(each.tile)!.runs.push({ part, run: each });
      }
    }
  }
  const jobs = inGroups(orders.values(), JOB_BYTES, ({ runs }) =>
    runs.reduce((sum, { run }) => sum + run.bytes, FILE_BYTES),
  );
  return (
    await stager.track("write", jobs, (tiles) => stager.job("writeStagedTiles", { tiles, settings, scratch }))
  ).flat();
}
