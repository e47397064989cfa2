// From one block's bytes to its samples.
import { TilestageError } from "../errors.js";
import { decompressLzw, decompressPackBits } from "./decompress.js";
import { damaged, type Image, readWhole, unsupported } from "./tiff.js";

/** Row by row, with `stride` samples for each pixel. */
export interface Block {
  samples: ArrayLike<number>;
  stride: number;
}

/** What Node and a browser each do in their own way. */
export interface Codecs {
  inflate(bytes: Uint8Array, size: number): Uint8Array | Promise<Uint8Array>;
  /** Gives RGBA. */
  picture(bytes: Uint8Array, type: "jpeg" | "webp"): Promise<ArrayLike<number>>;
  zstd?(bytes: Uint8Array): Promise<Uint8Array>;
  lerc?(bytes: Uint8Array): Promise<ArrayLike<number>>;
}

const COMPRESSIONS: Record<number, string | undefined> = {
  1: "none",
  5: "LZW",
  7: "jpeg",
  8: "deflate",
  32773: "PackBits",
  32946: "deflate",
  34887: "LERC",
  50000: "ZSTD",
  50001: "webp",
};

/** By sample format and bits. Half floats and packed bits are read another way. */
const ARRAYS: Record<
  string,
  (new (buffer: ArrayBufferLike, start: number, length: number) => ArrayLike<unknown>) | undefined
> = {
  "1/8": Uint8Array,
  "1/16": Uint16Array,
  "1/32": Uint32Array,
  "1/64": BigUint64Array,
  "2/8": Int8Array,
  "2/16": Int16Array,
  "2/32": Int32Array,
  "2/64": BigInt64Array,
  "3/16": Uint16Array,
  "3/32": Float32Array,
  "3/64": Float64Array,
};

const MOST_BLOCK_BYTES = 1 << 30;

/** Refuses an image whose blocks these codecs cannot decode. */
export function checkDecodable(image: Image, codecs: Pick<Codecs, "zstd" | "lerc">): void {
  const { compression, format, bits, blockWidth, blockHeight, bands } = image;
  const name = COMPRESSIONS[compression];
  if (!name) throw unsupported(`compression number ${compression}`);
  if ((name === "ZSTD" && !codecs.zstd) || (name === "LERC" && !codecs.lerc)) throw unsupported(`${name} compression`);
  if (name === "jpeg" && (bits !== 8 || (!image.isPlanar && bands !== 1 && bands !== 3)))
    throw unsupported(`JPEG of ${bands} bands and ${bits} bits`);
  if (!ARRAYS[`${format}/${bits}`] && !(format === 1 && bits < 24))
    throw unsupported(format > 4 ? "complex numbers" : `samples of ${bits} bits`);
  if (name !== "none" && (blockWidth * blockHeight * bands * bits) / 8 > MOST_BLOCK_BYTES)
    throw unsupported("a strip or tile of over 1 GiB");
}

/** Rows `first` up to `end` of a block. Nothing for a block that a sparse file leaves out. */
export async function readBlock(
  image: Image,
  index: number,
  [first, end]: [number, number],
  codecs: Codecs,
): Promise<Block | undefined> {
  const [offsets, lengths] = await image.places();
  if (!(index < lengths.length && index < offsets.length)) throw damaged("This TIFF lists too few blocks.");
  if (lengths[index] === 0) return undefined;
  if (lengths[index] > 2 * MOST_BLOCK_BYTES && image.compression !== 1)
    throw damaged("This TIFF's directory is damaged.");
  const stride = image.isPlanar ? 1 : image.bands;
  const rowLength = image.blockWidth * stride;
  const rowBytes = Math.ceil((rowLength * image.bits) / 8);
  const name = COMPRESSIONS[image.compression];
  // One plain strip may hold the whole image.
  if (name === "none") {
    const bytes = await readWhole(image.read, offsets[index] + first * rowBytes, (end - first) * rowBytes);
    return { samples: samplesOf(bytes, { ...image, predictor: 1 }, rowLength, stride), stride };
  }
  const bytes = await readWhole(image.read, offsets[index], lengths[index]);
  const rowsOf = (all: ArrayLike<number>, length: number) => {
    if (all.length < end * length) throw new Error("it is too short");
    return (all as Uint8Array).subarray(first * length, end * length);
  };
  try {
    if (name === "jpeg" || name === "webp") {
      const rgba = await codecs.picture(withTables(bytes, await image.tags.bytes("jpegTables")), name);
      return { samples: rowsOf(rgba, 4 * image.blockWidth), stride: 4 };
    }
    const size = rowBytes * image.blockHeight;
    if (name === "LERC") {
      const [, outer] = await image.tags.numbers("lercParameters");
      const inner =
        outer === 1 ? await codecs.inflate(bytes, 2 * size + 4096) : outer ? await codecs.zstd!(bytes) : bytes;
      return { samples: rowsOf(await codecs.lerc!(inner), rowLength), stride };
    }
    const decompress = { LZW: decompressLzw, PackBits: decompressPackBits, ZSTD: codecs.zstd }[name!] ?? codecs.inflate;
    return { samples: samplesOf(rowsOf(await decompress(bytes, size), rowBytes), image, rowLength, stride), stride };
  } catch (error) {
    throw error instanceof TilestageError ? error : damaged(`Block ${index + 1} of this TIFF cannot be decompressed.`);
  }
}

/** JPEG blocks share their tables, which are a JPEG stream of their own. */
function withTables(bytes: Uint8Array, tables: Uint8Array): Uint8Array {
  if (tables.length < 4) return bytes;
  const joined = new Uint8Array(tables.length + bytes.length - 4);
  joined.set(tables.subarray(0, -2));
  joined.set(bytes.subarray(2), tables.length - 2);
  return joined;
}

function samplesOf(given: Uint8Array, image: Image, rowLength: number, stride: number): ArrayLike<number> {
  const { format, bits, predictor } = image;
  const Samples = ARRAYS[`${format}/${bits}`];
  if (!Samples) return unpackBits(given, bits, rowLength);
  const size = bits / 8;
  const bytes = given.byteOffset % size === 0 ? given : new Uint8Array(given);
  const count = bytes.length / size;
  if (predictor === 3) gatherFloats(bytes, size, rowLength, stride);
  else if (size > 1 && !image.isLittleEndian) swapBytes(bytes, size);
  // Even floats are differenced as whole numbers.
  if (predictor === 2)
    addUp(new ARRAYS[`1/${bits}`]!(bytes.buffer, bytes.byteOffset, count) as Uint8Array, rowLength, stride);
  const samples = new Samples(bytes.buffer, bytes.byteOffset, count) as ArrayLike<number>;
  if (format === 3) return bits === 16 ? Float32Array.from(samples, fromHalf) : samples;
  return bits === 64 ? Float64Array.from(samples, Number) : samples;
}

function addUp(samples: Uint8Array, rowLength: number, stride: number): void {
  for (let row = 0; row < samples.length; row += rowLength)
    for (let at = row + stride; at < row + rowLength; at++) samples[at] += samples[at - stride];
}

/** The predictor of floats stores each row's highest bytes, then its next, and so on, as differences. */
function gatherFloats(bytes: Uint8Array, size: number, rowLength: number, stride: number): void {
  addUp(bytes, size * rowLength, stride);
  const apart = new Uint8Array(size * rowLength);
  for (let row = 0; row < bytes.length; row += apart.length) {
    apart.set(bytes.subarray(row, row + apart.length));
    for (let byte = size - 1, from = 0; byte >= 0; byte--)
      for (let to = row + byte; to < row + apart.length; to += size) bytes[to] = apart[from++];
  }
}

function swapBytes(bytes: Uint8Array, size: number): void {
  for (let start = 0; start < bytes.length; start += size) {
    for (let low = start, high = start + size - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
}

/** Each row starts on a whole byte. */
function unpackBits(bytes: Uint8Array, bits: number, rowLength: number): Uint32Array {
  const samples = new Uint32Array((bytes.length / Math.ceil((rowLength * bits) / 8)) * rowLength);
  for (let to = 0, from = 0; to < samples.length;) {
    for (let left = rowLength, word = 0, held = 0; left > 0; left--) {
      for (; held < bits; held += 8) word = (word << 8) | bytes[from++];
      samples[to++] = (word >>> (held -= bits)) & ((1 << bits) - 1);
    }
  }
  return samples;
}

function fromHalf(half: number): number {
  const [exponent, fraction] = [(half >> 10) & 31, (half & 1023) / 1024];
  const size = exponent === 31 ? NaN : exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return half & 0x8000 ? -size : size;
}
