import type { FeatureBatch } from "../../core/features/batch.js";
import { type Measures, measureShapes } from "../../core/geometry/planar/measure.js";
import { simplifyKeepingTopology } from "../../core/geometry/planar/simplify-keeping-topology.js";
import { type Placer, withCoords } from "../prepare/place.js";
import { hashGeometry } from "./identifier.js";
import type { FeatureFacts } from "./properties.js";
import type { StagingSettings } from "./settings.js";
import { slotOf } from "./verdicts.js";

/** A batch simplified, moved to the tile matrix set's coordinate system, and measured. */
export interface Measured extends Measures {
  batch: FeatureBatch;
  /** The simplified features where they were, and by feature of `batch` its number among them. */
  unplaced: FeatureBatch;
  origins: Uint32Array;
  geometryHashes: Uint32Array;
}

/** Leaves `source` as it is. */
export function measureBatch(source: FeatureBatch, placer: Placer, { tolerance }: StagingSettings): Measured {
  const simplified = tolerance === undefined ? source : simplifyKeepingTopology(source, tolerance);
  const unplaced = withCoords(simplified, simplified.coords);
  const batch = placer.place(unplaced);
  const { areas, centroids, boxes } = measureShapes(batch);
  const origins = new Uint32Array(batch.count);
  const geometryHashes = new Uint32Array(batch.count);
  const words = new Int32Array(source.coords.buffer, source.coords.byteOffset, 2 * source.coords.length);
  for (let feature = 0, origin = 0; feature < batch.count; feature++, origin++) {
    while (slotOf(source, origin) !== slotOf(batch, feature)) origin++;
    origins[feature] = origin;
    geometryHashes[feature] = hashGeometry(source, words, origin);
  }
  return { areas, centroids, boxes, batch, unplaced, origins, geometryHashes };
}

export function factsOf(measured: Measured, feature: number, { period = Infinity }: StagingSettings): FeatureFacts {
  const x = measured.centroids[2 * feature];
  return {
    slot: slotOf(measured.batch, feature),
    geometryHash: measured.geometryHashes[feature],
    area: measured.areas[feature],
    centroidX: x > period / 2 ? x - period : x,
    centroidY: measured.centroids[2 * feature + 1],
  };
}
