import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { featureTooLarge, MAX_FEATURE_BYTES } from "../../../core/features/limits.js";
import { type NamedFile, readableSize, readRange, scratchFolder } from "../files.js";
import { readHead } from "../sniff.js";
import { PART_BYTES } from "../source.js";
import type { DbfLayout } from "./dbf-layout.js";
import { followIndex, type SizedFile, walkRecords } from "./locate.js";
import { damaged, ENTRY_BYTES, HEADER_BYTES, readEntries } from "./records.js";

const FILE_CODE = 9994;
const ENTRIES_AT_ONCE = 1 << 15;

export function measureShp(shp: NamedFile): SizedFile {
  const { bytes, size } = readHead(shp);
  if (bytes.length >= 4 && bytes.readInt32BE(0) !== FILE_CODE) throw damaged(shp, "This is not a shapefile.");
  if (bytes.length < HEADER_BYTES) throw damaged(shp, "The file ends inside its header, so it was cut short.");
  return { ...shp, size, stated: 2 * bytes.readUInt32BE(24) };
}

/** An index that can be trusted, with an entry for each record of the table: the .shx, or one made in `scratch`. */
export function openIndex(
  shp: SizedFile,
  shx: NamedFile | undefined,
  dbf: DbfLayout,
  scratch: string,
  notices: string[],
): NamedFile {
  const count = dbf.recordCount;
  const counts = shx ? entryCounts(shx) : [];
  const index = counts.includes(count) ? shx : undefined;
  if (index && shp.stated === shp.size && isTidy(shp, index, count)) return index;

  const followed = index && followIndex(shp, readEntries(index, 0, count));
  const located = followed ?? walkRecords(shp, count);
  const found = located.entries.length / 2;
  if (found !== count) {
    if (found < count && shp.stated > shp.size) {
      throw damaged(shp, `The file ends at byte ${shp.size}, but its header gives a length of ${shp.stated}.`);
    }
    const problem = `There are ${found} shapes but ${count} records in ${dbf.label}`;
    throw damaged(shp, `${problem}, so attributes cannot be matched to shapes.`);
  }
  if (!followed && shx && !located.isNumbered) {
    throw damaged(shx, "The index does not fit the .shp, whose records are not numbered in order.");
  }
  if (!followed) {
    const fault = shx ? "has a .shx index that does not fit it" : "has no .shx index";
    notices.push(`${shp.label} ${fault}, so its records were read in file order.`);
  }
  if (located.disagrees || shp.stated !== shp.size) {
    notices.push(
      `The lengths that ${shp.label} states do not agree. Its shapes are whole, and were read by their own counts.`,
    );
  }
  const bytes = Buffer.alloc(HEADER_BYTES + ENTRY_BYTES * count);
  located.entries.forEach((value, at) => bytes.writeUInt32BE(value / 2, HEADER_BYTES + 4 * at));
  const path = join(scratchFolder(scratch), "index");
  writeFileSync(path, bytes);
  return { path, label: shp.label };
}

/** How many entries a .shx may have: as many as it holds, or fewer if its header says so. */
function entryCounts(shx: NamedFile): number[] {
  const size = readableSize(shx);
  const header = readRange(shx.path, 0, HEADER_BYTES);
  if (size < HEADER_BYTES || header.readInt32BE(0) !== FILE_CODE) return [];
  const lengths = [size, Math.min(size, 2 * header.readUInt32BE(24))];
  return lengths.map((length) => Math.floor((length - HEADER_BYTES) / ENTRY_BYTES));
}

/** Whether the entries fill the .shp end to end, as nearly all do. That spares reading it here. */
function isTidy(shp: SizedFile, shx: NamedFile, count: number): boolean {
  let next = HEADER_BYTES;
  for (const [first, entries] of entryChunks(shx, count)) {
    for (let at = 0; at < entries.length; at += 2) {
      if (entries[at] !== next) return false;
      next += ENTRY_BYTES + entries[at + 1];
    }
    // A writer that gets the records' own lengths wrong does so from the first on.
    const header = first === 0 ? readRange(shp.path, HEADER_BYTES, HEADER_BYTES + ENTRY_BYTES) : undefined;
    if (header && (header.length < ENTRY_BYTES || 2 * header.readUInt32BE(4) !== entries[1])) return false;
  }
  return next === shp.size;
}

/** The first record of each part, and then the count. */
export function splitRecords(shp: NamedFile, shx: NamedFile, { recordCount, recordLength }: DbfLayout): number[] {
  const cuts = [0];
  let bytes = 0;
  for (const [first, entries] of entryChunks(shx, recordCount)) {
    for (let at = 0; at < entries.length; at += 2) {
      const [record, length] = [first + at / 2, entries[at + 1]];
      if (length > MAX_FEATURE_BYTES) throw featureTooLarge(shp.label, `record ${record + 1}`);
      if (bytes >= PART_BYTES) [cuts[cuts.length], bytes] = [record, 0];
      bytes += ENTRY_BYTES + length + recordLength;
    }
  }
  return [...cuts, recordCount];
}

function* entryChunks(shx: NamedFile, count: number): Generator<[first: number, entries: Float64Array]> {
  for (let first = 0; first < count; first += ENTRIES_AT_ONCE) {
    yield [first, readEntries(shx, first, Math.min(count, first + ENTRIES_AT_ONCE))];
  }
}
