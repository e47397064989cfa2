import type { Column, FeatureBatch } from "../../../core/features/batch.js";
import { stepAttribute } from "../../../core/summary/series.js";
import { valuesOf } from "./find-shapes.js";
import { keyOf } from "./keys.js";

/** An attribute of the places. A series has `steps`, by step and then by place; its `values` are the starting step's. */
export interface PlaceColumn extends Column {
  steps?: Column["values"][];
}

/** A matched table's values, with one row for each place. */
export interface PlaceValues {
  columns: PlaceColumn[];
  steps: string[];
  /** The features' attributes, and each place's key in them. Without these, a feature's row is its place. */
  join?: { on: string[]; keys: string[] };
}

export type Attacher = ReturnType<typeof createAttacher>;

/** Gives features their places' values: the plain ones before shaping, and then the steps of the series that it kept. */
export function createAttacher({ columns, steps, join }: PlaceValues) {
  const numbers = new Map(join?.keys.map((key, place) => [key, place]));
  const placeByRow = new Map<number, number | undefined>();
  const pick = ({ rows }: FeatureBatch, name: string, values: Column["values"]): Column => ({
    name,
    values: Array.from(rows, (row) => values[placeByRow.get(row) ?? -1]),
  });
  return {
    addColumns(batch: FeatureBatch): FeatureBatch {
      const keys = join?.on.map((name) => valuesOf(batch, name));
      placeByRow.clear();
      batch.rows.forEach((row, feature) =>
        placeByRow.set(row, keys ? numbers.get(keys.map((values) => keyOf(values[feature] ?? "")).join("\n")) : row),
      );
      return { ...batch, columns: [...batch.columns, ...columns.map(({ name, values }) => pick(batch, name, values))] };
    },
    stepColumns(batch: FeatureBatch): Column[] {
      return columns
        .filter(({ name }) => batch.columns.some((column) => column.name === name))
        .flatMap(({ name, steps: all = [] }) =>
          all.map((values, at) => pick(batch, stepAttribute(name, steps[at]), values)),
        );
    },
  };
}
