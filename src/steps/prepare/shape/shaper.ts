import { resolve } from "node:path";
import type { ShapeOptions } from "../../../pipeline/options/shape.js";
import { TilestageError } from "../../../core/errors.js";
import type { FeatureBatch } from "../../../core/features/batch.js";
import { applyFilter } from "./apply-filter.js";
import { convertColumn, renameColumns, takeIds } from "./attributes.js";
import { compileFilter } from "./filter.js";
import { joinsOf } from "./judge.js";
import { emptyTally, type JoinReport, type ShapeReport } from "./report.js";

export { compileFilter, type Filter, type FilterFeature } from "./filter.js";
export { judgeShaping } from "./judge.js";
export type { ShapeReport } from "./report.js";

export interface Shaper {
  /** Takes a batch in longitude and latitude. */
  shape(batch: FeatureBatch): FeatureBatch;
  report(): ShapeReport;
}

type Step = (batch: FeatureBatch) => FeatureBatch;

/** The absolute paths of the files that shaping reads. */
export function shapeInputs(options: ShapeOptions, root: string): string[] {
  return [...new Set(joinsOf(options).map(({ table }) => resolve(root, table)))];
}

/** The steps run in this order: rename, join, types, filter, transform, idFrom, keep and drop. */
export async function createShaper(options: ShapeOptions, context: { root: string; label: string }): Promise<Shaper> {
  const { rename, types, idFrom, keep, drop } = options;
  const report: Omit<ShapeReport, "names" | "joins"> = {
    unconverted: [],
    renameClashes: emptyTally(),
    badIds: emptyTally(),
  };
  const names = { read: new Set<string>(), joined: new Set<string>(), shaped: new Set<string>() };
  const joinReports: (() => JoinReport)[] = [];
  const steps: Step[] = [];
  const recordNames =
    (seen: Set<string>): Step =>
    (batch) => {
      for (const { name } of batch.columns) seen.add(name);
      return batch;
    };

  if (rename) {
    const newNames = new Map(Object.entries(rename));
    steps.push(recordNames(names.read), (batch) => renameColumns(batch, newNames, report.renameClashes));
  }
  for (const joinOptions of joinsOf(options)) {
    const { createJoin } = await import("./join.js");
    const join = await createJoin(joinOptions, context.root);
    steps.push(join.apply);
    joinReports.push(join.report);
  }
  if (options.join || types || options.filter) steps.push(recordNames(names.joined));
  for (const [attribute, type] of Object.entries(types ?? {})) {
    const conversion = typeof type === "string" ? { type } : type;
    const failures = emptyTally();
    report.unconverted.push([attribute, failures]);
    steps.push((batch) => ({
      ...batch,
      columns: batch.columns.map((column) =>
        column.name === attribute ? convertColumn(column, conversion, failures) : column,
      ),
    }));
  }
  if (options.filter) {
    const filter = await compileFilter(options.filter);
    if (filter.hidesAttributes && filter.usesZoom && options.transform) {
      throw new TilestageError("config", {
        place: "filter",
        problem:
          "A `transform` gives a feature the same attributes at every zoom, which would undo this attribute-filter.",
        remedy: "Use one or the other.",
      });
    }
    const counts = (report.filter = { attributes: filter.attributes, features: 0, passed: 0 });
    steps.push((batch) => {
      const passed = applyFilter(batch, filter);
      counts.features += batch.count;
      counts.passed += passed.count;
      return passed;
    });
  }
  if (options.transform) {
    const { applyTransform } = await import("./transform.js");
    steps.push((batch) => applyTransform(batch, options.transform!, context.label));
  }
  if (idFrom || keep || drop) steps.push(recordNames(names.shaped));
  if (idFrom) steps.push((batch) => takeIds(batch, idFrom, report.badIds));
  if (keep || drop) {
    const isKept = (name: string) => (keep?.includes(name) ?? true) && !drop?.includes(name);
    steps.push((batch) => ({ ...batch, columns: batch.columns.filter(({ name }) => isKept(name)) }));
  }

  return {
    shape: (batch) => steps.reduce((shaped, step) => step(shaped), batch),
    report: () => ({
      ...report,
      names: { read: [...names.read], joined: [...names.joined], shaped: [...names.shaped] },
      joins: joinReports.map((joinReport) => joinReport()),
    }),
  };
}
