import { firstVertex } from "../geometry/shapes.js";
import type { FeatureBatch, SkipReason } from "./batch.js";

/**
 * The batch without the features that `reasonToSkip` gives a reason for. A row that loses all its features is skipped,
 * and a geometry collection that loses some has their parts skipped.
 */
export function skipFeatures(
  batch: FeatureBatch,
  reasonToSkip: (feature: number) => SkipReason | undefined,
): FeatureBatch {
  const kept: number[] = [];
  const lost = new Map<number, SkipReason>();
  const { rows, partStarts } = batch;
  const parts = [...(batch.skippedParts ?? [])];
  for (let feature = 0; feature < batch.count; feature++) {
    const reason = reasonToSkip(feature);
    const row = rows[feature];
    if (reason) lost.set(row, reason);
    else kept.push(feature);
    if (reason && (rows[feature - 1] === row || rows[feature + 1] === row))
      parts.push({ row, reason, count: partStarts[feature + 1] - partStarts[feature] });
  }
  if (kept.length === batch.count) return batch;
  for (const feature of kept) lost.delete(batch.rows[feature]);
  const skipped = [...batch.skipped, ...Array.from(lost, ([row, reason]) => ({ row, reason }))];
  return {
    ...selectFeatures(batch, kept),
    skipped: skipped.sort((a, b) => a.row - b.row),
    skippedParts: parts.filter(({ row }) => !lost.has(row)),
  };
}

/** A batch of the listed features. Its row count and skipped rows are those of the whole. */
export function selectFeatures(batch: FeatureBatch, features: number[]): FeatureBatch {
  const partStarts = [0];
  const ringStarts = [0];
  const vertexStarts = [0];
  const vertexOf = (feature: number) => firstVertex(batch, feature);
  const coords = new Float64Array(
    2 * features.reduce((sum, feature) => sum + vertexOf(feature + 1) - vertexOf(feature), 0),
  );
  for (const feature of features) {
    const at = vertexStarts[vertexStarts.length - 1];
    const first = vertexOf(feature);
    coords.set(batch.coords.subarray(2 * first, 2 * vertexOf(feature + 1)), 2 * at);
    for (let part = batch.partStarts[feature]; part < batch.partStarts[feature + 1]; part++) {
      for (let ring = batch.ringStarts[part]; ring < batch.ringStarts[part + 1]; ring++) {
        vertexStarts.push(at + batch.vertexStarts[ring + 1] - first);
      }
      ringStarts.push(vertexStarts.length - 1);
    }
    partStarts.push(ringStarts.length - 1);
  }
  const pick = <T>(values: ArrayLike<T>) => features.map((feature) => values[feature]);
  return {
    ...batch,
    count: features.length,
    types: Uint8Array.from(pick(batch.types)),
    partStarts: Uint32Array.from(partStarts),
    ringStarts: Uint32Array.from(ringStarts),
    vertexStarts: Uint32Array.from(vertexStarts),
    coords,
    rows: Uint32Array.from(pick(batch.rows)),
    ids: Float64Array.from(pick(batch.ids)),
    columns: batch.columns.map((column) => ({
      ...column,
      values: pick(column.values),
      zooms: column.zooms && Uint32Array.from(pick(column.zooms)),
    })),
    zooms: batch.zooms && Uint32Array.from(pick(batch.zooms)),
    layers: batch.layers && pick(batch.layers),
  };
}
