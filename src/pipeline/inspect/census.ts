import type { Value } from "../../core/features/batch.js";
import { POINT } from "../../core/geometry/shapes.js";
import { decodeShape } from "../../core/mvt/geometry.js";
import type { TileFeature, TileLayer, TileValue } from "../../core/mvt/layer.js";
import type { LayerSummary } from "../../core/summary/types.js";
import { AttributeStats } from "../../steps/summarize/attributes.js";

/** Past this many, the pieces of a cut feature are counted apart, so that memory stays bounded. */
const MOST_REMEMBERED = 2_000_000;

export type LayerFacts = Pick<LayerSummary, "name" | "minZoom" | "maxZoom" | "features" | "geometries" | "attributes">;

/**
 * Learns what a layer holds from its tiles, zoom after zoom. A feature comes again at every zoom and in every tile
 * that it touches, so the count is that of the fullest zoom, where cut pieces with the same id and values count once.
 */
export class Census {
  private readonly attributes = new AttributeStats();
  /** By zoom, then by geometry type. */
  private readonly counts = new Map<number, number[]>();
  private readonly cut = new Set<string>();

  add({ features, extent }: TileLayer, z: number, runLength: number): void {
    if (!this.counts.has(z)) {
      this.counts.set(z, [0, 0, 0, 0]);
      this.cut.clear();
    }
    const counts = this.counts.get(z)!;
    const columns = new Map<string, Value[]>();
    for (const feature of features) {
      for (const [name, value] of feature.properties) {
        if (typeof value === "number" && !Number.isFinite(value)) continue;
        if (!columns.get(name)?.push(plainValue(value))) columns.set(name, [plainValue(value)]);
      }
      const place = placeOf(feature, extent);
      if (place === "inside") counts[feature.type] += runLength;
      else if (place === "cut" && this.isNew(feature)) counts[feature.type]++;
    }
    for (const [name, values] of columns) this.attributes.add({ name, values });
  }

  finish(name: string): LayerFacts {
    const zooms = [...this.counts.keys()];
    const total = (counts: number[]) => counts.reduce((sum, count) => sum + count);
    const fullest = [...this.counts.values()].reduce((a, b) => (total(b) > total(a) ? b : a));
    const [, point, line, polygon] = fullest;
    return {
      name,
      minZoom: Math.min(...zooms),
      maxZoom: Math.max(...zooms),
      features: total(fullest),
      geometries: { point, line, polygon },
      attributes: this.attributes.summarize(total(fullest)),
    };
  }

  private isNew({ id, type, properties }: TileFeature): boolean {
    const identity = `${type} ${id ?? [...properties].sort().join("\0")}`;
    if (this.cut.has(identity)) return false;
    if (this.cut.size < MOST_REMEMBERED) this.cut.add(identity);
    return true;
  }
}

/** As the readers of sources give it: an integer past 2^53 is exact text. */
export function plainValue(value: TileValue): Value {
  return typeof value === "bigint" ? String(value) : value;
}

function placeOf(feature: TileFeature, extent: number): "inside" | "cut" | "outside" {
  const { paths } = decodeShape(feature);
  // A point on the west or north edge belongs to this tile. A line that ends there may go on in the next.
  const least = feature.type === POINT ? 0 : 1;
  let inside = true;
  let outside = true;
  for (let at = 0; at < 4 * paths.count; at += 4) {
    const { [at]: left, [at + 1]: top, [at + 2]: right, [at + 3]: bottom } = paths.boxes;
    inside &&= left >= least && top >= least && right < extent && bottom < extent;
    outside &&= right < 0 || bottom < 0 || left >= extent || top >= extent;
  }
  return outside ? "outside" : inside ? "inside" : "cut";
}
