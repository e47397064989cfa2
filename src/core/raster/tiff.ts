// The directories of a TIFF or BigTIFF file: what images it holds, and where their blocks are.
import { TilestageError } from "../errors.js";

/** Gives fewer bytes only at the end of the file. */
export type ReadBytes = (offset: number, length: number) => Uint8Array | Promise<Uint8Array>;

const TAGS = {
  subfileType: 254,
  width: 256,
  height: 257,
  bits: 258,
  compression: 259,
  photometric: 262,
  stripOffsets: 273,
  bands: 277,
  rowsPerStrip: 278,
  stripLengths: 279,
  planar: 284,
  predictor: 317,
  colorMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileLengths: 325,
  extraSamples: 338,
  sampleFormat: 339,
  jpegTables: 347,
  pixelScale: 33550,
  tiePoints: 33922,
  transformation: 34264,
  geoKeys: 34735,
  geoNumbers: 34736,
  geoText: 34737,
  gdalMetadata: 42112,
  gdalNoData: 42113,
  lercParameters: 50674,
};
type Tag = keyof typeof TAGS;

interface Tags {
  /** Empty if the tag is absent. */
  bytes(tag: Tag): Promise<Uint8Array>;
  numbers(tag: Tag): Promise<number[]>;
  text(tag: Tag): Promise<string>;
}

/** A block is a tile, or a strip as wide as the image. */
export type Image = Awaited<ReturnType<typeof imageOf>>;

/** The raster at one resolution. */
export interface Level {
  image: Image;
  mask?: Image;
}

/** Bytes in a value, by the number of its type. */
const SIZES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const [OVERVIEW, MASK] = [1, 4];
const MOST_DIRECTORIES = 64;
const LONGEST_VALUE = 1 << 28;

export const damaged = (problem: string) =>
  new TilestageError("input", { problem, remedy: "Download or export it again." });

export const unsupported = (what: string) =>
  new TilestageError("input", {
    problem: `This TIFF has ${what}, which is not read.`,
    remedy: "Save it again, as with `gdal_translate -of COG INPUT out.tif`.",
  });

export const isTiff = (head: Uint8Array) => /^(II[*+].|MM.[*+])$/s.test(String.fromCharCode(...head.subarray(0, 4)));

export async function readWhole(read: ReadBytes, offset: number, length: number): Promise<Uint8Array> {
  const bytes = length > 0 && Number.isSafeInteger(offset) ? await read(offset, length) : new Uint8Array();
  if (bytes.length < length) throw damaged("This TIFF is cut short.");
  return bytes;
}

/** The first image and then its overviews, from fine to coarse; and how many other images the file holds. */
export async function readLevels(read: ReadBytes): Promise<{ levels: Level[]; others: number }> {
  const head = await readWhole(read, 0, 16);
  if (!isTiff(head)) throw damaged("This is not a TIFF.");
  const isLittleEndian = head[0] === 0x49;
  const isBig = head[2] + head[3] === 0x2b;
  const [word, countSize] = isBig ? [8, 8] : [4, 2];
  const entrySize = 4 + 2 * word;
  const whole = (bytes: Uint8Array, at: number, size: number) => {
    let value = 0;
    for (let byte = 0; byte < size; byte++) value = value * 256 + bytes[at + (isLittleEndian ? size - 1 - byte : byte)];
    return value;
  };

  function tagsOf(entries: Uint8Array): Tags {
    const places = new Map<number, number>();
    for (let at = 0; at + entrySize <= entries.length; at += entrySize) places.set(whole(entries, at, 2), at);
    const typeOf = (tag: Tag) => whole(entries, places.get(TAGS[tag])! + 2, 2);
    async function bytes(tag: Tag): Promise<Uint8Array> {
      const at = places.get(TAGS[tag]);
      if (at === undefined) return new Uint8Array();
      const length = (SIZES[typeOf(tag)] ?? 0) * whole(entries, at + 4, word);
      if (length > LONGEST_VALUE) throw damaged("This TIFF's directory is damaged.");
      const start = at + 4 + word;
      return length <= word
        ? entries.subarray(start, start + length)
        : readWhole(read, whole(entries, start, word), length);
    }
    async function numbers(tag: Tag): Promise<number[]> {
      const data = await bytes(tag);
      if (data.length === 0) return [];
      const [type, view] = [typeOf(tag), new DataView(data.buffer, data.byteOffset, data.length)];
      return Array.from({ length: data.length / SIZES[type] }, (_, index) =>
        type === 12 ? view.getFloat64(8 * index, isLittleEndian) : whole(data, SIZES[type] * index, SIZES[type]),
      );
    }
    return { bytes, numbers, text: async (tag) => new TextDecoder().decode(await bytes(tag)).replace(/\0+$/, "") };
  }

  const images: Image[] = [];
  for (let at = whole(head, word, word); at > 0 && images.length < MOST_DIRECTORIES;) {
    const count = Math.min(0xffff, whole(await readWhole(read, at, countSize), 0, countSize));
    const entries = await readWhole(read, at + countSize, count * entrySize + word);
    images.push(await imageOf(tagsOf(entries), read, isLittleEndian));
    at = whole(entries, count * entrySize, word);
  }
  if (images.length === 0) throw damaged("This TIFF holds no image.");
  const masks = images.filter(({ role }) => role & MASK);
  const levels = images
    .filter(({ role }, index) => index === 0 || (role & (OVERVIEW | MASK)) === OVERVIEW)
    .map((image) => ({ image, mask: masks.find((mask) => mask !== image && mask.width === image.width) }));
  return { levels, others: images.slice(1).filter(({ role }) => !(role & (OVERVIEW | MASK))).length };
}

async function imageOf(tags: Tags, read: ReadBytes, isLittleEndian: boolean) {
  const first = async (tag: Tag, otherwise = 1) => (await tags.numbers(tag))[0] ?? otherwise;
  const [width, height, tileWidth] = [await first("width", 0), await first("height", 0), await first("tileWidth", 0)];
  const isTiled = tileWidth > 0;
  const blockHeight = isTiled ? await first("tileHeight", 0) : Math.min(height, await first("rowsPerStrip", height));
  const bands = await first("bands");
  if (!(width * blockHeight * height * bands > 0)) throw damaged("This TIFF's directory is damaged.");
  let places: Promise<number[][]> | undefined;
  return {
    tags,
    read,
    isLittleEndian,
    isTiled,
    width,
    height,
    bands,
    blockWidth: tileWidth || width,
    blockHeight,
    role: await first("subfileType", 0),
    bits: await first("bits"),
    /** 1 is unsigned, 2 signed and 3 floating point. */
    format: await first("sampleFormat"),
    photometric: await first("photometric"),
    compression: await first("compression"),
    predictor: await first("predictor"),
    /** Whether each band has blocks of its own. */
    isPlanar: (await first("planar")) === 2,
    /** The blocks' offsets, and their lengths. */
    places: () =>
      (places ??= Promise.all([
        tags.numbers(isTiled ? "tileOffsets" : "stripOffsets"),
        tags.numbers(isTiled ? "tileLengths" : "stripLengths"),
      ])),
  };
}
