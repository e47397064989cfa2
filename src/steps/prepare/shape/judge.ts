import type { Value } from "../../../core/features/batch.js";
import { formatCount, plural } from "../../../core/figures.js";
import { suggest } from "../../../core/suggest.js";
import { type JoinOptions, joinsOf, type ShapeOptions } from "./options.js";
import { hasBit, type JoinReport, mergeTallies, type ShapeReport, type Tally } from "./report.js";

const quote = (value: unknown) =>
  JSON.stringify(typeof value === "string" && value.length > 60 ? `${value.slice(0, 60)}…` : value);
const list = (values: Value[]) => values.map(quote).join(", ");
const total = <T>(items: T[], count: (item: T) => number) => items.reduce((sum, item) => sum + count(item), 0);

/** What the user should know about a layer's shaping, from the reports of all its parts. */
export function judgeShaping(layer: string, options: ShapeOptions, reports: ShapeReport[]): string[] {
  if (reports.length === 0) return [];
  const notices = absentAttributes(options, reports);
  for (const [at, join] of joinsOf(options).entries()) {
    const parts = reports.map(({ joins }) => joins[at]);
    notices.push(...judgeJoin(join, parts));
  }
  const clashes = mergeTallies(reports.map(({ renameClashes }) => renameClashes));
  if (clashes.count > 0)
    notices.push(
      `\`rename\` gave ${plural(clashes.count, "feature")} two values for ${list(clashes.examples)}; the source's first was kept.`,
    );
  for (const attribute of Object.keys(options.types ?? {})) {
    const failures = mergeTallies(reports.flatMap(({ unconverted }) => unconverted[attribute] ?? []));
    if (failures.count > 0)
      notices.push(
        `\`types\` could not convert ${plural(failures.count, "value")} of ${quote(attribute)}, now null: ${list(failures.examples)}.`,
      );
  }
  const badIds = mergeTallies(reports.map((report) => report.badIds));
  if (badIds.count > 0)
    notices.push(
      `${plural(badIds.count, "value")} of ${quote(options.idFrom)} could not become an id, which is a whole number from 0 to 2^53 - 1: ${list(badIds.examples)}.`,
    );
  if (reports.some(({ filter }) => filter.features > 0) && reports.every(({ filter }) => filter.passed === 0))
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
    ["filter", reports[0].filter.attributes, "joined"],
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
        const absent = `\`${option}\` names ${quote(name)}, which no feature has.`;
        if (step !== "read" && newNames.has(name)) return `${absent} Use its new name, ${quote(newNames.get(name))}.`;
        const nearest = suggest(name, present);
        return nearest ? `${absent} Did you mean ${quote(nearest)}?` : absent;
      });
  });
}

function judgeJoin({ table, on }: JoinOptions, reports: JoinReport[]): string[] {
  const notices = reports[0].notices.map((notice) => `${table}: ${notice}`);
  const features = total(reports, (report) => report.features);
  const unmatched = mergeTallies(reports.map((report) => report.unmatched));
  const nearMiss = reports.find((report) => report.nearMiss)?.nearMiss;
  if (unmatched.count > 0) {
    let remedy = unmatched.count === features ? " Check that `on` and `key` name the same kind of code." : "";
    if (nearMiss)
      remedy = ` The features have ${quote(nearMiss[0])} where the table has ${quote(nearMiss[1])}: set \`match: "loose"\` in the join to match ${formatCount(total(reports, (report) => report.nearMisses))} more.`;
    notices.push(
      `${formatCount(unmatched.count)} of ${plural(features, "feature")} found no row in ${table} by ${quote(on)}: ${list(unmatched.examples)}.${remedy}`,
    );
  }
  const keyless = total(reports, (report) => report.keyless);
  if (keyless > 0)
    notices.push(
      `${formatCount(keyless)} of ${plural(features, "feature")} had no ${quote(on)} to join ${table} by.${keyless === features && on !== "id" ? ' `on: "id"` joins by their own ids.' : ""}`,
    );
  const unused = unusedRows(reports);
  if (unused.count > 0)
    notices.push(
      `${formatCount(unused.count)} of ${plural(reports[0].tableRows, "key")} in ${table} matched no feature${unused.examples.length > 0 ? `: ${list(unused.examples)}` : ""}.`,
    );
  const { repeated } = reports[0];
  if (repeated.count > 0)
    notices.push(
      `${plural(repeated.count, "row")} of ${table} repeated a key, whose first row was used: ${list(repeated.examples)}.`,
    );
  const replaced = [...new Set(reports.flatMap((report) => report.replaced))];
  if (replaced.length > 0)
    notices.push(`${table} replaced the features' own ${list(replaced)}. Set \`prefix\` in the join to keep both.`);
  return notices;
}

function unusedRows(reports: JoinReport[]): Tally {
  const [{ tableRows }] = reports;
  const used = new Uint8Array(Math.ceil(tableRows / 8));
  for (const report of reports) Buffer.from(report.used, "base64").forEach((byte, at) => (used[at] |= byte));
  let count = 0;
  for (let bit = 0; bit < tableRows; bit++) if (!hasBit(used, bit)) count++;
  const keys = reports.flatMap(({ unused }) => unused.filter(([bit]) => !hasBit(used, bit)).map(([, key]) => key));
  return mergeTallies([{ count, examples: keys }]);
}
