import { FileWindow, type NamedFile } from "../files.js";
import { damaged, ENTRY_BYTES, HEADER_BYTES, isRecord } from "./records.js";
import { HEAD_BYTES, shapeSizes } from "./shapes.js";

/** A .shp, with its true size and the one that its header states. */
export interface SizedFile extends NamedFile {
  size: number;
  stated: number;
}

interface Located {
  /** For each record, its offset and then the length of its content. */
  entries: number[];
  /** Whether a stated length was wrong. */
  disagrees: boolean;
  /** Whether the records' numbers run on from 0 or 1. */
  isNumbered: boolean;
}

/** What the record at `offset` says of itself. `room` is what is left of the file after its header. */
function inspect(file: SizedFile, window: FileWindow, offset: number) {
  const room = file.size - offset - ENTRY_BYTES;
  if (offset < HEADER_BYTES || room < 0) return undefined;
  const at = window.seek(offset, ENTRY_BYTES + Math.min(room, HEAD_BYTES));
  const { view } = window;
  const sizes = shapeSizes(view, at + ENTRY_BYTES, room);
  return { at, room, sizes, number: view.getUint32(at), own: 2 * view.getUint32(at + 4) };
}

/**
 * The length to read a record by: the first stated one that holds its shape, else the shape's own. Where the stated
 * ones pass the end of the file, it was cut short unless the shape ends exactly there.
 */
function chooseLength(stated: number[], sizes: number[], room: number): number | undefined {
  const holding = stated.find((length) => length >= sizes[0] && length <= room);
  const isCut = stated.every((length) => length > room) && room < sizes[sizes.length - 1] && !sizes.includes(room);
  return holding ?? (sizes[0] <= room && !isCut ? sizes[0] : undefined);
}

/** The records at the index's offsets, in any order and with gaps, as editors leave them. Undefined if one is not there. */
export function followIndex(file: SizedFile, listed: Float64Array): Located | undefined {
  const window = new FileWindow(file.path);
  const located: Located = { entries: [], disagrees: false, isNumbered: true };
  let total = 0;
  for (let record = 0; record < listed.length / 2; record++) {
    const [offset, given] = [listed[2 * record], listed[2 * record + 1]];
    const head = inspect(file, window, offset);
    const isThere = head && isRecord(window.view, head.at, given, record);
    if (given === 0 && (!isThere || head.sizes.length === 0)) {
      located.entries.push(0, 0);
      continue;
    }
    const length = isThere ? chooseLength([head.own, given], head.sizes, head.room) : undefined;
    if (!head || length === undefined) return undefined;
    const needed = head.own === given ? length : head.sizes[0];
    // Shapes that add up to more than the file overlap.
    if ((total += ENTRY_BYTES + needed) > file.size - HEADER_BYTES) return undefined;
    located.disagrees ||= given !== length || head.own !== length;
    located.entries.push(offset, needed);
  }
  return located;
}

/** The records in file order. What follows the `expected` ones is padding, unless the header counts it in. */
export function walkRecords(file: SizedFile, expected: number): Located {
  const window = new FileWindow(file.path);
  const located: Located = { entries: [], disagrees: false, isNumbered: true };
  for (let offset = HEADER_BYTES, record = 0, head; (head = inspect(file, window, offset)); record++) {
    const { number, own, sizes, room } = head;
    if (record >= expected && (offset >= file.stated || number + own === 0)) break;
    // A wrong length shows in that the next record does not start after it.
    const leadsOn = (length: number) =>
      length === room || inspect(file, window, offset + ENTRY_BYTES + length)?.number === number + 1;
    const exact = [own, ...sizes].find((length) => length >= sizes[0] && leadsOn(length));
    const length = exact ?? (own === 0 ? 0 : chooseLength([own], sizes, room));
    if (length === undefined || number + own === 0) {
      const problem =
        own > room
          ? "The record's length reaches past the end of the file, so it was cut short."
          : "The shape's type or counts do not fit its length.";
      throw damaged(file, problem, record);
    }
    located.disagrees ||= own !== length;
    located.isNumbered &&= number === record + 1 || number === record;
    located.entries.push(offset, length);
    offset += ENTRY_BYTES + length;
  }
  return located;
}
