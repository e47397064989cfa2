import { distance } from "fastest-levenshtein";
import type { Value } from "../../../core/features/batch.js";
import { bareKeyOf, keyOf } from "./keys.js";
import type { TableColumn } from "./rows.js";

/** What a row has in place of a place's number. */
export const [UNMATCHED, AMBIGUOUS, AGGREGATE, NAMELESS] = [-1, -2, -3, -4];

/** Which place each row of a table is about. */
export interface Placing {
  /** The column of keys, then any that it leans on. */
  by: TableColumn[];
  /** By row. */
  places: Int32Array;
  /** Values that were not matched as they are written, with the names of their places. */
  readAs: [value: string, name: string][];
  /** The name most like a value that matched none. */
  nearest(value: Value): string | undefined;
}

/** What the config says of a table's places. */
export interface Wishes {
  /** A set of boundaries, perhaps with one parent as in `provinces:DE`, or a layer. */
  name?: string;
  key?: string;
  on?: string;
  aliases?: Record<string, string>;
}

export function aliasing({ aliases = {} }: Wishes): (value: Value) => Value {
  const byKey = new Map(Object.entries(aliases).map(([from, to]) => [keyOf(from), to]));
  return byKey.size === 0 ? (value) => value : (value) => byKey.get(keyOf(value)) ?? value;
}

/** One way to write a place's `name`, whole and without words such as "County". */
export interface Spelling {
  whole: string;
  key: string;
  name: string;
}

export const spell = (text: string, name = text): Spelling => ({ whole: keyOf(text), key: bareKeyOf(text), name });

/** The name whose spellings come nearest to a value, unless even that one is mostly different. */
export function nearestName(value: Value, spellings: Spelling[]): string | undefined {
  const { whole: inFull, key: typed } = spell(String(value));
  if (!/\p{L}{3}/u.test(typed)) return undefined;
  let [nearest, least]: [string | undefined, number] = [undefined, Math.round(typed.length / 3) + 1];
  for (const { whole, key, name } of spellings) {
    if (inFull !== typed && distance(inFull, whole) === 1) return name;
    const holdsOther = Math.min(key.length, typed.length) >= 5 && (typed.includes(key) || key.startsWith(typed));
    const edits = Math.min(distance(typed, key), holdsOther ? Math.min(3, Math.floor(typed.length / 3)) : Infinity);
    if (edits < least) [nearest, least] = [name, edits];
  }
  return nearest;
}

/** Gives each row what `judge` makes of its cell, and of its cell in a second column. Each pair is judged once. */
export function judgeRows(
  count: number,
  [first, second]: TableColumn[],
  judge: (value: Value, other: Value | undefined) => number,
): Int32Array {
  const known = new Map<number, Map<number, number>>();
  const places = new Int32Array(count).fill(NAMELESS);
  for (let row = 0; row < count; row++) {
    const [cell, other] = [first.cells[row], second ? second.cells[row] : 0];
    if (Number.isNaN(cell)) continue;
    let verdicts = known.get(other);
    if (!verdicts) known.set(other, (verdicts = new Map()));
    let place = verdicts.get(cell);
    if (place === undefined) verdicts.set(cell, (place = judge(first.valueOf(cell)!, second?.valueOf(other))));
    places[row] = place;
  }
  return places;
}
