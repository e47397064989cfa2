import type { Feature, Geometry, Position } from "geojson";
import { LINE, POINT, type Shapes } from "../geometry/shapes.js";
import type { FeatureBatch, Value } from "./batch.js";

/** One feature's geometry as GeoJSON: a multi type only when it has several parts. */
export function geometryAt(shapes: Shapes, feature: number): Geometry {
  const { partStarts, ringStarts, vertexStarts, coords } = shapes;
  const type = shapes.types[feature];
  const parts: Position[][][] = [];
  for (let part = partStarts[feature]; part < partStarts[feature + 1]; part++) {
    const rings: Position[][] = [];
    for (let ring = ringStarts[part]; ring < ringStarts[part + 1]; ring++) {
      const positions: Position[] = [];
      for (let v = vertexStarts[ring]; v < vertexStarts[ring + 1]; v++)
        positions.push([coords[2 * v], coords[2 * v + 1]]);
      if (type !== POINT && type !== LINE) positions.push([...positions[0]]);
      rings.push(positions);
    }
    parts.push(rings);
  }
  const single = parts.length === 1;
  if (type === POINT) {
    const points = parts.map((rings) => rings[0][0]);
    return single ? { type: "Point", coordinates: points[0] } : { type: "MultiPoint", coordinates: points };
  }
  if (type === LINE) {
    const lines = parts.map((rings) => rings[0]);
    return single ? { type: "LineString", coordinates: lines[0] } : { type: "MultiLineString", coordinates: lines };
  }
  return single ? { type: "Polygon", coordinates: parts[0] } : { type: "MultiPolygon", coordinates: parts };
}

/** One feature's values. `__proto__` is an own key like any other. */
export function propertiesAt(batch: FeatureBatch, feature: number): Record<string, Value> {
  const entries: [string, Value][] = [];
  for (const { name, values } of batch.columns) {
    const value = values[feature];
    if (value !== undefined) entries.push([name, value]);
  }
  return Object.fromEntries(entries);
}

export function featureAt(batch: FeatureBatch, feature: number): Feature<Geometry, Record<string, Value>> {
  const id = batch.ids[feature];
  return {
    type: "Feature",
    ...(!Number.isNaN(id) && { id }),
    properties: propertiesAt(batch, feature),
    geometry: geometryAt(batch, feature),
  };
}
