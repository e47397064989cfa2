import type { Column, ColumnType, FeatureBatch, Value } from "../../../core/features/batch.js";
import type { Conversion } from "./options.js";
import { note, type Tally } from "./report.js";

/** Columns that come to share a name are merged: the first that has a value gives it. */
export function renameColumns(batch: FeatureBatch, newNames: Map<string, string>, clashes: Tally): FeatureBatch {
  const columns = new Map<string, Column>();
  for (const column of batch.columns) {
    const name = newNames.get(column.name) ?? column.name;
    const earlier = columns.get(name);
    if (!earlier) {
      columns.set(name, { ...column, name });
      continue;
    }
    const values = Array.from({ length: batch.count }, (_, feature) => {
      const [first, second] = [earlier.values[feature], column.values[feature]];
      if (first !== undefined && second !== undefined && first !== second) note(clashes, name);
      return first ?? second;
    });
    columns.set(name, { name, type: earlier.type === column.type ? column.type : undefined, values });
  }
  return { ...batch, columns: [...columns.values()] };
}

const COLUMN_TYPES: Record<Conversion["type"], ColumnType> = {
  string: "text",
  number: "real",
  integer: "integer",
  boolean: "boolean",
};

/** A value that cannot be converted becomes null, and is counted. */
export function convertColumn(
  batch: FeatureBatch,
  name: string,
  conversion: Conversion,
  failures: Tally,
): FeatureBatch {
  function convertValue(value: Value | undefined): Value | undefined {
    if (value === undefined) return undefined;
    const converted = convert(value, conversion);
    if (converted === undefined && String(value).trim() !== "") note(failures, value);
    return converted;
  }
  const columns = batch.columns.map((column) =>
    column.name === name
      ? { name, type: COLUMN_TYPES[conversion.type], values: column.values.map(convertValue) }
      : column,
  );
  return { ...batch, columns };
}

/** Digits, perhaps grouped in threes by commas, with a fraction and an exponent. */
const NUMBER = /^[+-]?(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

function convert(value: Value, { type, pad, loose }: Conversion): Value | undefined {
  if (type === "string") return pad && /^\d+$/.test(String(value)) ? String(value).padStart(pad, "0") : String(value);
  if (type === "boolean") return loose ? !["", "0", "false", "null"].includes(String(value)) : toBoolean(value);
  const number = loose ? Number.parseFloat(String(value)) || 0 : toNumber(value);
  if (!Number.isFinite(number)) return undefined;
  if (type === "number") return number;
  const rounded = Math.sign(number) * Math.round(Math.abs(number)) + 0;
  return loose || Number.isSafeInteger(rounded) ? rounded : undefined;
}

function toNumber(value: Value): number {
  if (typeof value !== "string") return Number(value);
  return NUMBER.test(value.trim()) ? Number(value.replaceAll(",", "")) : NaN;
}

function toBoolean(value: Value): boolean | undefined {
  if (typeof value !== "string") return Boolean(value);
  if (/^(true|t|yes|y|1)$/i.test(value.trim())) return true;
  return /^(false|f|no|n|0)$/i.test(value.trim()) ? false : undefined;
}

/** A feature whose value cannot be an id keeps the id that it had. */
export function takeIds(batch: FeatureBatch, attribute: string, failures: Tally): FeatureBatch {
  const column = batch.columns.find(({ name }) => name === attribute);
  if (!column) return batch;
  const ids = batch.ids.slice();
  for (let feature = 0; feature < batch.count; feature++) {
    const value = column.values[feature];
    if (value === undefined) continue;
    const id = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
    if (typeof id === "number" && Number.isSafeInteger(id) && id >= 0) ids[feature] = id;
    else note(failures, value);
  }
  return { ...batch, ids };
}
