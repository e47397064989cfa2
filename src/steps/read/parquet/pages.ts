import { brotliDecompressSync, crc32, gunzipSync } from "node:zlib";
import type { CompressionCodec, Compressors, SchemaTree } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert } from "hyparquet/src/convert.js";
import { decompressPage } from "hyparquet/src/datapage.js";
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from "hyparquet/src/schema.js";
import { readVarInt } from "hyparquet/src/thrift.js";
import { TilestageError } from "../../../core/errors.js";
import { Malformed } from "../../../core/features/malformed.js";
import { type NamedFile, readInto } from "../files.js";
import { PARSERS } from "./values.js";

const MAX_PAGE_BYTES = 1 << 30;
const MAX_PAGE_VALUES = 1 << 25;

/** One leaf column of one row group. */
export interface Chunk {
  path: string[];
  codec: CompressionCodec;
  start: number;
  end: number;
  /** How many values the footer says that its pages hold. */
  values: number;
}

type PageHeader = ReturnType<typeof parquetHeader>;

const CODECS: Compressors = {
  ...compressors,
  GZIP: (packed, length) => gunzipSync(packed, { maxOutputLength: length + 1 }),
  BROTLI: (packed, length) => brotliDecompressSync(packed, { maxOutputLength: length + 1 }),
};

const readerOf = (page: Uint8Array) => ({ view: new DataView(page.buffer, page.byteOffset, page.length), offset: 0 });

/**
 * The rows of a chunk after the first `skip`, a page at a time. The library's own loop holds a whole row group in
 * memory, and allocates whatever a page's header or a run's length asks for.
 */
export function* readChunk(
  file: NamedFile,
  chunk: Chunk,
  schemaPath: SchemaTree[],
  skip: number,
): Generator<ArrayLike<unknown>> {
  const { element } = schemaPath[schemaPath.length - 1];
  const levels = [getMaxRepetitionLevel(schemaPath), getMaxDefinitionLevel(schemaPath)];
  const isRepeated = levels[0] > 0;
  const { type = "BYTE_ARRAY" } = element;
  const decoder = {
    pathInSchema: chunk.path,
    type,
    element,
    schemaPath,
    codec: "UNCOMPRESSED",
    parsers: PARSERS,
    utf8: false,
  } as const;
  let dictionary;
  let unfinished: unknown[] = [];
  for (let [at, left] = [chunk.start, chunk.values]; left > 0;) {
    const { header, start, count } = readHeader(file, chunk, at);
    at = start + header.compressed_page_size;
    if (header.type === "INDEX_PAGE") continue;
    const isData = header.type !== "DICTIONARY_PAGE";
    if (isData && (left -= count) < 0) throw new Malformed("A column has more values than the footer says.");
    if (isData && !isRepeated && count <= skip) {
      skip -= count;
      continue;
    }
    const page = unpack(readBytes(file.path, start, at), header, chunk.codec, file.label);
    if (isData) checkRuns(page, header, count, levels, type === "BOOLEAN");
    const unpacked = { ...header, compressed_page_size: page.length };
    const { data = [] } = readPage(readerOf(page), unpacked, decoder, dictionary, unfinished, 0);
    if (!isData) {
      dictionary = convert(data, decoder);
      continue;
    }
    // A row of lists may go on in the next page.
    unfinished = isRepeated && left > 0 ? (data as unknown[]).splice(-1) : [];
    yield skip > 0 ? data.slice(skip) : data;
    skip = Math.max(0, skip - data.length);
  }
}

/** In a buffer of their own, so that a value that runs past them is an error and not its neighbour's bytes. */
export function readBytes(path: string, start: number, end: number): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(end - start);
  readInto(path, bytes, start);
  return bytes;
}

function readHeader(file: NamedFile, chunk: Chunk, at: number) {
  // A header does not say how long it is, and may hold whole values as statistics.
  for (let size = 1024; ; size *= 16) {
    const reader = readerOf(readBytes(file.path, at, Math.min(chunk.end, at + size)));
    let header;
    try {
      header = parquetHeader(reader);
    } catch (error) {
      if (at + size >= chunk.end || size >= MAX_PAGE_BYTES / 16) throw error;
      continue;
    }
    const { compressed_page_size: packed, uncompressed_page_size: unpacked } = header;
    const count =
      (header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header)?.num_values ?? 0;
    const start = at + reader.offset;
    if (!(packed >= 0 && start + packed <= chunk.end && unpacked >= 0 && count >= 0 && reader.offset > 0)) {
      throw new Malformed("A page's length is wrong.");
    }
    if (unpacked <= MAX_PAGE_BYTES && count <= MAX_PAGE_VALUES) return { header, start, count };
    throw new TilestageError("limit", {
      file: file.label,
      place: `byte ${at}`,
      problem: `A page holds more than ${MAX_PAGE_BYTES >> 20} MiB or ${MAX_PAGE_VALUES} values, which is the limit.`,
      remedy: "Write the file with smaller row groups. If it is small, it is damaged.",
    });
  }
}

function unpack(packed: Uint8Array, header: PageHeader, codec: CompressionCodec, file: string): Uint8Array {
  if (header.crc !== undefined && crc32(packed) !== header.crc >>> 0) throw new Malformed("A page fails its checksum.");
  const v2 = header.data_page_header_v2;
  const plain = v2 ? v2.repetition_levels_byte_length + v2.definition_levels_byte_length : 0;
  const length = header.uncompressed_page_size - plain;
  if (codec === "UNCOMPRESSED" || v2?.is_compressed === false || length === 0) return packed;
  if (!CODECS[codec]) {
    const remedy = "Write the file with Snappy, Zstandard, gzip, Brotli or LZ4.";
    throw new TilestageError("input", { file, problem: `The ${codec} codec is not read.`, remedy });
  }
  // These two allocate what is asked for before they look, and neither packs better than 255 to 1.
  if (/SNAPPY|LZ4/.test(codec) && length > 256 * packed.length) throw new Malformed("A page's length is wrong.");
  const body = decompressPage(packed.subarray(plain), length, codec, CODECS);
  const page = new Uint8Array(header.uncompressed_page_size);
  page.set(packed.subarray(0, plain));
  page.set(body, plain);
  return page;
}

/** Refuses a run of levels or dictionary indexes that is longer than its page. */
function checkRuns(page: Uint8Array, header: PageHeader, count: number, levels: number[], isBoolean: boolean): void {
  const reader = readerOf(page);
  const lengthPrefix = () => reader.view.getUint32((reader.offset += 4) - 4, true);
  function check(width: number, length: number, least: number): void {
    const end = reader.offset + length;
    if (width > 32 || !(length >= 0 && end <= page.length)) throw new Malformed("A page's length is wrong.");
    let seen = 0;
    while (seen < count && reader.offset < end) {
      const run = readVarInt(reader);
      const values = run & 1 ? 8 * (run >>> 1) : run >>> 1;
      reader.offset += run & 1 ? (run >>> 1) * width : Math.ceil(width / 8);
      // Writers pad the last packed run to a whole block.
      if ((seen += values) > count + 4096) throw new Malformed("A run of values is longer than its page.");
    }
    // The library would read on, into bytes that have not been checked.
    if (seen < least) throw new Malformed("A page holds fewer values than it says.");
    reader.offset = end;
  }
  const v2 = header.data_page_header_v2;
  if (v2 && !(v2.num_nulls >= 0 && v2.num_nulls <= count)) throw new Malformed("A page's count of nulls is wrong.");
  const lengths = v2 && [v2.repetition_levels_byte_length, v2.definition_levels_byte_length];
  levels.forEach((level, at) => {
    if (level > 0) check(32 - Math.clz32(level), lengths?.[at] ?? lengthPrefix(), count);
    else reader.offset += lengths?.[at] ?? 0;
  });
  if (!/DICTIONARY|^RLE$/.test((v2 ?? header.data_page_header)?.encoding ?? "") || reader.offset >= page.length) return;
  const width = isBoolean ? 1 : page[reader.offset++];
  if (isBoolean) lengthPrefix();
  if (width > 0) check(width, page.length - reader.offset, 0);
}
