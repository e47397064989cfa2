import type { FeatureBatch } from "../../core/features/batch.js";
import { lineLength, ringArea } from "../../core/geometry/geodesic.js";
import { LINE, POLYGON, type Shapes } from "../../core/geometry/shapes.js";
import type { LayerSummary } from "../../core/summary/types.js";
import { type AttributesPart, AttributeStats } from "./attributes.js";
import { Places } from "./places.js";

/** One part's share of a layer's statistics. It survives `structuredClone` and `v8.serialize`. */
export interface PartStats extends Pick<LayerSummary, "geometries" | "area" | "length"> {
  places: Float64Array;
  attributes: AttributesPart;
}

/** Gathers the statistics of one part, from batches in WGS 84. */
export class StatsCollector {
  private readonly geometries = { point: 0, line: 0, polygon: 0 };
  private area = 0;
  private length = 0;
  private readonly places = new Places();
  private readonly attributes = new AttributeStats();

  add(batch: FeatureBatch): void {
    this.measure(batch);
    this.places.addShapes(batch);
    for (const column of batch.columns) this.attributes.add(column);
  }

  finish(): PartStats {
    const { geometries, area, length } = this;
    return { geometries, area, length, places: this.places.pack(), attributes: this.attributes.finish() };
  }

  private measure({ count, types, partStarts, ringStarts, vertexStarts, coords }: Shapes): void {
    for (let feature = 0; feature < count; feature++) {
      const type = types[feature];
      if (type === POLYGON) this.geometries.polygon++;
      else if (type === LINE) this.geometries.line++;
      else this.geometries.point++;
      const firstPart = partStarts[feature];
      const endPart = partStarts[feature + 1];
      for (let part = firstPart; part < endPart; part++) {
        const shell = ringStarts[part];
        const endRing = ringStarts[part + 1];
        const start = vertexStarts[shell];
        const end = vertexStarts[endRing];
        if (type === LINE) this.length += lineLength(coords, start, end);
        if (type !== POLYGON) continue;
        let area = ringArea(coords, start, vertexStarts[shell + 1]);
        for (let hole = shell + 1; hole < endRing; hole++) {
          area -= ringArea(coords, vertexStarts[hole], vertexStarts[hole + 1]);
        }
        this.area += Math.abs(area);
      }
    }
  }
}
