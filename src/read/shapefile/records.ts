import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { TilestageError } from "../../errors.js";
import { type NamedFile, readableSize, readRange, scratchFolder } from "../files.js";
import { featureTooLarge, MAX_FEATURE_BYTES } from "../limits.js";
import { readHead } from "../sniff.js";

const FILE_CODE = 9994;
const HEADER_BYTES = 100;
/** An entry of the index and the header of a record are each two big-endian counts of 16-bit words. */
const ENTRY_BYTES = 8;
const ENTRIES_AT_ONCE = 1 << 15;
const WINDOW_BYTES = 1 << 18;

export function damaged(file: NamedFile, problem: string, record?: number): TilestageError {
  const place = record === undefined ? undefined : `record ${record + 1}`;
  const remedy = /\.shx$/i.test(file.path)
    ? "Delete the .shx, which is only an index, or download or export the shapefile again."
    : "Download or export the shapefile again.";
  return new TilestageError("input", { file: file.label, place, problem, remedy });
}

/** The length that a .shp or .shx gives itself, once it is known to be there. */
export function checkedLength(file: NamedFile): number {
  const { bytes } = readHead(file);
  if (bytes.length >= 4 && bytes.readInt32BE(0) !== FILE_CODE) throw damaged(file, "This is not a shapefile.");
  if (bytes.length < HEADER_BYTES) throw damaged(file, "The file ends inside its header, so it was cut short.");
  const [size, length] = [readableSize(file), 2 * bytes.readUInt32BE(24)];
  if (length > size) throw damaged(file, `The file ends at byte ${size}, but its header gives a length of ${length}.`);
  if (length < HEADER_BYTES) throw damaged(file, `The header gives a length of ${length} bytes, which is too few.`);
  return length;
}

export function countEntries(shx: NamedFile): number {
  return Math.floor((checkedLength(shx) - HEADER_BYTES) / ENTRY_BYTES);
}

/** Where records `first` up to `end` lie in the .shp: for each, its offset and then the length of its content. */
export function readEntries(shx: NamedFile, first: number, end: number): Float64Array {
  const bytes = readRange(shx.path, HEADER_BYTES + first * ENTRY_BYTES, HEADER_BYTES + end * ENTRY_BYTES);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const entries = new Float64Array(2 * (end - first));
  for (let index = 0; index < entries.length; index++) entries[index] = 2 * view.getUint32(4 * index);
  return entries;
}

/** The first record of each part, and then the count. Every entry is checked on the way. */
export function splitRecords(shp: NamedFile, shx: NamedFile, partBytes: number, attributeBytes: number): number[] {
  const [shpLength, count] = [checkedLength(shp), countEntries(shx)];
  const cuts = [0];
  let [bytes, total] = [0, HEADER_BYTES];
  for (let first = 0; first < count; first += ENTRIES_AT_ONCE) {
    const entries = readEntries(shx, first, Math.min(count, first + ENTRIES_AT_ONCE));
    for (let index = 0; index < entries.length; index += 2) {
      const record = first + index / 2;
      const [offset, length] = [entries[index], entries[index + 1]];
      total += length;
      if (length > 0 && (offset < HEADER_BYTES || offset + ENTRY_BYTES + length > shpLength || total > shpLength)) {
        throw damaged(
          shx,
          `The index gives a place or length that the ${shpLength} bytes of the .shp cannot hold.`,
          record,
        );
      }
      if (length > MAX_FEATURE_BYTES) throw featureTooLarge(shp.label, `record ${record + 1}`);
      if (bytes >= partBytes) [cuts[cuts.length], bytes] = [record, 0];
      bytes += ENTRY_BYTES + length + attributeBytes;
    }
  }
  return [...cuts, count];
}

/** Makes the missing .shx, by walking from record to record. */
export function rebuildIndex(shp: NamedFile, scratch: string): NamedFile {
  const shpLength = checkedLength(shp);
  const window = new RecordWindow(shp);
  const words: number[] = [];
  for (let offset = HEADER_BYTES; offset < shpLength;) {
    const fits = offset + ENTRY_BYTES <= shpLength;
    const at = fits ? window.seek(offset, ENTRY_BYTES) : 0;
    const length = fits ? 2 * window.view.getUint32(at + 4) : Infinity;
    if (offset + ENTRY_BYTES + length > shpLength) {
      throw damaged(shp, "The record's length reaches past the end of the file.", words.length / 2);
    }
    words.push(offset / 2, length / 2);
    offset += ENTRY_BYTES + length;
  }
  const index = Buffer.alloc(HEADER_BYTES + 4 * words.length);
  index.writeInt32BE(FILE_CODE, 0);
  index.writeUInt32BE(index.length / 2, 24);
  words.forEach((word, at) => index.writeUInt32BE(word, HEADER_BYTES + 4 * at));
  const path = join(scratchFolder(scratch), "index");
  writeFileSync(path, index);
  return { path, label: shp.label };
}

/** A moving view of a .shp. Records mostly follow one another, but an edited file may have them in any order. */
export class RecordWindow {
  view = new DataView<ArrayBufferLike>(new ArrayBuffer(0));
  private readonly file: NamedFile;
  private start = 0;

  constructor(file: NamedFile) {
    this.file = file;
  }

  /** Brings these bytes into `view`, and gives where they start in it. */
  seek(offset: number, length: number): number {
    const ahead = offset - this.start;
    if (ahead >= 0 && ahead + length <= this.view.byteLength) return ahead;
    const inOrder = ahead >= 0 && ahead <= this.view.byteLength + WINDOW_BYTES;
    const bytes = readRange(this.file.path, offset, offset + Math.max(length, inOrder ? WINDOW_BYTES : 0));
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.start = offset;
    return 0;
  }

  /** As `seek`, for the content of a record, whose own header must agree with the index. */
  content(offset: number, length: number, record: number): number {
    const at = this.seek(offset, ENTRY_BYTES + length);
    const own = 2 * this.view.getUint32(at + 4);
    if (own === length) return at + ENTRY_BYTES;
    throw damaged(this.file, `The record gives its length as ${own} bytes, but the index gives ${length}.`, record);
  }
}
