import type { ColumnType, Value } from "../../../core/features/batch.js";
import type { Decoder } from "../encoding.js";
import type { NamedFile } from "../files.js";
import { readNumber } from "../json/number.js";
import { chooseEncoding } from "./dbf-encoding.js";
import { type DbfField, type DbfLayout, readDbfLayout, valueEnd, valueStart } from "./dbf-layout.js";
import { isPlainAscii, surveyDbf, textBytes } from "./dbf-survey.js";

export interface DbfColumn extends DbfField {
  type: ColumnType;
}

/** A shapefile's attributes, ready to be read from any record on. */
export interface DbfTable extends DbfLayout {
  encoding: string;
  fields: DbfColumn[];
}

export function openDbf(file: NamedFile, stated: { option?: string; cpg?: string }, notices: string[]): DbfTable {
  const layout = readDbfLayout(file);
  const { deleted, text, types } = surveyDbf(layout);
  const { decoder, notice } = chooseEncoding(layout, text, stated);
  if (notice) notices.push(notice);
  if (deleted > 0) notices.push(`${file.label} marks ${deleted} of its records as deleted, so they were left out.`);
  const names = new Set<string>();
  const fields = layout.fields.flatMap((field, index) => {
    const given = decodeText(decoder, Buffer.from(field.name, "latin1")).trim() || `field_${index + 1}`;
    const type = types[index];
    if (!type) {
      notices.push(`The column ${given} of ${file.label} was left out: memo and binary columns are not read.`);
      return [];
    }
    // Names cut to ten bytes often clash.
    let name = given;
    for (let copy = 2; names.has(name); copy++) name = `${given}_${copy}`;
    names.add(name);
    return { ...field, name, type };
  });
  return { ...layout, encoding: decoder.name, fields };
}

/** The value of a field in the record that starts at `record`. A blank is null. */
export function readField(bytes: Buffer, record: number, field: DbfColumn, decoder: Decoder): Value | undefined {
  const first = record + field.offset;
  if (field.kind === "I") return bytes.readInt32LE(first);
  const end = valueEnd(bytes, first, first + field.length);
  const start = valueStart(bytes, first, end);
  if (start === end) return undefined;
  if (field.kind === "C") {
    if (isPlainAscii(bytes, start, end)) return bytes.toString("latin1", start, end);
    return decodeText(decoder, textBytes(bytes, start, end)) || undefined;
  }
  // Stars stand for a null number.
  if (bytes[start] === 0x2a) return undefined;
  if (field.type === "integer" || field.type === "real") return parseNumber(bytes, start, end);
  const text = bytes.toString("latin1", start, end);
  if (field.type === "boolean") return /^[ty1]/i.test(text) ? true : /^[fn0]/i.test(text) ? false : undefined;
  if (field.type === "date") return /^0+$/.test(text) ? undefined : text.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  return text;
}

/** A character that the writer cut in two is dropped. */
function decodeText(decoder: Decoder, bytes: Buffer): string {
  const text = decoder.decode(bytes);
  return text.endsWith("\ufffd") ? text.slice(0, -1) : text;
}

const number = new Float64Array(1);

function parseNumber(bytes: Buffer, start: number, end: number): number {
  // The next field may start with digits too.
  const following = bytes[end];
  bytes[end] = 0;
  const stop = readNumber(bytes, start, number, 0);
  bytes[end] = following;
  return stop === end ? number[0] : Number(bytes.toString("latin1", start, end).replace(",", "."));
}
