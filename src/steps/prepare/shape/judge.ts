import type { JoinOptions, ShapeOptions } from "../../../pipeline/options/shape.js";
import { suggest } from "../../../core/suggest.js";
import { type JoinReport, mergeTallies, type ShapeReport, type Tally } from "./report.js";

const quote = (value: unknown) =>
  JSON.stringify(typeof value === "string" && value.length > 60 ? `${value.slice(0, 60)}…` : value);
const figure = (count: number) => count.toLocaleString("en-US");
const some = (count: number, noun: string) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
const examples = (tally: Pick<Tally, "examples">) => tally.examples.map(quote).join(", ");
const total = <T>(items: T[], count: (item: T) => number) => items.reduce((sum, item) => sum + count(item), 0);

export const joinsOf = (options: ShapeOptions): JoinOptions[] => [options.join ?? []].flat();

/** What the user should know about a layer's shaping, from the reports of all its parts. */
export function judgeShaping(layer: string, options: ShapeOptions, reports: ShapeReport[]): string[] {
  if (reports.length === 0) return [];
  const notices = [
    ...absentAttributes(options, reports),
    ...joinsOf(options).flatMap((join, at) =>
      judgeJoin(
        join,
        reports.map(({ joins }) => joins[at]),
      ),
    ),
  ];
  const clashes = mergeTallies(reports.map(({ renameClashes }) => renameClashes));
  if (clashes.count > 0)
    notices.push(
      `\`rename\` gave ${some(clashes.count, "feature")} two values for ${examples(clashes)}; the source's first was kept.`,
    );
  for (const attribute of Object.keys(options.types ?? {})) {
    const failures = mergeTallies(
      reports.flatMap(({ unconverted }) =>
        unconverted.filter(([name]) => name === attribute).map(([, tally]) => tally),
      ),
    );
    if (failures.count > 0)
      notices.push(
        `\`types\` could not convert ${some(failures.count, "value")} of ${quote(attribute)}, now null: ${examples(failures)}.`,
      );
  }
  const badIds = mergeTallies(reports.map((report) => report.badIds));
  if (badIds.count > 0)
    notices.push(
      `${some(badIds.count, "value")} of ${quote(options.idFrom)} could not become an id, which is a whole number from 0 to 2^53 - 1: ${examples(badIds)}.`,
    );
  if (
    total(reports, ({ filter }) => filter?.features ?? 0) > 0 &&
    total(reports, ({ filter }) => filter?.passed ?? 0) === 0
  )
    notices.push('No feature passed the filter. Mind that a number never equals text: 1 is not "1".');
  return notices.map((notice) => `Layer ${quote(layer)}: ${notice}`);
}

/** Names in the options that no source had. */
function absentAttributes(options: ShapeOptions, reports: ShapeReport[]): string[] {
  const foundKeys = (join: number) => reports.some(({ joins }) => joins[join].keyless < joins[join].features);
  const uses: [option: string, names: string[], step: keyof ShapeReport["names"]][] = [
    ["rename", Object.keys(options.rename ?? {}), "read"],
    ["join.on", joinsOf(options).flatMap(({ on }, at) => (foundKeys(at) ? [] : on)), "joined"],
    ["types", Object.keys(options.types ?? {}), "joined"],
    ["filter", reports[0].filter?.attributes ?? [], "joined"],
    ["idFrom", options.idFrom === undefined ? [] : [options.idFrom], "shaped"],
    ["keep", options.keep ?? [], "shaped"],
    ["drop", options.drop ?? [], "shaped"],
  ];
  const newNames = new Map(Object.entries(options.rename ?? {}));
  return uses.flatMap(([option, names, step]) => {
    const present = new Set(reports.flatMap((report) => report.names[step]));
    return names
      .filter((name) => !present.has(name))
      .map((name) => {
        const renamed = step === "read" ? undefined : newNames.get(name);
        const nearest = suggest(name, present);
        const hint = renamed
          ? ` Use its new name, ${quote(renamed)}.`
          : nearest
            ? ` Did you mean ${quote(nearest)}?`
            : "";
        return `\`${option}\` names ${quote(name)}, which no feature has.${hint}`;
      });
  });
}

function judgeJoin({ table, on }: JoinOptions, reports: JoinReport[]): string[] {
  const notices = reports[0].notices.map((notice) => `${table}: ${notice}`);
  const features = total(reports, (report) => report.features);
  const unmatched = mergeTallies(reports.map((report) => report.unmatched));
  const nearMiss = reports.find((report) => report.nearMiss)?.nearMiss;
  const { count: unusedCount, examples: unusedKeys } = unusedRows(reports);
  if (unmatched.count > 0) {
    const remedy = nearMiss
      ? ` The features have ${quote(nearMiss[0])} where the table has ${quote(nearMiss[1])}: set \`match: "loose"\` in the join to match ${figure(total(reports, (report) => report.nearMisses))} more.`
      : unmatched.count === features
        ? " Check that `on` and `key` name the same kind of code."
        : "";
    notices.push(
      `${figure(unmatched.count)} of ${some(features, "feature")} found no row in ${table} by ${quote(on)}: ${examples(unmatched)}.${remedy}`,
    );
  }
  const keyless = total(reports, (report) => report.keyless);
  if (keyless > 0)
    notices.push(
      `${figure(keyless)} of ${some(features, "feature")} had no ${quote(on)} to join ${table} by.${keyless === features && on !== "id" ? ' `on: "id"` joins by their own ids.' : ""}`,
    );
  if (unusedCount > 0)
    notices.push(
      `${figure(unusedCount)} of ${some(reports[0].tableRows, "key")} in ${table} matched no feature${unusedKeys.length > 0 ? `: ${examples({ examples: unusedKeys })}` : ""}.`,
    );
  const { repeated } = reports[0];
  if (repeated.count > 0)
    notices.push(
      `${some(repeated.count, "row")} of ${table} repeated a key, whose first row was used: ${examples(repeated)}.`,
    );
  const replaced = [...new Set(reports.flatMap((report) => report.replaced))];
  if (replaced.length > 0)
    notices.push(
      `${table} replaced the features' own ${examples({ examples: replaced })}. Set \`prefix\` in the join to keep both.`,
    );
  return notices;
}

function unusedRows(reports: JoinReport[]): Tally {
  const [{ tableRows }] = reports;
  const used = new Uint8Array(Math.ceil(tableRows / 8));
  for (const report of reports) Buffer.from(report.used, "base64").forEach((byte, at) => (used[at] |= byte));
  const isUnused = (bit: number) => !(used[bit >> 3] & (1 << (bit & 7)));
  let count = 0;
  for (let bit = 0; bit < tableRows; bit++) if (isUnused(bit)) count++;
  const keys = reports.flatMap(({ unused }) => unused.filter(([bit]) => isUnused(bit)).map(([, key]) => key));
  return mergeTallies([{ count, examples: keys }]);
}
