import { turnsToward } from "../../../core/geometry/antimeridian.js";
import { coverVertices, emptyBounds, extendBounds, shiftBounds } from "../../../core/geometry/planar/bounds.js";
import { type Bounds, POLYGON, type Shapes } from "../../../core/geometry/shapes.js";

/** A point on the feature's largest part, within ±180, and the feature's box, which goes the short way round. */
export function locate(shapes: Shapes, feature: number): [x: number, y: number, ...Bounds] {
  const { partStarts, ringStarts, vertexStarts, coords } = shapes;
  const boxes: Bounds[] = [];
  let largest = 0;
  for (let part = partStarts[feature]; part < partStarts[feature + 1]; part++) {
    const box = emptyBounds();
    coverVertices(box, coords, vertexStarts[ringStarts[part]], vertexStarts[ringStarts[part + 1]]);
    boxes.push(box);
    if (girth(box) > girth(boxes[largest])) largest = boxes.length - 1;
  }
  const part = partStarts[feature] + largest;
  const middle = (vertexStarts[ringStarts[part]] + vertexStarts[ringStarts[part] + 1]) >> 1;
  const [west, south, east, north] = boxes[largest];
  const inside = shapes.types[feature] === POLYGON ? widestCrossing(shapes, part, (south + north) / 2) : undefined;
  const [x, y] = inside === undefined ? [coords[2 * middle], coords[2 * middle + 1]] : [inside, (south + north) / 2];
  const shift = turnsToward(x, 0);
  const all = emptyBounds();
  for (const box of boxes)
    extendBounds(all, shiftBounds(box, shift + turnsToward((box[0] + box[2]) / 2, (west + east) / 2)));
  return [x + shift, y, ...all];
}

function girth([west, south, east, north]: Bounds): number {
  return east - west + north - south;
}

/** The middle of the widest stretch of the polygon along this latitude. */
function widestCrossing({ ringStarts, vertexStarts, coords }: Shapes, part: number, y: number): number | undefined {
  const crossings: number[] = [];
  for (let ring = ringStarts[part]; ring < ringStarts[part + 1]; ring++) {
    const end = vertexStarts[ring + 1];
    for (let v = vertexStarts[ring], last = end - 1; v < end; last = v++) {
      const from = coords[2 * last + 1];
      const to = coords[2 * v + 1];
      if (from > y === to > y) continue;
      crossings.push(coords[2 * last] + ((y - from) / (to - from)) * (coords[2 * v] - coords[2 * last]));
    }
  }
  if (crossings.length === 0) return undefined;
  crossings.sort((a, b) => a - b);
  let widest = 0;
  for (let i = 2; i < crossings.length; i += 2) {
    if (crossings[i + 1] - crossings[i] > crossings[widest + 1] - crossings[widest]) widest = i;
  }
  return (crossings[widest] + crossings[widest + 1]) / 2;
}
