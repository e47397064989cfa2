import { resolve } from "node:path";
import { TilestageError } from "../../../core/errors.js";
import type { FeatureBatch } from "../../../core/features/batch.js";
import { applyFilter } from "./apply-filter.js";
import { convertColumn, renameColumns, takeIds } from "./attributes.js";
import { compileFilter } from "./filter.js";
import type { Join } from "./join.js";
import { joinsOf, type ShapeOptions } from "./options.js";
import { emptyTally, type ShapeReport } from "./report.js";

export { judgeShaping } from "./judge.js";
export type { ShapeReport } from "./report.js";

export interface Shaper {
  /** Takes a batch in longitude and latitude. */
  shape(batch: FeatureBatch): FeatureBatch;
  report(): ShapeReport;
}

/** The absolute paths of the files that shaping reads. */
export function shapeInputs(options: ShapeOptions, root: string): string[] {
  return [...new Set(joinsOf(options).map(({ table }) => resolve(root, table)))];
}

export async function createShaper(options: ShapeOptions, context: { root: string; label: string }): Promise<Shaper> {
  const { rename, types, transform, idFrom, keep, drop } = options;
  const joins: Join[] = [];
  for (const join of joinsOf(options)) joins.push(await (await import("./join.js")).createJoin(join, context.root));
  const filter = options.filter && (await compileFilter(options.filter));
  if (filter?.hidesAttributes && filter.usesZoom && transform) {
    throw new TilestageError("config", {
      place: "filter",
      problem:
        "A `transform` gives a feature the same attributes at every zoom, which would undo this attribute-filter.",
      remedy: "Use one or the other.",
    });
  }
  const transforming = transform && (await import("./transform.js"));

  const report: Omit<ShapeReport, "names" | "joins"> = {
    unconverted: Object.fromEntries(Object.keys(types ?? {}).map((name) => [name, emptyTally()])),
    renameClashes: emptyTally(),
    badIds: emptyTally(),
    filter: { attributes: filter?.attributes ?? [], features: 0, passed: 0 },
  };
  const names = { read: new Set<string>(), joined: new Set<string>(), shaped: new Set<string>() };

  function shape(batch: FeatureBatch): FeatureBatch {
    if (rename) {
      recordNames(batch, names.read);
      batch = renameColumns(batch, new Map(Object.entries(rename)), report.renameClashes);
    }
    for (const join of joins) batch = join.apply(batch);
    if (options.join || types || filter) recordNames(batch, names.joined);
    for (const [name, type] of Object.entries(types ?? {}))
      batch = convertColumn(batch, name, typeof type === "string" ? { type } : type, report.unconverted[name]);
    if (filter) {
      report.filter.features += batch.count;
      batch = applyFilter(batch, filter);
      report.filter.passed += batch.count;
    }
    if (transforming) batch = transforming.applyTransform(batch, transform, context.label);
    if (idFrom || keep || drop) recordNames(batch, names.shaped);
    if (idFrom) batch = takeIds(batch, idFrom, report.badIds);
    const isKept = (name: string) => (keep?.includes(name) ?? true) && !drop?.includes(name);
    return keep || drop ? { ...batch, columns: batch.columns.filter(({ name }) => isKept(name)) } : batch;
  }

  return {
    shape,
    report: () => ({
      ...report,
      names: { read: [...names.read], joined: [...names.joined], shaped: [...names.shaped] },
      joins: joins.map((join) => join.report()),
    }),
  };
}

function recordNames({ columns }: FeatureBatch, seen: Set<string>): void {
  for (const { name } of columns) seen.add(name);
}
