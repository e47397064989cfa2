import { type NamedFile, readInto, readRange } from "../files.js";
import { readHead } from "../sniff.js";
import { damaged } from "./records.js";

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
  const { bytes, size } = readHead(file);
  if (bytes.length < DESCRIPTOR_BYTES) throw damaged(file, "The file ends inside its header, so it was cut short.");
  const recordCount = bytes.readUInt32LE(4);
  const headerLength = bytes.readUInt16LE(8);
  const recordLength = bytes.readUInt16LE(10);
  if (headerLength < DESCRIPTOR_BYTES || recordLength === 0) throw damaged(file, "This is not a dBASE table.");

  const needed = headerLength + recordCount * recordLength;
  if (size < needed) {
    const problem = `The file ends at byte ${size}, but its header promises ${recordCount} records, to byte ${needed}.`;
    throw damaged(file, problem);
  }
  // Several whole records more than the count mean that the count or the record length is wrong.
  const after = readRange(file.path, needed, needed + 1)[0];
  if (size - needed > 2 * recordLength && after !== END_OF_FILE && after !== 0) {
    throw damaged(
      file,
      `The header promises ${recordCount} records of ${recordLength} bytes, but the file holds more.`,
    );
  }

  const wide = readFields(bytes, headerLength, true);
  const { fields, offset } = wide.offset === recordLength ? wide : readFields(bytes, headerLength, false);
  // Some writers pad each record. More than a byte must be blank, or else a column's length is wrong.
  const padding = readRange(file.path, headerLength + Math.min(offset, recordLength), headerLength + recordLength);
  if (offset > recordLength || (padding.length > 1 && valueEnd(padding, 0, padding.length) > 0)) {
    const problem = `The columns' lengths add up to ${offset} bytes, but the header says that a record has ${recordLength}.`;
    throw damaged(file, problem);
  }
  return { ...file, recordCount, headerLength, recordLength, languageByte: bytes[29], fields };
}

/**
 * The fields, and the offset at which the last one ends. With `wideText`, the high byte of a text's length is where
 * numbers keep their decimals, as Clipper and FoxPro have it.
 */
function readFields(header: Buffer, headerLength: number, wideText: boolean): { fields: DbfField[]; offset: number } {
  const fields: DbfField[] = [];
  const last = headerLength - DESCRIPTOR_BYTES;
  let offset = 1;
  for (let at = DESCRIPTOR_BYTES; at <= last && header[at] !== END_OF_FIELDS; at += DESCRIPTOR_BYTES) {
    const name = header.toString("latin1", at, at + 11).split("\0")[0];
    const kind = String.fromCharCode(header[at + 11]).toUpperCase();
    const decimals = header[at + 17];
    const length = header[at + 16] + (wideText && kind === "C" ? 256 * decimals : 0);
    fields.push({ name, kind, offset, length, decimals });
    offset += length;
  }
  return { fields, offset };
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
