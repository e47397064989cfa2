import type { FeatureBatch } from "../../core/features/batch.js";
import { overlaps } from "../../core/geometry/antimeridian.js";
import { boundsOf } from "../../core/geometry/planar/bounds.js";
import { type Bounds, type GeometryType, POINT, type Shapes } from "../../core/geometry/shapes.js";
import { drawOn } from "../../core/projection/draw.js";
import { Square } from "../../core/projection/square.js";
import type { MapProjection } from "../../core/projection/types.js";
import { type Part, replaceParts, ringsOf } from "./replace-parts.js";

/** A batch's features as map positions. One that the map does not reach has no parts. */
export interface ProjectedBatch {
  shapes: Shapes;
  /** By feature: how many of its parts the map does not reach. */
  outsideParts: Uint32Array;
  /** Features that reach a pole or go round the Earth, and so may close on themselves through no fault of theirs. */
  seamed: Set<number>;
}

/** Gives a function that puts a batch on a projection's square. `clip` is as `unwrapBox` gives it. */
export async function createBatchProjector(projection: MapProjection, clip?: Bounds) {
  const square = await Square.open(projection);
  const drawPoint = ([x, y]: Float64Array): Part[] => {
    const position = (!clip || overlaps([x, y, x, y], clip).length > 0) && square.toMap([x, y]);
    return position ? [[position]] : [];
  };
  return (batch: FeatureBatch): ProjectedBatch => {
    const drawn = new Map<number, Part[]>();
    const outsideParts = new Uint32Array(batch.count);
    const seamed = new Set<number>();
    for (let feature = 0; feature < batch.count; feature++) {
      const type = batch.types[feature] as GeometryType;
      for (let part = batch.partStarts[feature]; part < batch.partStarts[feature + 1]; part++) {
        const rings = ringsOf(batch, part);
        const pieces = type === POINT ? drawPoint(rings[0]) : drawOn(square, rings, type, clip);
        drawn.set(
          part,
          pieces.filter(([shell]) => shell.length > 0),
        );
        if (pieces.length === 0) outsideParts[feature]++;
        const [west, south, east, north] = boundsOf(rings[0]);
        if (east - west > 359.999 || Math.max(-south, north) > 89.999) seamed.add(feature);
      }
    }
    return { shapes: replaceParts(batch, drawn), outsideParts, seamed };
  };
}
