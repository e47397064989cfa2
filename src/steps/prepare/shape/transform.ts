import type { Geometry } from "geojson";
import { TilestageError } from "../../../core/errors.js";
import { type Column, type ColumnType, type FeatureBatch, type Value, zoomMask } from "../../../core/features/batch.js";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import { featureAt } from "../../../core/features/geojson.js";
import { addFeature } from "../../../core/features/values.js";
import { settle } from "../locate/settle.js";
import type { Transform } from "./options.js";

type Result = NonNullable<ReturnType<Transform>>;

/** Runs the user's function on each feature, and builds a batch of what it returns. */
export function applyTransform(batch: FeatureBatch, transform: Transform, source: string): FeatureBatch {
  const builder = new BatchBuilder();
  const context = Object.freeze({ source });
  for (let index = 0; index < batch.count; index++) {
    const row = (builder.row = batch.rows[index]);
    const fail = (problem: string, remedy?: string) =>
      new TilestageError("config", { file: source, place: `row ${row + 1}`, problem, remedy });
    let result: unknown;
    try {
      result = transform(featureAt(batch, index), context);
    } catch (error) {
      throw fail(
        `The \`transform\` function threw ${String(error).replace(/\.?$/, ".")}`,
        "Mind that a null attribute is absent from `properties`.",
      );
    }
    if (result === null) {
      builder.skipRow("filtered out");
      continue;
    }
    const fault = faultOf(result);
    if (fault)
      throw fail(
        `The \`transform\` function returned ${fault}.`,
        "Return one GeoJSON feature, or null to leave it out.",
      );
    builder.layer = batch.layers?.[index];
    addResult(builder, result as Result, batch.zooms?.[index] ?? zoomMask());
  }
  const built = builder.take();
  const keptRows = new Set(built.rows);
  const lostRows = new Map(built.skipped.filter(({ row }) => !keptRows.has(row)).map((skip) => [skip.row, skip]));
  const declared = new Map(batch.columns.map(({ name, type }) => [name, type]));
  // The function may have drawn new geometry, anywhere.
  return settle({
    ...built,
    rowCount: batch.rowCount,
    columns: built.columns.map((column) => withType(column, declared.get(column.name))),
    skipped: [...batch.skipped, ...lostRows.values()].toSorted((a, b) => a.row - b.row),
    skippedParts: [...(batch.skippedParts ?? []), ...built.skipped.map((skip) => ({ ...skip, count: 1 }))].filter(
      ({ row }) => keptRows.has(row),
    ),
    nonFiniteValues: batch.nonFiniteValues + built.nonFiniteValues,
  });
}

function addResult(builder: BatchBuilder, feature: Result, zooms: number): void {
  addFeature(builder, feature, zooms & zoomMask(feature.minZoom ?? undefined, feature.maxZoom ?? undefined));
}

function faultOf(result: unknown): string | undefined {
  if (result === undefined) return "nothing";
  if (typeof result !== "object") return `a ${typeof result}`;
  if (Array.isArray(result)) return "a list";
  if (result instanceof Promise) {
    // Its failure would otherwise end the process before the message is shown.
    result.catch(() => {});
    return "a promise, but it cannot be async";
  }
  const { geometry, properties, minZoom, maxZoom } = result as Result;
  if (geometry === undefined) return "an object with no `geometry`";
  if (geometry !== null && !isGeometry(geometry)) return "a geometry that is not GeoJSON";
  if (properties != null && typeof properties !== "object") return "`properties` that are not an object";
  const isZoom = (zoom: unknown) => zoom == null || (typeof zoom === "number" && !Number.isNaN(zoom));
  return isZoom(minZoom) && isZoom(maxZoom) ? undefined : "a `minZoom` or `maxZoom` that is not a number";
}

const LIST_DEPTHS = new Map(
  Object.entries({ Point: 1, MultiPoint: 2, LineString: 2, MultiLineString: 3, Polygon: 3, MultiPolygon: 4 }),
);

function isGeometry(geometry: Geometry | undefined): boolean {
  if (geometry?.type === "GeometryCollection")
    return Array.isArray(geometry.geometries) && geometry.geometries.every(isGeometry);
  const isNested = (list: unknown, depth: number): boolean =>
    Array.isArray(list) && (depth === 1 ? !Array.isArray(list[0]) : list.every((item) => isNested(item, depth - 1)));
  const depth = geometry && LIST_DEPTHS.get(geometry.type);
  return !!depth && isNested(geometry.coordinates, depth);
}

const isDate = (value: Value) => typeof value === "string" && /^\d{4}-\d\d-\d\d/.test(value);

const CONFORMS: Record<ColumnType, (value: Value) => boolean> = {
  text: (value) => typeof value === "string",
  integer: Number.isInteger,
  real: (value) => typeof value === "number",
  boolean: (value) => typeof value === "boolean",
  date: isDate,
  datetime: isDate,
};

/** A column keeps the type that its source declared while its values still have it. */
function withType(column: Column, type: ColumnType | undefined): Column {
  return type && column.values.every((value) => value === undefined || CONFORMS[type](value))
    ? { ...column, type }
    : column;
}
