import polylabel from "polylabel";
import { signedArea } from "../../core/geometry/paths.js";
import { type GeometryType, POINT, POLYGON } from "../../core/geometry/shapes.js";
import type { FeatureBatch } from "../../core/features/batch.js";
import { BatchBuilder } from "../../core/features/batch-builder.js";
import { geometryAt } from "../../core/features/geojson.js";

/** The batch with each polygon turned into the point farthest inside its largest part. */
export function toLabelPoints(batch: FeatureBatch): FeatureBatch {
  const builder = new BatchBuilder();
  for (let feature = 0; feature < batch.count; feature++) {
    if ((batch.types[feature] as GeometryType) === POLYGON) {
      builder.vertex(...labelPoint(batch, feature));
      builder.endGeometry(POINT);
    } else builder.geometry(geometryAt(batch, feature));
    builder.endRow();
  }
  const { types, partStarts, ringStarts, vertexStarts, coords } = builder.take();
  return { ...batch, types, partStarts, ringStarts, vertexStarts, coords };
}

function labelPoint({ partStarts, ringStarts, vertexStarts, coords }: FeatureBatch, feature: number): [number, number] {
  const areaOf = (part: number) =>
    Math.abs(signedArea(coords, vertexStarts[ringStarts[part]], vertexStarts[ringStarts[part] + 1]));
  let largest = partStarts[feature];
  let area = areaOf(largest);
  for (let part = largest + 1; part < partStarts[feature + 1]; part++)
    if (areaOf(part) > area) [largest, area] = [part, areaOf(part)];

  // Degrees of longitude narrow towards the poles, and the point should look central on the map.
  const narrowing = Math.max(0.05, Math.cos((coords[2 * vertexStarts[ringStarts[largest]] + 1] * Math.PI) / 180));
  const rings: [number, number][][] = [];
  let perimeter = 0;
  for (let ring = ringStarts[largest]; ring < ringStarts[largest + 1]; ring++) {
    const points: [number, number][] = [];
    for (let at = 2 * vertexStarts[ring]; at < 2 * vertexStarts[ring + 1]; at += 2)
      points.push([coords[at] * narrowing, coords[at + 1]]);
    points.forEach(([x, y], i) => (perimeter += Math.hypot(x - points.at(i - 1)![0], y - points.at(i - 1)![1])));
    rings.push(points);
  }
  // Area over perimeter is about half the width of a thin shape. A sliver would need too many cells to search.
  const width = (area * narrowing) / perimeter;
  const [x, y] = width > perimeter / 1e5 ? polylabel(rings, width / 4) : rings[0][0];
  return [x / narrowing, y];
}
