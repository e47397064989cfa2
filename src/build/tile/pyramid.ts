import { type Branch, planBranches } from "../../tile/plan.js";
import type { Section } from "../../tile/sections.js";
import type { LayerSegment, TileSettings } from "../../tile/settings.js";
import { digestOf } from "../cache/digest.js";
import { Phase, type Run, smallWorkFactor } from "./run.js";
import { firstGuessOfLastZoom, tileSettings } from "./settings.js";
import type { Layer } from "./stored-layers.js";

/** In the microseconds of `Branch.cost`. */
const SMALL_COST = 80_000;
const MOST_EXTRA_ZOOMS = 8;
/** Past this, a tile's units are finer than the store's. */
const DEEPEST_EXTENSION = 20;

/** A section in its file, with the place of its branch in the plan. */
export type PlacedSection = Section & { file: string; branch: number };

/** The settings with the last zoom settled: unless it is fixed, deep enough that nothing is thinned there. */
export async function settleLastZoom(run: Run, layers: Layer[], segments: LayerSegment[]): Promise<TileSettings> {
  const { options } = run;
  const first = firstGuessOfLastZoom(options, layers);
  const settingsAt = (zoom: number) => tileSettings(options, layers, zoom);
  if (typeof options.maxZoom === "number" && !options.extendZooms) return settingsAt(first);
  let best = { zoom: first, lost: Infinity };
  for (
    let zoom = first;
    best.lost > 0 && zoom <= Math.max(first, Math.min(DEEPEST_EXTENSION, first + MOST_EXTRA_ZOOMS));
    zoom++
  ) {
    const settings = settingsAt(zoom);
    const branches = planBranches(segments, settings).filter((branch) => mayOverflow(branch, settings));
    const sections = await sliceBranches(run, [...branches.entries()], settings, true);
    const lost = sections.reduce((sum, { losses }) => sum + losses.overBudget, 0);
    // Features in the very same place are thinned at any depth, and going deeper for them gains nothing.
    if (lost < 0.9 * best.lost) best = { zoom, lost };
  }
  return settingsAt(best.zoom);
}

function mayOverflow({ tile, whole, segments }: Branch, { maxZoom, maxBytes, maxFeatures }: TileSettings): boolean {
  let features = 0;
  let bytes = 256;
  for (const block of segments.flatMap(({ blocks }) => blocks)) {
    features += block.features;
    bytes += 16 * block.features + 4 * block.vertices + 2 * block.attributeBytes;
  }
  return (whole || tile.z === maxZoom) && (bytes > maxBytes || features > maxFeatures);
}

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

export function contentOf(segments: LayerSegment[] = []): unknown {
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
  const phase = new Phase(run, probing ? "rank" : "tile", total, total < SMALL_COST * smallWorkFactor(run.options));
  const slicing = costliestFirst(branches).map(async ([place, branch]) => {
    const key = digestOf(["tiles", settings, probing, branch.tile, branch.whole, contentOf(branch.segments)]);
    const keyWithAround = digestOf([key, contentOf(branch.around)]);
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
