import { signedArea } from "../paths.js";
import { type Bounds, firstVertex, POINT, POLYGON, type Shapes } from "../shapes.js";
import { boundsOf } from "./bounds.js";

/** By feature, in the plane. Lines and points have no area. */
export interface Measures {
  areas: Float64Array;
  /** x, y */
  centroids: Float64Array;
  /** Least x, least y, greatest x, greatest y. */
  boxes: Float64Array;
}

export function featureBounds(shapes: Shapes, feature: number): Bounds {
  return boundsOf(shapes.coords, 2 * firstVertex(shapes, feature), 2 * firstVertex(shapes, feature + 1));
}

/** Whether a polygon's ring must be reversed to have the polygon on its left, with y growing upwards. */
export function runsBackwards({ coords, ringStarts, vertexStarts }: Shapes, part: number, ring: number): boolean {
  return signedArea(coords, vertexStarts[ring], vertexStarts[ring + 1]) < 0 === (ring === ringStarts[part]);
}

export function measureShapes(shapes: Shapes): Measures {
  const { count } = shapes;
  const measures = {
    areas: new Float64Array(count),
    centroids: new Float64Array(2 * count),
    boxes: new Float64Array(4 * count),
  };
  const { centroids, boxes } = measures;
  for (let feature = 0; feature < count; feature++) {
    const box = featureBounds(shapes, feature);
    for (let side = 0; side < 4; side++) boxes[4 * feature + side] = box[side];
    if (shapes.types[feature] === POLYGON) {
      weighArea(shapes, feature, measures);
      const x = centroids[2 * feature];
      const y = centroids[2 * feature + 1];
      // The lobes of a bow-tie cancel, which leaves no centroid or throws it far away.
      if (x >= box[0] && x <= box[2] && y >= box[1] && y <= box[3]) continue;
    }
    weighOutline(shapes, feature, centroids);
  }
  return measures;
}

/** Sums triangles that fan out from the first vertex, which keeps the digits of a small polygon far from the origin. */
function weighArea(shapes: Shapes, feature: number, { areas, centroids }: Measures): void {
  const { partStarts, ringStarts, vertexStarts, coords } = shapes;
  const origin = 2 * firstVertex(shapes, feature);
  let weight = 0;
  let momentX = 0;
  let momentY = 0;
  for (let part = partStarts[feature]; part < partStarts[feature + 1]; part++) {
    for (let ring = ringStarts[part]; ring < ringStarts[part + 1]; ring++) {
      const end = 2 * vertexStarts[ring + 1];
      let x0 = coords[end - 2] - coords[origin];
      let y0 = coords[end - 1] - coords[origin + 1];
      let twice = 0;
      let sumX = 0;
      let sumY = 0;
      for (let at = 2 * vertexStarts[ring]; at < end; at += 2) {
        const x1 = coords[at] - coords[origin];
        const y1 = coords[at + 1] - coords[origin + 1];
        const cross = x0 * y1 - x1 * y0;
        twice += cross;
        sumX += (x0 + x1) * cross;
        sumY += (y0 + y1) * cross;
        x0 = x1;
        y0 = y1;
      }
      const sign = twice < 0 === (ring === ringStarts[part]) ? -1 : 1;
      weight += sign * twice;
      momentX += sign * sumX;
      momentY += sign * sumY;
    }
  }
  areas[feature] = Math.abs(weight / 2);
  centroids[2 * feature] = coords[origin] + momentX / (3 * weight);
  centroids[2 * feature + 1] = coords[origin + 1] + momentY / (3 * weight);
}

/** The middle of the edges by their length, or of the points. */
function weighOutline(shapes: Shapes, feature: number, centroids: Float64Array): void {
  const { partStarts, ringStarts, vertexStarts, coords } = shapes;
  const type = shapes.types[feature];
  const origin = 2 * firstVertex(shapes, feature);
  let weight = 0;
  let momentX = 0;
  let momentY = 0;
  for (let ring = ringStarts[partStarts[feature]]; ring < ringStarts[partStarts[feature + 1]]; ring++) {
    const start = 2 * vertexStarts[ring];
    const end = 2 * vertexStarts[ring + 1];
    for (let at = start, before = type === POLYGON ? end - 2 : start; at < end; before = at, at += 2) {
      const length = type === POINT ? 1 : Math.hypot(coords[at] - coords[before], coords[at + 1] - coords[before + 1]);
      weight += length;
      momentX += length * ((coords[at] + coords[before]) / 2 - coords[origin]);
      momentY += length * ((coords[at + 1] + coords[before + 1]) / 2 - coords[origin + 1]);
    }
  }
  centroids[2 * feature] = coords[origin] + (weight && momentX / weight);
  centroids[2 * feature + 1] = coords[origin + 1] + (weight && momentY / weight);
}
