import type { FeatureBatch } from "../../core/features/batch.js";
import { nestRings } from "../../core/geometry/nest-rings.js";
import { POLYGON } from "../../core/geometry/shapes.js";
import { type Part, replaceParts, ringsOf } from "./replace-parts.js";

/**
 * The batch with each ring that lies within a hole of its own polygon made a polygon of its own: an island in a lake.
 * Such a polygon is invalid, and everything later would take the island for one more hole.
 */
export function liftIslands(batch: FeatureBatch): FeatureBatch {
  const { count, types, partStarts, ringStarts, vertexStarts, coords } = batch;
  const nest = (first: number, end: number) => nestRings(coords, vertexStarts.subarray(first, end + 1));
  const regrouped = new Map<number, Part[]>();
  const mendedRows = new Set<number>();
  for (let feature = 0; feature < count; feature++) {
    if (types[feature] !== POLYGON) continue;
    for (let part = partStarts[feature]; part < partStarts[feature + 1]; part++) {
      const [shell, end] = [ringStarts[part], ringStarts[part + 1]];
      if (end - shell < 3 || nest(shell + 1, end).every((polygon) => polygon.length === 1)) continue;
      const rings = ringsOf(batch, part);
      const polygons = nest(shell, end).map((polygon) => polygon.map((ring) => rings[ring]));
      regrouped.set(part, polygons);
      mendedRows.add(batch.rows[feature]);
    }
  }
  return regrouped.size === 0 ? batch : { ...replaceParts(batch, regrouped), mendedRows };
}
