import { isAscii, isUtf8 } from "node:buffer";
import type { ColumnType } from "../../../core/features/batch.js";
import { WordSample } from "../code-pages/guess.js";
import { type DbfField, type DbfLayout, DELETED, recordChunks, valueEnd, valueStart } from "./dbf-layout.js";

/** What only the whole table can tell. */
export interface DbfSurvey {
  deleted: number;
  text: "ascii" | "utf-8" | "other";
  /** By field. Undefined for kinds that are not read. */
  types: (ColumnType | undefined)[];
}

const TYPES: Record<string, ColumnType> = { C: "text", N: "real", F: "real", L: "boolean", D: "date", I: "integer" };

const MOST_SAMPLED_VALUES = 20_000;

export function surveyDbf(layout: DbfLayout): DbfSurvey {
  const { fields, recordLength } = layout;
  const isWhole = (field: DbfField) => TYPES[field.kind] === "real" && field.decimals === 0;
  const types = fields.map((field): ColumnType | undefined => {
    if (field.kind === "I" && field.length !== 4) return undefined;
    return isWhole(field) ? "integer" : TYPES[field.kind];
  });
  const wholeFields = [...fields.keys()].filter((index) => isWhole(fields[index]));
  const textFields = fields.filter((field) => field.kind === "C");
  const seen = { utf8: false, cut: false, other: false };
  const look = (value: Buffer, fillsField: boolean) => {
    if (isAscii(value)) return;
    if (isUtf8(value)) seen.utf8 = true;
    else if (fillsField && isUtf8(withoutLastCharacter(value))) {
      seen.cut = true;
      seen.utf8 ||= !isAscii(withoutLastCharacter(value));
    } else seen.other = true;
  };
  for (const { name } of fields) look(Buffer.from(name, "latin1"), name.length >= 10);

  let deleted = 0;
  for (const { bytes, count } of recordChunks(layout, 0, layout.recordCount)) {
    const settled = seen.other || isAscii(bytes) || (seen.utf8 && isUtf8(bytes));
    for (let record = 0; record < count * recordLength; record += recordLength) {
      if (bytes[record] === DELETED) {
        deleted++;
        continue;
      }
      for (const index of wholeFields) {
        const start = record + fields[index].offset;
        if (types[index] !== "text")
          types[index] = wholeType(bytes, start, start + fields[index].length) ?? types[index];
      }
      if (settled || seen.other) continue;
      for (const { offset, length } of textFields) {
        const start = record + offset;
        const end = valueEnd(bytes, start, start + length);
        if (isPlainAscii(bytes, start, end)) continue;
        const value = textBytes(bytes, start, end);
        look(value, value.length === length);
      }
    }
  }
  // Writers cut long UTF-8 values in mid-character, but a Latin-1 "Café" looks just the same.
  const text = seen.other || (seen.cut && !seen.utf8) ? "other" : seen.utf8 ? "utf-8" : "ascii";
  return { deleted, text, types };
}

/** Words from the columns' names and the first texts that are not ASCII. */
export function sampleWords(layout: DbfLayout): Set<string> {
  const { fields, recordLength } = layout;
  const textFields = fields.filter((field) => field.kind === "C");
  const sample = new WordSample();
  for (const { name } of fields) sample.add(Buffer.from(name, "latin1"));
  let left = MOST_SAMPLED_VALUES;
  for (const { bytes, count } of recordChunks(layout, 0, layout.recordCount)) {
    if (isAscii(bytes)) continue;
    for (let record = 0; record < count * recordLength; record += recordLength) {
      for (const { offset, length } of bytes[record] === DELETED ? [] : textFields) {
        const [start, end] = [record + offset, record + offset + length];
        if (isPlainAscii(bytes, start, end) || isAscii(textBytes(bytes, start, end))) continue;
        sample.add(textBytes(bytes, start, end));
        if (sample.full || --left === 0) return sample.words;
      }
    }
  }
  return sample.words;
}

/** The type that a column declared as whole numbers needs for this value, if `integer` will not do. */
function wholeType(bytes: Buffer, fieldStart: number, fieldEnd: number): ColumnType | undefined {
  const end = valueEnd(bytes, fieldStart, fieldEnd);
  const start = valueStart(bytes, fieldStart, end);
  let at = start;
  while (at < end && ((bytes[at] >= 0x30 && bytes[at] <= 0x39) || bytes[at] === 0x2d || bytes[at] === 0x2a)) at++;
  if (at === end && end - start < 16) return undefined;
  const text = bytes.toString("latin1", start, end);
  const value = Number(text.replace(",", "."));
  if (Number.isNaN(value) || Number.isSafeInteger(value)) return undefined;
  return at === end ? "text" : "real";
}

/** Whether there is neither a zero byte nor one past ASCII. */
export function isPlainAscii(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] >= 0x80 || bytes[at] === 0) return false;
  return true;
}

/** Some writers end a text with a zero byte, and leave whatever was in memory after it. */
export function textBytes(bytes: Buffer, start: number, end: number): Buffer {
  const zero = bytes.subarray(start, end).indexOf(0);
  return bytes.subarray(start, zero < 0 ? end : valueEnd(bytes, start, start + zero));
}

function withoutLastCharacter(value: Buffer): Buffer {
  let end = value.length - 1;
  while (end > 0 && end > value.length - 3 && (value[end] & 0xc0) === 0x80) end--;
  return value[end] >= 0xc2 ? value.subarray(0, end) : value;
}
