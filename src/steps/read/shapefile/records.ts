import { TilestageError } from "../../../core/errors.js";
import { type NamedFile, readRange } from "../files.js";

export const HEADER_BYTES = 100;
/** An entry of the index and the header of a record are each two big-endian counts of 16-bit words. */
export const ENTRY_BYTES = 8;
const WINDOW_BYTES = 1 << 18;

export function damaged(file: NamedFile, problem: string, record?: number): TilestageError {
  const place = record === undefined ? undefined : `record ${record + 1}`;
  const remedy = "Download or export the shapefile again.";
  return new TilestageError("input", { file: file.label, place, problem, remedy });
}

/** Where records `first` up to `end` lie in the .shp: for each, its offset and then the length of its content. */
export function readEntries(shx: NamedFile, first: number, end: number): Float64Array {
  const bytes = readRange(shx.path, HEADER_BYTES + first * ENTRY_BYTES, HEADER_BYTES + end * ENTRY_BYTES);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const entries = new Float64Array(2 * (end - first));
  for (let index = 0; index < entries.length; index++) entries[index] = 2 * view.getUint32(4 * index);
  return entries;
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

  /** As `seek`, for the content of a record. */
  content(offset: number, length: number, record: number): number {
    const at = this.seek(offset, ENTRY_BYTES + length);
    if (isRecord(this.view, at, length, record)) return at + ENTRY_BYTES;
    throw damaged(
      this.file,
      "The record is not where the index says: neither its number nor its length is there.",
      record,
    );
  }
}

/** Whether the header at `at` bears out the index, by its length or by its number, which a few writers count from 0. */
export function isRecord(view: DataView, at: number, length: number, record: number): boolean {
  const [number, own] = [view.getUint32(at), 2 * view.getUint32(at + 4)];
  return own === length || number === record + 1 || (number === record && own > 0);
}
