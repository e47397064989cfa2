import type { FeatureBatch } from "../../core/features/batch.js";
import { selectFeatures } from "../../core/features/select.js";
import { groupBy } from "./group-by.js";

/** The batch by the layer that each feature asks for. The rest, and the skipped rows, go to `layer`, which is first. */
export function splitByLayer(batch: FeatureBatch, layer: string): [layer: string, batch: FeatureBatch][] {
  const { layers } = batch;
  if (!layers) return [[layer, batch]];
  const asked = groupBy(batch.rows.keys(), (feature) => layers[feature] ?? layer);
  return Array.from(new Map([[layer, []], ...asked]), ([name, features]) => {
    const { skipped, nonFiniteValues } = name === layer ? batch : { skipped: [], nonFiniteValues: 0 };
    const rows = new Set(features.map((feature) => batch.rows[feature]));
    const rowCount = rows.size + skipped.length;
    const skippedParts = batch.skippedParts?.filter(({ row }) => rows.has(row));
    return [name, { ...selectFeatures(batch, features), rowCount, skipped, skippedParts, nonFiniteValues }];
  });
}
