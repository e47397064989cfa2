import { TilestageError } from "../../../core/errors.js";
import { type NamedFile, readableSize, readInto, readRange } from "../files.js";
import { readHead } from "../sniff.js";

export interface DbfField {
  /** The name's bytes, one character each, until the encoding is known. */
  name: string;
  /** dBASE's letter: C text, N or F number, L logical, D date, I binary integer. */
  kind: string;
  offset: number;
  length: number;
  decimals: number;
}

export interface DbfLayout extends NamedFile {
  recordCount: number;
  headerLength: number;
  recordLength: number;
  languageByte: number;
  fields: DbfField[];
}

export const DELETED = 0x2a;
const DESCRIPTOR_BYTES = 32;
const END_OF_FIELDS = 0x0d;
const END_OF_FILE = 0x1a;
const CHUNK_BYTES = 1 << 20;

export function readDbfLayout(file: NamedFile): DbfLayout {
  const { bytes } = readHead(file);
  const damaged = (problem: string) =>
    new TilestageError("input", { file: file.label, problem, remedy: "Download or export the shapefile again." });
  if (bytes.length < DESCRIPTOR_BYTES) throw damaged("The file ends inside its header, so it was cut short.");
  const [recordCount, headerLength, recordLength] = [
    bytes.readUInt32LE(4),
    bytes.readUInt16LE(8),
    bytes.readUInt16LE(10),
  ];
  if (headerLength < DESCRIPTOR_BYTES || recordLength === 0) throw damaged("This is not a dBASE table.");

  const size = readableSize(file);
  const needed = headerLength + recordCount * recordLength;
  if (size < needed) {
    throw damaged(`The file ends at byte ${size}, but its header promises ${recordCount} records, to byte ${needed}.`);
  }
  // Several whole records more than the count mean that the count or the record length is wrong.
  const after = readRange(file.path, needed, needed + 1)[0];
  if (size - needed > 2 * recordLength && after !== END_OF_FILE && after !== 0) {
    throw damaged(`The header promises ${recordCount} records of ${recordLength} bytes, but the file holds more.`);
  }

  const fields: DbfField[] = [];
  let offset = 1;
  for (
    let at = DESCRIPTOR_BYTES;
    at + DESCRIPTOR_BYTES <= headerLength && bytes[at] !== END_OF_FIELDS;
    at += DESCRIPTOR_BYTES
  ) {
    const name = bytes.toString("latin1", at, at + 11).split("\0")[0];
    const kind = String.fromCharCode(bytes[at + 11]).toUpperCase();
    fields.push({ name, kind, offset, length: bytes[at + 16], decimals: bytes[at + 17] });
    offset += bytes[at + 16];
  }
  if (offset < recordLength) offset = widenTextFields(fields, recordLength) ?? offset;
  // Some writers pad each record. More than a byte must be blank, or else a column's length is wrong.
  const padding = readRange(file.path, headerLength + Math.min(offset, recordLength), headerLength + recordLength);
  if (offset > recordLength || (padding.length > 1 && valueEnd(padding, 0, padding.length) > 0)) {
    throw damaged(
      `The columns' lengths add up to ${offset} bytes, but the header says that a record has ${recordLength}.`,
    );
  }
  return { ...file, recordCount, headerLength, recordLength, languageByte: bytes[29], fields };
}

/** Clipper and FoxPro keep the high byte of a long text's length where numbers keep their decimals. */
function widenTextFields(fields: DbfField[], recordLength: number): number | undefined {
  const wide = (field: DbfField) => field.length + (field.kind === "C" ? 256 * field.decimals : 0);
  if (fields.reduce((sum, field) => sum + wide(field), 1) !== recordLength) return undefined;
  let offset = 1;
  for (const field of fields) {
    Object.assign(field, { offset, length: wide(field) });
    offset += field.length;
  }
  return offset;
}

/** Records `first` up to `end`, a chunk at a time. Each chunk has one spare byte after its last record. */
export function* recordChunks(
  layout: DbfLayout,
  first: number,
  end: number,
): Iterable<{ bytes: Buffer; count: number }> {
  const { path, headerLength, recordLength } = layout;
  const perChunk = Math.ceil(CHUNK_BYTES / recordLength);
  for (let record = first; record < end; record += perChunk) {
    const count = Math.min(perChunk, end - record);
    const bytes = Buffer.allocUnsafe(count * recordLength + 1).fill(0, count * recordLength);
    readInto(path, bytes.subarray(0, -1), headerLength + record * recordLength);
    yield { bytes, count };
  }
}

/** Where a value starts and ends, without the spaces or zero bytes that pad it. */
export function valueStart(bytes: Buffer, start: number, end: number): number {
  while (start < end && bytes[start] === 0x20) start++;
  return start;
}

export function valueEnd(bytes: Buffer, start: number, end: number): number {
  while (end > start && (bytes[end - 1] === 0x20 || bytes[end - 1] === 0)) end--;
  return end;
}
