import polylabel from "polylabel";
import type { FeatureBatch } from "../../core/features/batch.js";
import { signedArea } from "../../core/geometry/paths.js";
import { POINT, POLYGON } from "../../core/geometry/shapes.js";
import { type Part, replaceParts, ringsOf } from "./replace-parts.js";

/** The batch with each polygon turned into the point farthest inside its largest part. */
export function toLabelPoints(batch: FeatureBatch): FeatureBatch {
  const { types, partStarts, ringStarts, vertexStarts, coords } = batch;
  const areaOf = (part: number) =>
    Math.abs(signedArea(coords, vertexStarts[ringStarts[part]], vertexStarts[ringStarts[part] + 1]));
  const points = new Map<number, Part[]>();
  for (let feature = 0; feature < batch.count; feature++) {
    if (types[feature] !== POLYGON) continue;
    let [largest, area] = [partStarts[feature], 0];
    for (let part = largest; part < partStarts[feature + 1]; part++) {
      const own = areaOf(part);
      if (own > area) [largest, area] = [part, own];
      points.set(part, []);
    }
    points.set(largest, [[labelPoint(ringsOf(batch, largest), area)]]);
  }
  return { ...replaceParts(batch, points), types: types.map((type) => (type === POLYGON ? POINT : type)) };
}

function labelPoint(polygon: Float64Array[], area: number): [number, number] {
  // Degrees of longitude narrow towards the poles, and the point should look central on the map.
  const narrowing = Math.max(0.05, Math.cos((polygon[0][1] * Math.PI) / 180));
  let perimeter = 0;
  const rings = polygon.map((ring) => {
    const points: [number, number][] = [];
    for (let at = 0; at < ring.length; at += 2) points.push([ring[at] * narrowing, ring[at + 1]]);
    points.forEach(([x, y], i) => (perimeter += Math.hypot(x - points.at(i - 1)![0], y - points.at(i - 1)![1])));
    return points;
  });
  // Area over perimeter is about half the width of a thin shape. A sliver would need too many cells to search.
  const width = (area * narrowing) / perimeter;
  const [x, y] = width > perimeter / 1e5 ? polylabel(rings, width / 4) : rings[0][0];
  return [x / narrowing, y];
}
