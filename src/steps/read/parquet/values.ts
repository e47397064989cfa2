import type { ParquetParsers, SchemaTree } from "hyparquet";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import type { ColumnType, Value } from "../../../core/features/batch.js";
import { jsonText, toValue } from "../../../core/features/values.js";
import { fromFloat32 } from "../typed-values.js";

const DIGITS = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** ISO text for a count of units since 1970, where a unit is 10^-digits seconds. Nothing for "infinity" and the like. */
function instant(units: bigint, digits: number): string | undefined {
  const perSecond = 10n ** BigInt(digits);
  const fraction = ((units % perSecond) + perSecond) % perSecond;
  const date = new Date(1000 * Number((units - fraction) / perSecond));
  if (Number.isNaN(date.getTime())) return undefined;
  const decimals = String(fraction)
    .padStart(digits, "0")
    .replace(/(000)+$/, "");
  return `${date.toISOString().slice(0, -5)}${decimals && `.${decimals}`}Z`;
}

/** Times keep all their digits, geometry stays WKB, and JSON stays text, whose big integers parsing would round. */
export const PARSERS: ParquetParsers = {
  ...DEFAULT_PARSERS,
  timestampFromMilliseconds: (units) => instant(units, DIGITS.MILLIS),
  timestampFromMicroseconds: (units) => instant(units, DIGITS.MICROS),
  timestampFromNanoseconds: (units) => instant(units, DIGITS.NANOS),
  dateFromDays: (days) => instant(86_400n * BigInt(days), 0)?.split("T")[0],
  jsonFromBytes: (bytes) => bytes && decoder.decode(bytes),
  geometryFromBytes: (bytes) => bytes,
  geographyFromBytes: (bytes) => bytes,
};

/** A whole decimal arrives as it is stored: a big-endian integer. */
export function toInteger(stored: unknown): unknown {
  if (!(stored instanceof Uint8Array)) return stored;
  return BigInt.asIntN(8 * stored.length, BigInt(`0x0${Buffer.from(stored).toString("hex")}`));
}

/** How a top-level column's values are read. Nothing for binary data. `exact` integers become text. */
export function columnReader(
  column: SchemaTree,
  exact: boolean,
): { type: ColumnType; read(value: unknown): Value | undefined } | undefined {
  const { type, converted_type: older = "", logical_type: logical, repetition_type: repetition } = column.element;
  const as = (columnType: ColumnType, read = toValue) => ({ type: columnType, read });
  if (column.children.length > 0 || repetition === "REPEATED") return as("text", (value) => jsonText(value));
  if (type === "BOOLEAN") return as("boolean");
  if (older === "DATE") return as("date");
  if (logical?.type === "TIMESTAMP" && !logical.isAdjustedToUTC)
    return as("datetime", (text) => String(text).slice(0, -1));
  if (logical?.type === "TIMESTAMP" || older.startsWith("TIMESTAMP") || type === "INT96") return as("datetime");
  if (logical?.type === "TIME" || older.startsWith("TIME")) {
    const digits = DIGITS[logical?.type === "TIME" ? logical.unit : older === "TIME_MILLIS" ? "MILLIS" : "MICROS"];
    return as("text", (units) => instant(BigInt(units as number), digits)?.slice(11, -1));
  }
  if (older === "DECIMAL") return as(column.element.scale ? "real" : "integer");
  if (type === "FLOAT") return as("real", (value) => fromFloat32(value as number));
  if (type === "DOUBLE" || logical?.type === "FLOAT16") return as("real");
  if (type === "INT32" || type === "INT64" || logical?.type === "DECIMAL") {
    return as("integer", (value) => (exact ? String : Number)(toInteger(value)));
  }
  return older === "UTF8" || older === "JSON" || logical?.type === "STRING" || logical?.type === "UUID"
    ? as("text")
    : undefined;
}
