import { type FeatureBatch, MAX_ZOOM, zoomMask } from "../../../core/features/batch.js";
import { skipFeatures } from "../../../core/features/select.js";
import type { GeometryType } from "../../../core/geometry/shapes.js";
import type { Filter, FilterFeature } from "./filter.js";

const ALL_ZOOMS = zoomMask();

/** Skips the features that pass at no zoom, and narrows the zooms of those that pass at some. */
export function applyFilter(batch: FeatureBatch, filter: Filter): FeatureBatch {
  const read = batch.columns.filter(({ name }) => filter.readsAll || filter.attributes.includes(name));
  const columns = filter.hidesAttributes
    ? batch.columns.map((column) => ({ ...column, values: [...column.values] }))
    : batch.columns;
  const zooms = batch.zooms?.slice() ?? new Uint32Array(batch.count).fill(ALL_ZOOMS);
  const passed = new Uint8Array(batch.count);
  for (let index = 0; index < batch.count; index++) {
    const id = batch.ids[index];
    const feature: FilterFeature = {
      type: batch.types[index] as GeometryType,
      id: Number.isNaN(id) ? undefined : id,
      properties: Object.create(null),
    };
    for (const { name, values } of read) if (values[index] !== undefined) feature.properties[name] = values[index]!;
    /** By attribute: the zooms at which an attribute-filter removes it. */
    const hiddenAt = filter.hidesAttributes ? new Map<string, number>() : undefined;
    let mask = 0;
    for (let zoom = 0; zoom <= (filter.usesZoom ? MAX_ZOOM : 0); zoom++) {
      const hidden: string[] | undefined = hiddenAt && [];
      if (!filter.test(feature, zoom, hidden)) continue;
      const tested = filter.usesZoom ? 1 << zoom : ALL_ZOOMS;
      mask |= tested;
      for (const name of hidden ?? []) hiddenAt?.set(name, (hiddenAt.get(name) ?? 0) | tested);
    }
    zooms[index] &= mask;
    passed[index] = mask === 0 ? 0 : 1;
    for (const column of hiddenAt ? columns : []) {
      const hidden = hiddenAt?.get(column.name);
      if (hidden === mask) column.values[index] = undefined;
      else if (hidden) (column.zooms ??= new Uint32Array(batch.count).fill(ALL_ZOOMS))[index] &= ~hidden;
    }
  }
  const filtered = { ...batch, columns, zooms: filter.usesZoom ? zooms : batch.zooms };
  return skipFeatures(filtered, (index) => (passed[index] ? undefined : "filtered out"));
}
