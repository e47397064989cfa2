import { createTransform, type Crs, resolveCrs } from "../../core/crs/index.js";
import type { FeatureBatch } from "../../core/features/batch.js";
import { skipFeatures } from "../../core/features/select.js";
import { unwrapParts } from "../../core/geometry/planar/unwrap-parts.js";
import { firstVertex } from "../../core/geometry/shapes.js";
import type { Dataset } from "../read/source.js";
import { crsOf } from "./source-crs.js";

/** Mercator has no poles. This is far beyond the edge of any of its tile matrix sets. */
const NEARLY_A_POLE = 89.9999;

/** Once round the world in a system's units, if its x is proportional to longitude. */
export function periodOf(crs: Crs): number | undefined {
  const probes = Float64Array.of(90, 0, 90, 60, -45, -30);
  crs.fromWgs84(probes);
  const near = (a: number, b: number) => Math.abs(a - b) < 1e-12 * Math.abs(b);
  return near(probes[2], probes[0]) && near(-2 * probes[4], probes[0]) ? 4 * probes[0] : undefined;
}

/** Moves features from their own coordinate system to that of a tile matrix set, vertex by vertex. */
export interface Placer {
  from: Crs;
  /** In place. What cannot be moved becomes NaN. */
  placePoints(coords: Float64Array): void;
  /** Skips what cannot be moved, and leaves the batch that it is given as it is. */
  place(batch: FeatureBatch): FeatureBatch;
}

/** `inputCrs` overrules the dataset's own, and `period` is that of the set's system. */
export async function createPlacer(
  dataset: Pick<Dataset, "label" | "crs">,
  { inputCrs, tms, period }: { inputCrs?: string; tms: { crs: string }; period?: number },
): Promise<Placer> {
  const [from, to] = [await crsOf(dataset, inputCrs), await resolveCrs(tms.crs)];
  const placePoints = createTransform(from, to);
  const same = from.epsg !== undefined && from.epsg === to.epsg;
  // Where x follows longitude, an edge can really span most of the world.
  const jump = from.geographic || periodOf(from) ? 350 : 180;
  return {
    from,
    placePoints,
    place(source) {
      let batch = from.geographic ? skipOffEarth(source) : source;
      batch = withCoords(batch, batch.coords.slice());
      if (!period || (same && !from.geographic)) {
        placePoints(batch.coords);
        return skipBeyond(batch, Number.MAX_VALUE, Number.MAX_VALUE);
      }
      from.toWgs84(batch.coords);
      batch = unwrapParts(skipOffEarth(batch), jump);
      if (!to.geographic) projectCylinder(batch.coords, to, period);
      return batch;
    },
  };
}

/** Spelled out in a reader's order, because a spread gives another hidden class, and every hot loop is compiled again. */
export function withCoords(batch: FeatureBatch, coords: Float64Array): FeatureBatch {
  const { count, types, partStarts, ringStarts, vertexStarts, rows, rowCount, ids, columns, zooms, layers } = batch;
  const { skipped, nonFiniteValues } = batch;
  // prettier-ignore
  return {
    count, types, partStarts, ringStarts, vertexStarts, coords, rows, rowCount, ids, columns, zooms, layers, skipped,
    nonFiniteValues,
  };
}

/** Keeps longitudes past 180 beyond the map's edge, where a projection would wrap them. */
function projectCylinder(coords: Float64Array, crs: Crs, period: number): void {
  const onMeridian = coords.map((value, at) => (at & 1 ? Math.max(-NEARLY_A_POLE, Math.min(value, NEARLY_A_POLE)) : 0));
  crs.fromWgs84(onMeridian);
  for (let at = 0; at < coords.length; at += 2) {
    coords[at] = (coords[at] / 360) * period;
    coords[at + 1] = onMeridian[at + 1];
  }
}

const skipOffEarth = (batch: FeatureBatch) => skipBeyond(batch, 540, 90 + 1e-6);

function skipBeyond(batch: FeatureBatch, mostX: number, mostY: number): FeatureBatch {
  const fits = (start: number, end: number) => {
    const { coords } = batch;
    for (let at = start; at < end; at += 2) {
      if (!(Math.abs(coords[at]) <= mostX && Math.abs(coords[at + 1]) <= mostY)) return false;
    }
    return true;
  };
  if (fits(0, batch.coords.length)) return batch;
  return skipFeatures(batch, (feature) =>
    fits(2 * firstVertex(batch, feature), 2 * firstVertex(batch, feature + 1)) ? undefined : "out of range",
  );
}
