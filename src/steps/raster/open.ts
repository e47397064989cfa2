// What a raster file is and where it lies, without reading its pixels.
import { readFileSync } from "node:fs";
import { crsError } from "../../core/crs/definition.js";
import { resolveCrs } from "../../core/crs/index.js";
import { TilestageError } from "../../core/errors.js";
import { formatCount, plural } from "../../core/figures.js";
import { boundsOf, boundsWithin } from "../../core/geometry/planar/bounds.js";
import { checkDecodable } from "../../core/raster/blocks.js";
import {
  type Affine,
  affineOf,
  affineOfBounds,
  applyAffine,
  fromMiddle,
  geoKeysOf,
} from "../../core/raster/placement.js";
import { damaged, isTiff, type Level, readLevels } from "../../core/raster/tiff.js";
import { readableSize, readRange } from "../read/files.js";
import { sniff } from "../read/sniff.js";
import type { Source } from "../read/source.js";
import { CODECS } from "./codecs.js";
import { crsOfKeys } from "./geo-keys.js";
import { type Meaning, meaningOf } from "./reading.js";
import type { Placed, RasterOptions } from "./source.js";

const AUXILIARY = /\.aux\.xml$/i;
const PIXEL_LIMIT = 2e9;
/** These are decoded whole, in 32-bit WebAssembly. */
const PICTURE_LIMIT = 1.5e8;

export interface RasterFile extends Placed, Meaning {
  format: "geotiff" | "png" | "jpeg";
  crsName: string;
  /** Whether its samples are whole numbers. */
  isWhole: boolean;
  /** The columns and rows that are decoded together. */
  block: [number, number];
}

export interface OpenOptions extends RasterOptions {
  /** Overrules the file's own system, and stands in for it where it has none. */
  crs?: string;
  fallbackCrs?: string;
}

const sidecar = ({ files }: Source, name: RegExp) => files.slice(1).find((file) => name.test(file));
const sidecarText = (source: Source, name: RegExp) => {
  const file = sidecar(source, name);
  return file === undefined ? "" : readFileSync(file, "utf8").trim();
};

export async function levelsOf(source: Source): ReturnType<typeof readLevels> {
  const open = (path: string) => readLevels((offset, length) => readRange(path, offset, offset + length));
  const found = await open(source.path);
  const mask = sidecar(source, /\.msk$/i);
  if (mask) found.levels[0].mask ??= (await open(mask)).levels[0].image;
  return found;
}

export async function openRaster(source: Source, options: OpenOptions): Promise<RasterFile> {
  const size = readableSize(source);
  if (!isTiff(readRange(source.path, 0, 4))) {
    const { format, width, height } = pictureSize(source);
    checkPixels(width * height, PICTURE_LIMIT, "Save it as a GeoTIFF, which is read in pieces.");
    checkPixelLimit(width * height, options);
    if ((options.kind ?? "picture") !== "picture" || options.bands) {
      const problem = "A PNG or JPEG is read only as a picture.";
      throw new TilestageError("config", { problem, remedy: "Save it as a GeoTIFF, to keep its values." });
    }
    const placed = await place(source, options, width, height);
    const reading = { bands: [0, 1, 2], noData: options.noData, scale: 1, offset: 0 };
    return { ...placed, format, reading, isWhole: true, block: [width, height] };
  }
  const { levels, others } = await levelsOf(source);
  const [{ image, mask }] = levels;
  checkPixelLimit(image.width * image.height, options);
  for (const each of mask ? [image, mask] : [image]) {
    checkDecodable(each, CODECS);
    const [offsets, lengths] = await each.places();
    if (offsets.some((offset, at) => offset + lengths[at] > size)) throw damaged("This TIFF is cut short.");
  }
  const file = await describeTiff(source, levels, options);
  if (others > 0) file.notices.push(`It has ${plural(others, "more image")}, and only the first is shown.`);
  return file;
}

export async function describeTiff(source: Source, levels: Level[], options: OpenOptions): Promise<RasterFile> {
  const [{ image }] = levels;
  const placed = await place(source, options, image.width, image.height, image);
  const meaning = await meaningOf(levels, sidecarText(source, AUXILIARY), options, CODECS);
  return {
    ...placed,
    ...meaning,
    notices: [...placed.notices, ...meaning.notices],
    format: "geotiff",
    isWhole: image.format !== 3,
    block: [image.blockWidth, image.compression === 1 ? 1 : image.blockHeight],
  };
}

export function checkPixelLimit(pixels: number, { pixelLimit = PIXEL_LIMIT }: RasterOptions): void {
  checkPixels(pixels, pixelLimit, "Crop it or make it coarser, or raise `raster.pixelLimit` (--pixel-limit).");
}

function checkPixels(pixels: number, limit: number, remedy: string): void {
  if (pixels <= limit) return;
  const problem = `This raster has ${formatCount(pixels)} pixels, past the limit of ${formatCount(limit)}.`;
  throw new TilestageError("limit", { problem, remedy });
}

/** An option comes first, then GDAL's .aux.xml, the file itself, and its world file and .prj. */
async function place(source: Source, options: OpenOptions, width: number, height: number, image?: Level["image"]) {
  const auxiliary = sidecarText(source, AUXILIARY);
  const noted = (name: string) => new RegExp(`<${name}\\b[^>]*>([^<]+)`).exec(auxiliary)?.[1];
  const world = sidecarText(source, /\.(\w{2,4}w|wld)$/i).replaceAll(",", ".");
  const [a, c, b, d, x, y] = world.split(/\s+/).map(Number);
  const affine =
    (options.bounds && affineOfBounds(options.bounds, width, height)) ??
    (noted("GeoTransform")?.split(",").map(Number) as Affine | undefined) ??
    (image && (await affineOf(image))) ??
    (world ? fromMiddle([x, a, b, y, c, d]) : undefined);
  if (!affine) {
    throw new TilestageError("input", {
      problem: "This image has no georeferencing, so its place on the map is not known.",
      remedy: "Put its world file beside it, give its edges as `raster.bounds` (--bounds), or georeference it in QGIS.",
    });
  }
  if (!affine.every(Number.isFinite) || !(Math.abs(affine[1] * affine[5] - affine[2] * affine[4]) > 0))
    throw damaged("The numbers that place this image are not six, or give its pixels no size.");

  const notices: string[] = [];
  let crs =
    options.crs ??
    noted("SRS")?.replaceAll("&quot;", '"').replaceAll("&amp;", "&") ??
    (image && (await crsOfKeys(await geoKeysOf(image)))) ??
    (sidecarText(source, /\.prj$/i) || options.fallbackCrs);
  const middles = applyAffine(affine, Float64Array.of(0.5, 0.5, width - 0.5, height - 0.5));
  const fitsDegrees = boundsWithin(boundsOf(middles), [-361, -91, 361, 91]);
  if (!crs && !fitsDegrees) throw crsError("This raster states no coordinate system, and its numbers are not degrees.");
  if (!crs && !options.bounds) notices.push("It states no coordinate system, so its numbers were read as degrees.");
  crs ??= "EPSG:4326";
  const system = await resolveCrs(crs);
  if (system.geographic && system.definition.unit === 1 && !fitsDegrees)
    throw crsError(`This raster's numbers are not degrees, as ${system.name} needs.`);
  const crsName = system.epsg ? `EPSG:${system.epsg}` : system.name;
  return { width, height, affine, crs, crsName, notices: [...notices, ...system.notices] };
}

function pictureSize(source: Source) {
  const bytes = readFileSync(source.path);
  if (bytes.length > 24 && bytes.toString("latin1", 1, 4) === "PNG") {
    if (!bytes.includes("IEND", -1024)) throw damaged("This PNG is cut short.");
    return { format: "png" as const, width: bytes.readUInt32BE(16), height: bytes.readUInt32BE(20) };
  }
  for (
    let at = 2;
    bytes[0] === 0xff && bytes[at] === 0xff && at + 9 < bytes.length;
    at += 2 + bytes.readUInt16BE(at + 2)
  ) {
    if (bytes[at + 1] < 0xc0 || bytes[at + 1] > 0xc2) continue;
    // The decoder would fill the rest with grey.
    if (!bytes.includes(Buffer.of(0xff, 0xd9), at)) throw damaged("This JPEG is cut short.");
    return { format: "jpeg" as const, width: bytes.readUInt16BE(at + 7), height: bytes.readUInt16BE(at + 5) };
  }
  // It knows the likeliest impostors, such as a web page.
  sniff(source);
  throw damaged("This is not a TIFF, PNG or JPEG that can be read.");
}
