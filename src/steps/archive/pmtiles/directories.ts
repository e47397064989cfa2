import { ByteWriter } from "../../../core/bytes/buffer.js";
import { gzip } from "../gzip.js";
import type { Entries } from "./entries.js";
import { FIRST_REQUEST_BYTES, HEADER_BYTES } from "./header.js";

const ROOT_BYTES = FIRST_REQUEST_BYTES - HEADER_BYTES;
/** A client decodes the whole root before it draws, however well the root compresses. */
const MOST_ROOT_ENTRIES = 16_384;
const LEAST_LEAF_ENTRIES = 4096;
/** About as many leaves as a root can point to. */
const MOST_LEAVES = 3000;
/** Two varints of up to 53 bits, and two of up to 32. */
const MOST_ENTRY_BYTES = 26;

/** The compressed root directory, and the leaves that it points to when the entries do not fit in it. */
export function encodeDirectories(entries: Entries): { root: Uint8Array; leaves: Uint8Array[] } {
  if (entries.count <= MOST_ROOT_ENTRIES) {
    const root = encodeDirectory(entries, 0, entries.count);
    if (root.length <= ROOT_BYTES) return { root, leaves: [] };
  }
  for (let size = Math.max(LEAST_LEAF_ENTRIES, Math.ceil(entries.count / MOST_LEAVES)); ; size *= 2) {
    const count = Math.ceil(entries.count / size);
    const pointers: Entries = {
      count,
      tileIds: Float64Array.from({ length: count }, (_, leaf) => entries.tileIds[leaf * size]),
      runLengths: new Uint32Array(count),
      contents: Uint32Array.from({ length: count }, (_, leaf) => leaf),
      offsets: new Float64Array(count + 1),
    };
    const leaves: Uint8Array[] = [];
    for (let leaf = 0; leaf < count; leaf++) {
      leaves.push(encodeDirectory(entries, leaf * size, Math.min(entries.count, (leaf + 1) * size)));
      pointers.offsets[leaf + 1] = pointers.offsets[leaf] + leaves[leaf].length;
    }
    const root = encodeDirectory(pointers, 0, count);
    if (root.length <= ROOT_BYTES) return { root, leaves };
  }
}

function encodeDirectory({ tileIds, runLengths, contents, offsets }: Entries, from: number, to: number): Uint8Array {
  const out = new ByteWriter();
  out.reserve((to - from + 1) * MOST_ENTRY_BYTES);
  out.longVarint(to - from);
  for (let i = from; i < to; i++) out.longVarint(tileIds[i] - (i > from ? tileIds[i - 1] : 0));
  for (let i = from; i < to; i++) out.longVarint(runLengths[i]);
  for (let i = from; i < to; i++) out.longVarint(offsets[contents[i] + 1] - offsets[contents[i]]);
  for (let i = from; i < to; i++) {
    const follows = i > from && contents[i] === contents[i - 1] + 1;
    out.longVarint(follows ? 0 : offsets[contents[i]] + 1);
  }
  return gzip(out.view());
}
