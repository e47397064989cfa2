import type { Branch } from "../../steps/tile/plan.js";
import type { Section } from "../../steps/tile/sections.js";
import type { LayerSegment, TileSettings } from "../../steps/tile/settings.js";
import { keyOf } from "../cache/digest.js";
import { Phase } from "../run/phase.js";
import { isSmall, type Run } from "../run/run.js";

/** In the microseconds of `Branch.cost`. */
const SMALL_COST = 80_000;

/** A section in its file, with the place of its branch in the plan, and that of its raster among the map's. */
export type PlacedSection = Section & { file: string; branch: number; raster?: number };

/** The branches that are this shard's, with their places in the plan. Every shard works out the same division. */
export function shareOf(branches: Branch[], { index, count } = { index: 1, count: 1 }): [number, Branch][] {
  const loads = new Array<number>(count).fill(0);
  return costliestFirst([...branches.entries()]).filter(([, { cost }]) => {
    const lightest = loads.reduce((best, load, shard) => (load < loads[best] ? shard : best), 0);
    loads[lightest] += cost;
    return lightest === index - 1;
  });
}

function costliestFirst(branches: [number, Branch][]): [number, Branch][] {
  return branches.toSorted(([, a], [, b]) => b.cost - a.cost);
}

export function digestsOf(segments: LayerSegment[] = []): unknown {
  return segments.map(({ layer, firstId, keys, blocks }) => [layer, firstId, keys, blocks.map(({ digest }) => digest)]);
}

export async function sliceBranches(
  run: Run,
  branches: [number, Branch][],
  settings: TileSettings,
  probing = false,
): Promise<PlacedSection[]> {
  if (branches.length === 0) return [];
  const total = branches.reduce((sum, [, { cost }]) => sum + cost, 0);
  const phase = new Phase(run, probing ? "rank" : "tile", total, isSmall(run, total, SMALL_COST));
  const slicing = costliestFirst(branches).map(async ([place, branch]) => {
    const key = keyOf(["tiles", settings, probing, branch.tile, branch.whole, digestsOf(branch.segments)]);
    const keyWithAround = keyOf([key, digestsOf(branch.around)]);
    const { file, description } = await phase.job("sliceBranch", {
      shelf: run.workspace.shelf,
      key,
      keyWithAround,
      branch,
      settings,
      probing,
    });
    phase.advance(branch.cost);
    return description.map((section) => ({ ...section, file, branch: place }));
  });
  const sections = (await Promise.all(slicing)).flat();
  phase.finish();
  return sections;
}
