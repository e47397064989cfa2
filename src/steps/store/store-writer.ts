import { type FeatureBatch, type SkipReason, zoomMask } from "../../core/features/batch.js";
import { importanceOf, type Priority } from "../../core/features/priority.js";
import { skipFeatures } from "../../core/features/select.js";
import { Paths } from "../../core/geometry/paths.js";
import { type Bounds, type GeometryType, POINT, POLYGON } from "../../core/geometry/shapes.js";
import { worldBoxes } from "../../core/grid/world.js";
import { writeValue } from "../../core/mvt/values.js";
import type { ProjectedBatch } from "../prepare/project-batch.js";
import { Projector } from "./project.js";
import type { Block, Key, Sink } from "./segment.js";
import { SegmentWriter } from "./segment-writer.js";
import { type Spacing, tallyDecimals } from "./spacing.js";

const SEGMENT_BYTES = 24 << 20;
const ALL_ZOOMS = zoomMask();

export interface StoreOptions {
  /** The layer's zoom mask. */
  zooms: number;
  clip?: Bounds;
  /** Stores each point of a multipoint as a feature, so that it can join a cluster. */
  separatesPoints: boolean;
  priority?: Priority;
}

export interface StoredLayer {
  segments: { keys: Key[]; blocks: Block[] }[];
  spacing: Spacing;
  /** Rows whose polygons were mended. */
  repaired: number;
  /** The first zoom of the feature that starts deepest. */
  latestStart: number;
}

const projector = new Projector();
const point = new Paths();

/** Writes one layer's batches, in degrees, to the store. */
export class StoreWriter {
  private readonly writer = new SegmentWriter();
  private readonly stored: StoredLayer = { segments: [], spacing: this.writer.spacing, repaired: 0, latestStart: 0 };
  private readonly sink: Sink;
  private readonly options: StoreOptions;

  constructor(sink: Sink, options: StoreOptions) {
    this.sink = sink;
    this.options = options;
  }

  /** Stores the batch, and gives it back without the features that have no place on the map. */
  add(batch: FeatureBatch, projected?: ProjectedBatch): FeatureBatch {
    const { writer, stored, options } = this;
    const boxes = worldBoxes(projected ? undefined : options.clip);
    const shapes = projected?.shapes ?? batch;
    const outside = options.clip ? "outside the clip box" : "outside the map";
    const skippedParts = [...(batch.skippedParts ?? [])];
    const keys = batch.columns.map(() => -1);
    const priorities = batch.columns.find(({ name }) => name === options.priority?.attribute)?.values;
    const refused = new Map<number, SkipReason>();
    for (let feature = 0; feature < batch.count; feature++) {
      const type = batch.types[feature] as GeometryType;
      const zooms = options.zooms & (batch.zooms ? batch.zooms[feature] : ALL_ZOOMS);
      const whole = projector.project(shapes, feature);
      const paths = projector.cut(whole, type, boxes);
      if (zooms === 0) refused.set(feature, "outside the zooms");
      else if (shapes.partStarts[feature] === shapes.partStarts[feature + 1]) refused.set(feature, outside);
      else if (whole.count === 0) refused.set(feature, "no extent");
      else if (paths.count === 0) refused.set(feature, outside);
      else {
        const row = batch.rows[feature];
        const { flatParts } = projector;
        const repaired = projector.repaired && !projected?.seamed.has(feature);
        const outsideParts = projector.outsideParts + (projected?.outsideParts[feature] ?? 0);
        if (repaired || (type === POLYGON && batch.mendedRows?.has(row))) stored.repaired++;
        if (flatParts > 0) skippedParts.push({ row, reason: "no extent", count: flatParts });
        if (outsideParts > 0) skippedParts.push({ row, reason: outside, count: outsideParts });
        stored.latestStart = Math.max(stored.latestStart, 31 - Math.clz32(zooms & -zooms));
        const apart = type === POINT && options.separatesPoints;
        for (let each = 0; each < (apart ? paths.vertices : 1); each++) {
          this.writeAttributes(batch, feature, keys);
          writer.add(
            apart ? pointOf(paths, each) : paths,
            type,
            row,
            zooms,
            importanceOf(priorities?.[feature], options.priority),
          );
        }
      }
    }
    tallyDecimals(stored.spacing, batch);
    if (writer.bytes >= SEGMENT_BYTES) this.flush();
    const counted = skippedParts.length === 0 ? batch : { ...batch, skippedParts };
    return refused.size === 0 ? counted : skipFeatures(counted, (feature) => refused.get(feature));
  }

  finish(): StoredLayer {
    this.flush();
    return this.stored;
  }

  private flush(): void {
    if (this.writer.count > 0) this.stored.segments.push(this.writer.flush(this.sink));
  }

  /** `keys` holds each column's number in the segment, once it has been used. */
  private writeAttributes({ ids, columns }: FeatureBatch, feature: number, keys: number[]): void {
    const out = this.writer.attributes;
    out.reserve(12);
    out.byte(Number.isNaN(ids[feature]) ? 0 : 1);
    if (!Number.isNaN(ids[feature])) out.longVarint(ids[feature]);
    for (let column = 0; column < columns.length; column++) {
      const { name, values, zooms } = columns[column];
      const value = feature < values.length ? values[feature] : undefined;
      if (value === undefined) continue;
      if (zooms || keys[column] < 0) keys[column] = this.writer.keyNumber(name, zooms ? zooms[feature] : ALL_ZOOMS);
      out.reserve(5);
      out.varint(keys[column]);
      writeValue(out, value);
    }
  }
}

function pointOf({ coords }: Paths, vertex: number): Paths {
  point.clear();
  point.add(coords[2 * vertex], coords[2 * vertex + 1]);
  point.end();
  return point;
}
