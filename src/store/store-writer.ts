import type { Bounds, GeometryType } from "../geometry/shapes.js";
import { type FeatureBatch, type SkipReason, zoomMask } from "../read/batch.js";
import { skipFeatures } from "../read/select.js";
import { cutToBox, Projector } from "./project.js";
import type { Block, Key, Sink } from "./segment.js";
import { SegmentWriter } from "./segment-writer.js";
import { emptySpacing, type Spacing, tallyDecimals } from "./spacing.js";
import { writeValue } from "./values.js";
import { WORLD_BOX, worldBox } from "./world.js";

const SEGMENT_BYTES = 24 << 20;
const ALL_ZOOMS = zoomMask();

export interface StoreOptions {
  /** The layer's zoom mask. */
  zooms: number;
  clip?: Bounds;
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

/** Writes one layer's batches, in degrees, to the store. */
export class StoreWriter {
  private readonly writer = new SegmentWriter();
  private readonly stored: StoredLayer = { segments: [], spacing: emptySpacing(), repaired: 0, latestStart: 0 };
  private readonly sink: Sink;
  private readonly options: StoreOptions;

  constructor(sink: Sink, options: StoreOptions) {
    this.sink = sink;
    this.options = options;
  }

  /** Stores the batch, and gives it back without the features that have no place on the map. */
  add(batch: FeatureBatch): FeatureBatch {
    const { writer, stored, options } = this;
    const box = options.clip ? worldBox(options.clip) : WORLD_BOX;
    const keys = batch.columns.map(() => -1);
    const refused = new Map<number, SkipReason>();
    for (let feature = 0; feature < batch.count; feature++) {
      const type = batch.types[feature] as GeometryType;
      const zooms = options.zooms & (batch.zooms ? batch.zooms[feature] : ALL_ZOOMS);
      const whole = projector.project(batch, feature);
      const paths = cutToBox(whole, type, box);
      if (zooms === 0) refused.set(feature, "outside the zooms");
      else if (whole.count === 0) refused.set(feature, "no extent");
      else if (paths.count === 0) refused.set(feature, options.clip ? "outside the clip box" : "outside the map");
      else {
        if (projector.repaired) stored.repaired++;
        stored.latestStart = Math.max(stored.latestStart, 31 - Math.clz32(zooms & -zooms));
        this.writeAttributes(batch, feature, keys);
        writer.add(paths, type, batch.rows[feature], zooms);
      }
    }
    tallyDecimals(stored.spacing, batch);
    if (writer.bytes >= SEGMENT_BYTES) this.flush();
    return refused.size === 0 ? batch : skipFeatures(batch, (feature) => refused.get(feature));
  }

  finish(): StoredLayer {
    this.flush();
    return this.stored;
  }

  private flush(): void {
    if (this.writer.count > 0) this.stored.segments.push(this.writer.flush(this.sink, this.stored.spacing));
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
