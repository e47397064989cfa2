import { deflateSync } from "node:zlib";
import {
  type LayerRows,
  PAGE_ROWS,
  ROWS_HEADER_BYTES,
  ROWS_MAGIC,
  type RowsDirectory,
  type StoredRow,
} from "../../core/summary/rows.js";
import { PRECISION } from "../../core/summary/search/format.js";
import type { Sink } from "../store/segment.js";
import { locate } from "../summarize/search/locate.js";
import { columnsOf, featuresOf, type KeptLayer } from "./kept.js";

const CHUNK_CELLS = 1 << 19;

const pack = (content: unknown) => deflateSync(JSON.stringify(content), { level: 3 });

/** Writes one layer's share of the file that src/core/summary/rows.ts describes. */
export function writeRows(layer: KeptLayer, sink: Sink): LayerRows {
  const names = columnsOf(layer).map(({ name }) => name);
  const pages: number[] = [];
  const chunks = ["", ...names].map((): Uint8Array[] => []);
  let [page, pending, count]: [StoredRow[], StoredRow[], number] = [[], [], 0];
  const endPage = () => {
    const bytes = pack(page);
    sink.write(bytes);
    pages.push(bytes.length);
    pending.push(...page);
    page = [];
  };
  const endChunk = () => {
    chunks.forEach((list, at) => list.push(pack(pending.map(([id, , values]) => (at === 0 ? id : values[at - 1])))));
    pending = [];
  };
  for (const { batch, feature, id, values } of featuresOf(layer)) {
    const place = locate(batch, feature).map((degrees) => Math.round(degrees * PRECISION) / PRECISION);
    const isPoint = place[2] === place[4] && place[3] === place[5];
    // JSON writes both NaN and undefined as null.
    page.push([id, isPoint ? place.slice(0, 2) : place, values as StoredRow[2]]);
    if (++count % PAGE_ROWS === 0) endPage();
    if (pending.length * chunks.length >= CHUNK_CELLS) endChunk();
  }
  if (page.length > 0) endPage();
  if (pending.length > 0) endChunk();
  for (const chunk of chunks.flat()) sink.write(chunk);
  return { layer: layer.name, count, names, pages, columns: chunks.map((list) => list.map(({ length }) => length)) };
}

/** What goes before the layers' bytes. */
export function rowsHeader(directory: RowsDirectory): Uint8Array {
  const packed = pack(directory);
  const header = Buffer.alloc(ROWS_HEADER_BYTES, ROWS_MAGIC);
  header.writeUInt32LE(packed.length, ROWS_MAGIC.length);
  return Buffer.concat([header, packed]);
}
