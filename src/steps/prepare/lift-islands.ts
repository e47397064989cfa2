import { nestRings } from "../../core/geometry/nest-rings.js";
import { POLYGON, type Shapes } from "../../core/geometry/shapes.js";
import type { FeatureBatch } from "../../core/features/batch.js";

/**
 * The batch with each ring that lies within a hole of its own polygon made a polygon of its own: an island in a lake.
 * Such a polygon is invalid, and everything later would take the island for one more hole.
 */
export function liftIslands(batch: FeatureBatch): FeatureBatch {
  const { count, types, partStarts, ringStarts } = batch;
  const regrouped = new Map<number, number[][]>();
  const mendedRows = new Set<number>();
  for (let feature = 0; feature < count; feature++) {
    if (types[feature] !== POLYGON) continue;
    for (let part = partStarts[feature]; part < partStarts[feature + 1]; part++) {
      const [shell, end] = [ringStarts[part], ringStarts[part + 1]];
      if (end - shell < 3 || nest(batch, shell + 1, end).every((rings) => rings.length === 1)) continue;
      regrouped.set(part, nest(batch, shell, end));
      mendedRows.add(batch.rows[feature]);
    }
  }
  return regrouped.size === 0 ? batch : { ...batch, ...regroup(batch, regrouped), mendedRows };
}

function nest({ coords, vertexStarts }: Shapes, first: number, end: number): number[][] {
  return nestRings(coords, vertexStarts.subarray(first, end + 1)).map((rings) => rings.map((ring) => first + ring));
}

/** Replaces some parts with the polygons that their rings make. */
function regroup(shapes: Shapes, regrouped: Map<number, number[][]>): Omit<Shapes, "count" | "types"> {
  const [partStarts, ringStarts, vertexStarts] = [[0], [0], [0]];
  const coords = new Float64Array(shapes.coords.length);
  for (let feature = 0; feature < shapes.count; feature++) {
    for (let part = shapes.partStarts[feature]; part < shapes.partStarts[feature + 1]; part++) {
      const first = shapes.ringStarts[part];
      const own = Array.from({ length: shapes.ringStarts[part + 1] - first }, (_, ring) => first + ring);
      for (const rings of regrouped.get(part) ?? [own]) {
        for (const ring of rings) {
          const [start, end] = shapes.vertexStarts.subarray(ring, ring + 2);
          coords.set(shapes.coords.subarray(2 * start, 2 * end), 2 * vertexStarts.at(-1)!);
          vertexStarts.push(vertexStarts.at(-1)! + end - start);
        }
        ringStarts.push(vertexStarts.length - 1);
      }
    }
    partStarts.push(ringStarts.length - 1);
  }
  return {
    partStarts: Uint32Array.from(partStarts),
    ringStarts: Uint32Array.from(ringStarts),
    vertexStarts: Uint32Array.from(vertexStarts),
    coords,
  };
}
