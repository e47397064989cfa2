import type { Column, ColumnType, Value } from "../../core/features/batch.js";

/** A column with the narrowest type that holds its values. It has none while they are all null and none is declared. */
export interface TypedColumn {
  name: string;
  type?: ColumnType;
}

/** The type that holds the values of both. */
export function widen(a: ColumnType | undefined, b: ColumnType | undefined): ColumnType | undefined {
  if (!a || !b || a === b) return a ?? b;
  const pair = [a, b].sort().join();
  return pair === "integer,real" ? "real" : pair === "date,datetime" ? "datetime" : "text";
}

export function typeOfColumn({ type: declared, values }: Column): ColumnType | undefined {
  let type = declared;
  for (let at = 0; at < values.length && type !== "text"; at++) {
    const value = values[at];
    if (value !== undefined) type = widen(type, typeOfValue(value, declared));
  }
  return type;
}

function typeOfValue(value: Value, declared: ColumnType | undefined): ColumnType {
  if (typeof value === "boolean") return "boolean";
  if (typeof value === "number") return Number.isSafeInteger(value) ? "integer" : "real";
  // Integers past 2^53 are exact text in a batch.
  if (declared === "integer")
    return /^-?\d+$/.test(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value) ? declared : "text";
  if (declared !== "date" && declared !== "datetime") return "text";
  if (!/^\d{4}-\d\d-\d\d/.test(value) || Number.isNaN(instantOf(value))) return "text";
  return value.length === 10 ? "date" : "datetime";
}

const DATE = /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:Z|([-+]\d\d):?(\d\d)?)?)?$/;

/** Milliseconds since 1970 for a date that starts with its year, else NaN. A time without a zone is in UTC. */
export function instantOf(text: string): number {
  const match = DATE.exec(text);
  if (!match) return NaN;
  const [year, month, day, hour, minute, second, zoneHours, zoneMinutes] = match
    .slice(1)
    .map((part) => Number(part ?? 0));
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1) return NaN;
  const offset = 60 * zoneHours + (match[7]?.startsWith("-") ? -zoneMinutes : zoneMinutes);
  return date.getTime() + 60_000 * (60 * hour + minute - offset) + Math.round(1000 * second);
}

/** Adds columns to a list, widening those that it has. Gives each one's place in the list. */
export function mergeColumns(list: TypedColumn[], columns: TypedColumn[]): number[] {
  const places = new Map(list.map(({ name }, place) => [name, place]));
  return columns.map(({ name, type }) => {
    const place = places.get(name) ?? list.push({ name }) - 1;
    list[place].type = widen(list[place].type, type);
    return place;
  });
}
