import { grow } from "../../core/bytes/grow.js";
import type { FeatureBatch } from "../../core/features/batch.js";
import type { Shapes } from "../../core/geometry/shapes.js";

/** The rings of a point, a line or a polygon, each as x, y, x, y and so on. */
export type Part = ArrayLike<number>[];

export function ringsOf({ coords, ringStarts, vertexStarts }: Shapes, part: number): Float64Array[] {
  const rings = [];
  for (let ring = ringStarts[part]; ring < ringStarts[part + 1]; ring++)
    rings.push(coords.subarray(2 * vertexStarts[ring], 2 * vertexStarts[ring + 1]));
  return rings;
}

/** The batch with each of some parts replaced by any number of others. */
export function replaceParts(batch: FeatureBatch, replacements: Map<number, Part[]>): FeatureBatch {
  if (replacements.size === 0) return batch;
  const partStarts = new Uint32Array(batch.count + 1);
  const [ringStarts, vertexStarts] = [[0], [0]];
  let coords = new Float64Array(batch.coords.length);
  let length = 0;

  function addPart(rings: Part): void {
    for (const ring of rings) {
      coords = grow(coords, length + ring.length);
      coords.set(ring, length);
      vertexStarts.push((length += ring.length) / 2);
    }
    ringStarts.push(vertexStarts.length - 1);
  }

  for (let feature = 0; feature < batch.count; feature++) {
    for (let part = batch.partStarts[feature]; part < batch.partStarts[feature + 1]; part++)
      (replacements.get(part) ?? [ringsOf(batch, part)]).forEach(addPart);
    partStarts[feature + 1] = ringStarts.length - 1;
  }
  return {
    ...batch,
    partStarts,
    ringStarts: Uint32Array.from(ringStarts),
    vertexStarts: Uint32Array.from(vertexStarts),
    coords: coords.subarray(0, length),
  };
}
