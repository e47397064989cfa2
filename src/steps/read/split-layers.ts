import type { FeatureBatch } from "../../core/features/batch.js";
import { selectFeatures } from "../../core/features/select.js";

/** The batch by the layer that each feature asks for. The rest, and the skipped rows, go to `layer`, which is first. */
export function splitByLayer(batch: FeatureBatch, layer: string): [layer: string, batch: FeatureBatch][] {
  const { layers } = batch;
  if (!layers) return [[layer, batch]];
  const members = new Map<string, number[]>([[layer, []]]);
  for (let feature = 0; feature < batch.count; feature++) {
    const name = layers[feature] ?? layer;
    if (!members.has(name)) members.set(name, []);
    members.get(name)!.push(feature);
  }
  return Array.from(members, ([name, features]) => {
    const rest = name === layer ? batch : { skipped: [], nonFiniteValues: 0 };
    const rows = new Set(features.map((feature) => batch.rows[feature]));
    const rowCount = rows.size + rest.skipped.length;
    const { skipped, nonFiniteValues } = rest;
    const skippedParts = batch.skippedParts?.filter(({ row }) => rows.has(row));
    return [name, { ...selectFeatures(batch, features), rowCount, skipped, skippedParts, nonFiniteValues }];
  });
}
