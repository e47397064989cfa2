// What a TIFF's bands are: a picture, or values.
import { TilestageError } from "../../core/errors.js";
import type { Codecs } from "../../core/raster/blocks.js";
import { type Image, type Level, unsupported } from "../../core/raster/tiff.js";
import { readWindow } from "../../core/raster/window.js";
import type { Reading } from "../../core/summary/rasters.js";
import type { RasterOptions } from "./source.js";

const [WHITE_IS_ZERO, RGB, PALETTE, Y_CB_CR] = [0, 2, 3, 6];
const JPEG = 7;
const [FIRST_PROBES, PROBE_ROWS, LEAST_PROBED] = [6, 64, 20_000];

export interface Meaning {
  reading: Reading;
  /** Packed colours by sample, from the file's palette. */
  palette?: number[];
  unit?: string;
  /** For a picture of more than 8 bits: the samples that had best be black and white. */
  range?: [number, number];
  notices: string[];
}

/** `auxiliary` is the text of GDAL's .aux.xml, which overrules the file's own tags. */
export async function meaningOf(
  levels: Level[],
  auxiliary: string,
  options: RasterOptions,
  codecs: Codecs,
): Promise<Meaning> {
  const { image } = levels[0];
  const { tags, photometric, bits, format } = image;
  if (photometric > PALETTE && !(photometric === Y_CB_CR && image.compression === JPEG))
    throw unsupported("CMYK, Lab or plain YCbCr colours");
  const extras = await tags.numbers("extraSamples");
  const extra = extras.findIndex((kind) => kind === 1 || kind === 2);
  const alpha = extra < 0 ? undefined : image.bands - extras.length + extra;
  const count = image.bands - Number(alpha !== undefined);
  const metadata = await tags.text("gdalMetadata");
  const noted = (name: string, band: number) => {
    const [own = ""] = new RegExp(`<PAMRasterBand band="${band + 1}"[^]*?</PAMRasterBand>`).exec(auxiliary) ?? [];
    return new RegExp(`<${name}\\b[^>]*>([^<]*)`, "i").exec(own)?.[1];
  };
  const item = (role: string, band: number) =>
    noted(role, band) ??
    new RegExp(`<Item(?=[^>]*sample="${band}")(?=[^>]*role="${role}")[^>]*>([^<]*)`).exec(metadata)?.[1];

  const roles = Array.from({ length: image.bands }, (_, band) => item("colorinterp", band)?.toLowerCase());
  const named = ["red", "green", "blue"].map((color) => roles.indexOf(color));
  const isColored = photometric === RGB || photometric === Y_CB_CR || (bits === 8 && (count === 3 || count === 4));
  const own = !named.includes(-1) ? named : isColored || options.kind === "picture" ? [0, 1, 2] : [0];
  let bands = options.bands?.map((band) => band - 1) ?? own.slice(0, count >= 3 ? 3 : 1);
  if (bands.some((band) => band >= image.bands)) {
    const remedy = "Name those that it has in `raster.bands` (--bands).";
    throw new TilestageError("config", { problem: `This raster's bands are 1 to ${image.bands}.`, remedy });
  }
  if (options.kind)
    bands = options.kind === "picture" ? [bands[0], bands[1] ?? bands[0], bands[2] ?? bands[0]] : [bands[0]];
  const notices: string[] = [];
  if (!options.bands && new Set(bands).size < count)
    notices.push(
      `Of its ${count} bands, ${bands.map((band) => band + 1).join(", ")} ${bands.length > 1 ? "are" : "is"} shown. \`raster.bands\` (--bands) can say otherwise.`,
    );

  const stated = options.noData ?? Number.parseFloat(noted("NoDataValue", bands[0]) ?? (await tags.text("gdalNoData")));
  const noData = Number.isFinite(stated) ? (format === 3 && bits === 32 ? Math.fround(stated) : stated) : undefined;
  const reading: Reading = { bands, alpha, noData, scale: 1, offset: 0 };
  const palette = photometric === PALETTE ? await paletteOf(image) : undefined;
  if (bands.length === 1) {
    const [scale, offset] = [Number(item("scale", bands[0])) || 1, Number(item("offset", bands[0])) || 0];
    return { reading: { ...reading, scale, offset }, palette, unit: item("unittype", bands[0]), notices };
  }
  if (palette) return { reading: { ...reading, palette }, notices };
  if (bits > 8 || format !== 1) return { reading, notices, range: await probeRange(levels.at(-1)!, reading, codecs) };
  const white = 2 ** bits - 1;
  return { reading: stretched(reading, photometric === WHITE_IS_ZERO ? [white, 0] : [0, white]), notices };
}

export function stretched(reading: Reading, [black, white]: number[]): Reading {
  const scale = 255 / (white - black || 1);
  return { ...reading, scale, offset: 0 - black * scale };
}

async function paletteOf({ tags }: Image): Promise<number[]> {
  const levels = await tags.numbers("colorMap");
  const count = levels.length / 3;
  // Levels should have 16 bits, but some writers give 8.
  const shift = levels.some((level) => level > 255) ? 8 : 0;
  const channel = (which: number, at: number) => (levels[which * count + at] >> shift) << (8 * which);
  return Array.from({ length: count }, (_, at) => channel(0, at) | channel(1, at) | channel(2, at));
}

/** The 2nd and 98th percentiles of some rows, over all three bands so that their balance stays. More are read while few have data. */
async function probeRange(level: Level, reading: Reading, codecs: Codecs): Promise<[number, number] | undefined> {
  const { width, height } = level.image;
  const count = Math.ceil(height / PROBE_ROWS);
  const stride = Math.ceil(count / FIRST_PROBES);
  const step = Math.ceil(width / 256) | 1;
  const found: number[] = [];
  for (let round = 0; round < stride && found.length < LEAST_PROBED; round++) {
    for (let top = PROBE_ROWS * ((round + (stride >> 1)) % stride); top < height; top += PROBE_ROWS * stride) {
      for (const band of new Set(reading.bands)) {
        const values = await readWindow(
          level,
          { ...reading, bands: [band] },
          [0, top, width, Math.min(PROBE_ROWS, height - top)],
          codecs,
        );
        for (let at = 0; at < values.length; at += step) if (!Number.isNaN(values[at])) found.push(values[at]);
      }
    }
  }
  const sorted = Float64Array.from(found).sort();
  return found.length > 0
    ? [sorted[Math.floor(0.02 * found.length)], sorted[Math.floor(0.98 * found.length)]]
    : undefined;
}
