import { createTransform, resolveCrs } from "../../../core/crs/index.js";
import { TilestageError } from "../../../core/errors.js";
import type { FeatureBatch } from "../../../core/features/batch.js";
import { skipFeatures } from "../../../core/features/select.js";
import { boundsAt, boundsOf, emptyBounds, extendBounds } from "../../../core/geometry/planar/bounds.js";
import { indexBounds } from "../../../core/geometry/planar/index-bounds.js";
import { featureBounds } from "../../../core/geometry/planar/measure.js";
import { Outline } from "../../../core/geometry/planar/outline.js";
import { holds, insidesMeet, type Predicate, shareAPoint } from "../../../core/geometry/planar/predicates.js";
import { BOUNDARY, INSIDE, OUTSIDE } from "../../../core/geometry/planar/segment.js";
import { type Bounds, POLYGON, type Shapes } from "../../../core/geometry/shapes.js";
import { createPlacer, type Placer } from "../../prepare/place.js";
import type { Measured } from "../measure-batch.js";
import type { KeepRule, StagingSettings } from "../settings.js";
import { compareRanks, type RankKey, toRankKey } from "./keep-rules.js";

/** The ground that one source covers. */
export interface Footprint {
  /** Its polygons in their own coordinate system. */
  native: { crs: string; shapes: Shapes }[];
  /** Its polygons in the tile matrix set's. One across the antimeridian is there on both sides. */
  placed: Shapes[];
  bounds: Bounds;
  /** That of its best polygon. */
  rank: RankKey[];
  columns: string[];
}

/** What decides the verdicts on one source. */
export interface FootprintContext {
  own: Footprint;
  better: Pick<Footprint, "placed">[];
}

export async function toFootprint(
  batches: { crs: string; batch: FeatureBatch }[],
  file: string,
  settings: StagingSettings,
): Promise<Footprint> {
  const { keepRules } = settings.method!;
  const { period = Infinity } = settings;
  const footprint: Footprint = { native: [], placed: [], bounds: emptyBounds(), rank: [], columns: [] };
  for (const { crs, batch: all } of batches) {
    const batch = skipFeatures(all, (feature) =>
      all.types[feature] === POLYGON ? undefined : "geometry type not staged",
    );
    const placed = shapesOf(
      (await createPlacer({ label: file, crs }, { ...settings, inputCrs: undefined })).place(batch),
    );
    if (placed.count < batch.count) {
      const problem = "The coordinates of this footprint do not fit its coordinate system.";
      throw new TilestageError("crs", { file, problem, remedy: "Save it with the system that they are in." });
    }
    if (batch.count === 0) continue;
    footprint.native.push({ crs, shapes: shapesOf(batch) });
    footprint.placed.push(placed);
    if (boundsOf(placed.coords)[2] > period / 2) {
      footprint.placed.push({ ...placed, coords: placed.coords.map((value, at) => (at & 1 ? value : value - period)) });
    }
    footprint.columns.push(...batch.columns.map((column) => column.name));
    const columns = keepRules.map(([name]) => batch.columns.find((column) => column.name === name));
    for (let feature = 0; feature < batch.count; feature++) {
      const rank = columns.map((column) => toRankKey(column?.values[feature]));
      if (compareRanks(keepRules, rank, footprint.rank) < 0) footprint.rank = rank;
    }
  }
  if (footprint.placed.length === 0) {
    const remedy = "Save the outline of the scene in it, or remove it to keep all the scene's polygons.";
    throw new TilestageError("input", { file, problem: "This footprint holds no polygon.", remedy });
  }
  for (const { coords } of footprint.placed) extendBounds(footprint.bounds, boundsOf(coords));
  return footprint;
}

function shapesOf({ count, types, partStarts, ringStarts, vertexStarts, coords }: Shapes): Shapes {
  return { count, types, partStarts, ringStarts, vertexStarts, coords };
}

/** For each footprint, the better ones that may overlap it. Of two equals, the earlier in the list is the better. */
export function findBetter<F extends Footprint>(footprints: F[], rules: KeepRule[]): F[][] {
  if (footprints.length === 0) return [];
  const index = indexBounds(footprints.map(({ bounds }) => bounds));
  return footprints.map(({ bounds, rank }, own) =>
    index
      .search(...bounds, (other) => (compareRanks(rules, footprints[other].rank, rank) || other - own) < 0)
      .sort((a, b) => a - b)
      .map((other) => footprints[other]),
  );
}

function outlinesOf(list: Shapes[]): Outline[] {
  return list.flatMap((shapes) => Array.from({ length: shapes.count }, (_, feature) => new Outline(shapes, feature)));
}

/** Says whether a feature is a duplicate by the footprints method. */
export async function createFootprintJudge(
  { own, better }: FootprintContext,
  clip: Predicate | undefined,
  placer: Placer,
): Promise<(measured: Measured, feature: number) => boolean> {
  const rivals = outlinesOf(better.flatMap(({ placed }) => placed));
  const overlaps = outlinesOf(own.placed).flatMap((ours) =>
    rivals.filter((theirs) => insidesMeet(ours, theirs)).map((theirs) => ({ ours, theirs })),
  );
  // A footprint's edges are straight in its scene's system, so that is where a polygon is held against them.
  const borders: Outline[] = [];
  for (const { crs, shapes } of clip ? own.native : []) {
    const coords = shapes.coords.slice();
    createTransform(await resolveCrs(crs), placer.from)(coords);
    borders.push(...outlinesOf([{ ...shapes, coords }]));
  }

  const passesClip = (shapes: Shapes, feature: number) => {
    const box = featureBounds(shapes, feature);
    return borders.some((border) => {
      const place = border.locateBox(box);
      if (place === BOUNDARY) return holds(clip!, new Outline(shapes, feature), border);
      return place === INSIDE && (clip === "intersects" || clip === "within");
    });
  };
  return ({ batch, boxes, unplaced, origins }, feature) => {
    const box = boundsAt(boxes, feature);
    for (const { ours, theirs } of overlaps) {
      const inTheirs = theirs.locateBox(box);
      const places = inTheirs === OUTSIDE ? OUTSIDE : inTheirs | ours.locateBox(box);
      if (places === INSIDE) return true;
      if (!(places & OUTSIDE) && shareAPoint(new Outline(batch, feature), ours, theirs)) return true;
    }
    return clip !== undefined && !passesClip(unplaced, origins[feature]);
  };
}
