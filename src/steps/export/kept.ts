// A layer's features as they went into the store, whole and in degrees, for its table and its downloads.
import { createHash } from "node:crypto";
import { deserialize, serialize } from "node:v8";
import { type FeatureBatch, type Value, zoomMask } from "../../core/features/batch.js";
import { mergeColumns, type TypedColumn, typeOfColumn } from "../stage/column-types.js";
import { readRange } from "../store/files.js";
import type { Sink } from "../store/segment.js";

/** What one part's entry holds of them. */
export interface KeptPart {
  batches: { offset: number; length: number }[];
  columns: TypedColumn[];
  /** By column: the mask of the zooms at which tiles have any of its values. */
  zooms: number[];
  vertices: number;
  digest: string;
}

export interface KeptLayer {
  name: string;
  parts: (KeptPart & { file: string; firstId?: number })[];
  /** The mask of the archive's zooms. A value that is at none of them is not in the archive, and so not here. */
  zooms: number;
}

export class Keeper {
  private readonly kept: Omit<KeptPart, "digest"> = { batches: [], columns: [], zooms: [], vertices: 0 };
  private readonly hash = createHash("sha256");
  private readonly sink: Sink;

  constructor(sink: Sink) {
    this.sink = sink;
  }

  add(batch: FeatureBatch): void {
    const columns = batch.columns.filter(({ values }) => values.some((value) => value !== undefined));
    const bytes = serialize({ ...batch, columns });
    this.hash.update(bytes);
    this.kept.batches.push({ offset: this.sink.write(bytes), length: bytes.length });
    this.kept.vertices += batch.coords.length / 2;
    const places = mergeColumns(
      this.kept.columns,
      columns.map((column) => ({ name: column.name, type: typeOfColumn(column) })),
    );
    columns.forEach(({ values, zooms }, at) => {
      const masks = zooms?.filter((_, feature) => values[feature] !== undefined) ?? Uint32Array.of(zoomMask());
      this.kept.zooms[places[at]] |= masks.reduce((all, mask) => all | mask, 0);
    });
  }

  finish(): KeptPart {
    return { ...this.kept, digest: this.hash.digest("hex") };
  }
}

export function columnsOf({ parts, zooms }: KeptLayer): Required<TypedColumn>[] {
  const columns: TypedColumn[] = [];
  for (const part of parts)
    mergeColumns(
      columns,
      part.columns.filter((_, at) => part.zooms[at] & zooms),
    );
  return columns as Required<TypedColumn>[];
}

export interface KeptFeature {
  batch: FeatureBatch;
  feature: number;
  /** As the tiles have it, or NaN. */
  id: number;
  /** In the order of `columnsOf`. */
  values: (Value | undefined)[];
}

export function* featuresOf(layer: KeptLayer): Generator<KeptFeature> {
  const names = columnsOf(layer).map(({ name }) => name);
  for (const { file, batches, firstId = NaN } of layer.parts) {
    for (const range of batches) {
      const batch = deserialize(readRange({ file, ...range })) as FeatureBatch;
      const byName = new Map(batch.columns.map((column) => [column.name, column]));
      const columns = names.map((name) => byName.get(name));
      for (let feature = 0; feature < batch.count; feature++) {
        const id = Number.isNaN(batch.ids[feature]) ? firstId + batch.rows[feature] : batch.ids[feature];
        const values = columns.map((column) =>
          column?.zooms && !(column.zooms[feature] & layer.zooms) ? undefined : column?.values[feature],
        );
        yield { batch, feature, id, values };
      }
    }
  }
}
