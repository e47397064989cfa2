import { formatCount, listSome, plural } from "../figures.js";
import type { SourceLedger } from "./types.js";

const quote = (text: string) => JSON.stringify(text);

/** What a table was matched to, then its values that need a look, as sentences with up to `most` values each. */
export function describeMatch({ match, kept, read, layer }: SourceLedger, most: number): string[] {
  if (!match) return [];
  const { boundaries, on = [], by, places, withoutRow, unmatched, aggregates, readAs } = match;
  const attributes = on.map((name) => (name === "$id" ? "their ids" : quote(name))).join(" and ");
  const target = boundaries
    ? `the boundaries ${quote(boundaries)}`
    : `the features of ${quote(layer)}, on ${attributes}`;
  const rest = withoutRow > 0 ? `; ${formatCount(withoutRow)} more ${withoutRow === 1 ? "has" : "have"} no row` : "";
  const misses = unmatched.map(({ value, nearest, ambiguous }) => {
    const hint = ambiguous ? " (several have this name)" : nearest === undefined ? "" : ` (nearest: ${quote(nearest)})`;
    return quote(value) + hint;
  });
  const lists: [string, string[], string][] = [
    ["Unmatched", misses, " `aliases` can place them."],
    ["Read loosely", readAs.map(({ value, name }) => `${quote(value)} as ${quote(name)}`), ""],
    ["Aggregates, not drawn", aggregates.map(quote), ""],
  ];
  return [
    `${formatCount(kept)} of ${plural(read, "row")}, by ${by.map(quote).join(" and ")}, to ${target} (${plural(places, "place")}${rest}).`,
    ...lists.flatMap(([title, values, remedy]) =>
      values.length > 0 ? `${title}: ${listSome(values, most)}.${remedy}` : [],
    ),
  ];
}
