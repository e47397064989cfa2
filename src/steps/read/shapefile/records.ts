import { TilestageError } from "../../../core/errors.js";
import { type NamedFile, readRange, viewOf } from "../files.js";

export const HEADER_BYTES = 100;
/** An entry of the index and the header of a record are each two big-endian counts of 16-bit words. */
export const ENTRY_BYTES = 8;

export function damaged(file: NamedFile, problem: string, record?: number): TilestageError {
  const place = record === undefined ? undefined : `record ${record + 1}`;
  const remedy = "Download or export the shapefile again.";
  return new TilestageError("input", { file: file.label, place, problem, remedy });
}

/** Where records `first` up to `end` lie in the .shp: for each, its offset and then the length of its content. */
export function readEntries(shx: NamedFile, first: number, end: number): Float64Array {
  const view = viewOf(readRange(shx.path, HEADER_BYTES + first * ENTRY_BYTES, HEADER_BYTES + end * ENTRY_BYTES));
  const entries = new Float64Array(2 * (end - first));
  for (let index = 0; index < entries.length; index++) entries[index] = 2 * view.getUint32(4 * index);
  return entries;
}

/** Whether the header at `at` bears out the index, by its length or by its number, which a few writers count from 0. */
export function isRecord(view: DataView, at: number, length: number, record: number): boolean {
  const [number, own] = [view.getUint32(at), 2 * view.getUint32(at + 4)];
  return own === length || number === record + 1 || (number === record && own > 0);
}
