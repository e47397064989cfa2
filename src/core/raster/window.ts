// A rectangle of a TIFF's pixels, as colours or as values.
import type { Reading } from "../summary/rasters.js";
import { type Block, type Codecs, readBlock } from "./blocks.js";
import type { Image, Level } from "./tiff.js";

/**
 * Row by row. A colour is packed with red in its lowest byte and alpha in its highest, and is 0 where it is clear.
 * A value is NaN where there is no data.
 */
export type Pixels = Uint32Array | Float32Array | Float64Array;

export type Window = [left: number, top: number, width: number, height: number];

/** Files often mark no data with the extreme float, and say so roughly or not at all. */
const HUGE = 1e38;

function newPixels({ bands, scale, offset }: Reading, { bits, format }: Image, length: number): Pixels {
  if (bands.length > 1) return new Uint32Array(length);
  const fitsFloat = scale === 1 && offset === 0 && (bits < 24 || (format === 3 && bits === 32));
  return (fitsFloat ? new Float32Array(length) : new Float64Array(length)).fill(NaN);
}

export async function readWindow({ image, mask }: Level, reading: Reading, window: Window, codecs: Codecs) {
  const pixels = newPixels(reading, image, window[2] * window[3]);
  const blank = pixels instanceof Uint32Array ? 0 : NaN;
  const { bands, alpha, noData } = reading;
  const convert = pixels instanceof Uint32Array ? colorsOf(reading, image.bits, pixels) : valuesOf(reading, pixels);
  await eachRow(image, alpha === undefined ? bands : [...bands, alpha], window, codecs, noData === undefined, convert);
  if (mask) {
    await eachRow(mask, [0], window, codecs, true, ([{ samples }], from, to, count) => {
      for (let at = 0; at < count; at++) if (samples[from + at] === 0) pixels[to + at] = blank;
    });
  }
  return pixels;
}

/** A band's sample of pixel `p` is at `start + p * stride`. */
type Band = Block & { start: number };
/** Takes `count` pixels, from a place in a block to one in the window. */
type TakeRow = (bands: Band[], from: number, to: number, count: number) => void;

/** A block that the file leaves out is all zeros, or else is passed over. */
async function eachRow(image: Image, bands: number[], window: Window, codecs: Codecs, zeros: boolean, take: TakeRow) {
  const [left, top, width, height] = window;
  const { blockWidth, blockHeight, isPlanar } = image;
  const [across, down] = [Math.ceil(image.width / blockWidth), Math.ceil(image.height / blockHeight)];
  for (let y = top - (top % blockHeight); y < top + height; y += blockHeight) {
    const rows: [number, number] = [Math.max(0, top - y), Math.min(blockHeight, top + height - y)];
    const takeBlock = async (x: number) => {
      const index = (y / blockHeight) * across + x / blockWidth;
      const planes = isPlanar ? bands.map((band) => index + band * across * down) : [index];
      const blocks = await Promise.all(planes.map((plane) => readBlock(image, plane, rows, codecs)));
      if (!zeros && blocks.includes(undefined)) return;
      const views = bands.map((band, at): Band => {
        const block = blocks[isPlanar ? at : 0];
        if (block) return { samples: block.samples, stride: block.stride, start: isPlanar ? 0 : band };
        return { samples: new Uint8Array(blockWidth * (rows[1] - rows[0])), stride: 1, start: 0 };
      });
      const [first, end] = [Math.max(left, x), Math.min(left + width, x + blockWidth)];
      for (let row = rows[0]; row < rows[1]; row++)
        take(views, (row - rows[0]) * blockWidth + first - x, (y + row - top) * width + first - left, end - first);
    };
    const taking = [];
    for (let x = left - (left % blockWidth); x < left + width; x += blockWidth) taking.push(takeBlock(x));
    await Promise.all(taking);
  }
}

function valuesOf({ noData = NaN, scale, offset }: Reading, out: Float32Array | Float64Array): TakeRow {
  return ([{ samples, stride, start }, alpha], from, to, count) => {
    for (let at = 0; at < count; at++) {
      const sample = samples[start + (from + at) * stride];
      const isClear = alpha !== undefined && alpha.samples[alpha.start + (from + at) * alpha.stride] === 0;
      if (sample !== noData && Math.abs(sample) < HUGE && !isClear) out[to + at] = sample * scale + offset;
    }
  };
}

function colorsOf({ noData = NaN, scale, offset, palette }: Reading, bits: number, out: Uint32Array): TakeRow {
  const level = (sample: number) => {
    const value = sample * scale + offset + 0.5;
    return value > 255 ? 255 : value > 0 ? value | 0 : 0;
  };
  const isPlain = bits === 8 && scale === 1 && offset === 0;
  const alphaScale = bits <= 16 ? 255 / (2 ** bits - 1) : 1;
  return ([red, green, blue, alpha], from, to, count) => {
    for (let at = 0; at < count; at++) {
      const r = red.samples[red.start + (from + at) * red.stride];
      const g = green.samples[green.start + (from + at) * green.stride];
      const b = blue.samples[blue.start + (from + at) * blue.stride];
      const a = alpha
        ? Math.min(255, alpha.samples[alpha.start + (from + at) * alpha.stride] * alphaScale + 0.5) | 0
        : 255;
      if (a === 0 || (r === noData && g === noData && b === noData) || !(Math.abs(r) < HUGE)) continue;
      const color = palette
        ? palette[r]
        : isPlain
          ? r | (g << 8) | (b << 16)
          : level(r) | (level(g) << 8) | (level(b) << 16);
      out[to + at] = color | (a << 24);
    }
  };
}
