import { TilestageError } from "../../errors.js";
import type { GeometryType } from "../../geometry/shapes.js";
import { type FeatureBatch, MAX_ZOOM, zoomMask } from "../../read/batch.js";
import { skipFeatures } from "../../read/select.js";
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
    let hiddenAtAll: string[] | undefined;
    let mask = 0;
    for (let zoom = 0; zoom <= (filter.usesZoom ? MAX_ZOOM : 0); zoom++) {
      const hidden = filter.hidesAttributes ? [] : undefined;
      if (!filter.test(feature, zoom, hidden)) continue;
      mask |= filter.usesZoom ? 1 << zoom : ALL_ZOOMS;
      hiddenAtAll ??= hidden;
      if (String(hidden) !== String(hiddenAtAll))
        throw new TilestageError("config", {
          place: "filter",
          problem:
            "An attribute-filter that depends on $zoom is not supported: a feature has the same attributes at every zoom.",
          remedy: "Tile without it, then give the same filter to `tilestage join`.",
        });
    }
    zooms[index] &= mask;
    passed[index] = mask === 0 ? 0 : 1;
    if (hiddenAtAll) for (const { name, values } of columns) if (hiddenAtAll.includes(name)) values[index] = undefined;
  }
  const filtered = { ...batch, columns, zooms: filter.usesZoom ? zooms : batch.zooms };
  return skipFeatures(filtered, (index) => (passed[index] ? undefined : "filtered out"));
}
