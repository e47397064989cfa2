// Learns all that there is to know of each raster layer before the map's projection is chosen.
import { naming, TilestageError } from "../../core/errors.js";
import { sum } from "../../core/figures.js";
import type { RasterDescription, RasterSummary } from "../../core/summary/rasters.js";
import type { ChunkFile } from "../../steps/raster/chunks.js";
import { describeRaster } from "../../steps/raster/describe.js";
import { checkPixelLimit, openRaster, type OpenOptions, type RasterFile } from "../../steps/raster/open.js";
import { stretched } from "../../steps/raster/reading.js";
import { mergeSurveys } from "../../steps/raster/survey.js";
import { type Unpacked, windowsOf } from "../../steps/raster/unpack.js";
import type { Source } from "../../steps/read/source.js";
import { orNotice } from "../../steps/read/unused.js";
import { keyOf } from "../cache/digest.js";
import { keep, recall } from "../cache/entry.js";
import { ownOptions } from "../options/layer-options.js";
import type { TileOptions } from "../options/tile-options.js";
import { contentOf, stampsOf } from "../run/inputs.js";
import { Phase } from "../run/phase.js";
import { isSmall, type Run } from "../run/run.js";

/** Files that make one raster layer; or the `url` of one that is drawn in place. */
export interface RasterSources {
  name: string;
  sources: Source[];
  url?: string;
  /** See `FoundLayers`. */
  tentative?: boolean;
}

export interface OpenFile extends RasterFile {
  label: string;
  /** Stands for its pixels in a cache key. */
  key: string;
  /** Decodes it into the scratch folder, at most once. */
  unpack(): Promise<(Unpacked & ChunkFile)[]>;
}

export interface OpenRaster extends Pick<RasterSources, "tentative">, Pick<RasterSummary, "inPlace"> {
  description: RasterDescription;
  files: OpenFile[];
}

const SMALL_PIXELS = 1 << 17;
export const pixelsOf = ({ width, height }: RasterFile) => width * height;

export async function openRasters(
  run: Run<TileOptions>,
  layers: RasterSources[],
  notices: string[],
): Promise<OpenRaster[]> {
  const rasters: OpenRaster[] = [];
  for (const layer of layers) {
    const options = optionsOf(run.options, layer);
    const opening = layer.url
      ? inPlace(run, layer.name, layer.url, options, notices)
      : openLayer(run, layer, options, notices);
    const raster = await orNotice<OpenRaster | undefined>(
      opening,
      layer.tentative,
      `The raster "${layer.name}"`,
      notices,
    );
    if (raster) rasters.push(raster);
  }
  return rasters;
}

/** A top-level `crs` that was meant for other files must not move a raster that is merely found beside them. */
function optionsOf(config: TileOptions, { name, tentative }: RasterSources): OpenOptions {
  const { raster, crs, scale, valueNames, colors, relief } = ownOptions(config, name);
  const hasNamedValues = valueNames || (typeof colors === "object" && !Array.isArray(colors));
  const implied = relief
    ? "measurement"
    : scale
      ? scale === "categorical"
        ? "classes"
        : "measurement"
      : hasNamedValues && "classes";
  return {
    ...(implied && { kind: implied }),
    ...config.raster,
    ...raster,
    crs: crs ?? (tentative ? undefined : config.crs),
    fallbackCrs: config.crs,
  };
}

async function openLayer(run: Run<TileOptions>, layer: RasterSources, options: OpenOptions, notices: string[]) {
  const { name, sources, tentative } = layer;
  const opened: [Source, RasterFile][] = [];
  for (const source of sources) {
    const file = await orNotice(naming(source.label, openRaster(source, options)), tentative, source.label, notices);
    if (file) opened.push([source, file]);
  }
  const pixels = sum(opened.map(([, file]) => pixelsOf(file)));
  checkPixelLimit(pixels, options);
  const odd = opened.find(([, { reading }]) => reading.bands.length !== opened[0][1].reading.bands.length);
  if (odd) {
    const problem = `One of ${odd[0].label} and ${opened[0][0].label} is a picture, and the other has values.`;
    throw new TilestageError("input", { problem, remedy: "Put them in two layers, or set `raster.kind`." });
  }

  // One stretch for all, or the mosaic would show its seams.
  const ends = opened.flatMap(([, { range }]) => range ?? []).sort((a, b) => a - b);
  const phase = new Phase(run, "read", pixels, isSmall(run, pixels, SMALL_PIXELS));
  const surveying = opened.map(async ([source, file]) => {
    const range = file.reading.bands.length > 1 && (options.range ?? (file.range && [ends[0], ends.at(-1)!]));
    const open = withUnpacking(run, phase, source, range ? { ...file, reading: stretched(file.reading, range) } : file);
    const own: string[] = [];
    return { file: open, survey: await orNotice(surveyOf(run, open), tentative, source.label, own), own };
  });
  const results = await Promise.all(surveying);
  phase.finish();
  notices.push(...results.flatMap(({ own }) => own));
  const surveyed = results.filter(({ survey }) => survey);
  if (surveyed.length === 0) return undefined;
  const files = surveyed.map(({ file }) => file);
  const surveys = surveyed.map(({ survey }) => survey!);
  return { description: describe(name, files, surveys, sum(files.map(pixelsOf)), options, notices), files, tentative };
}

function withUnpacking(run: Run, phase: Phase, source: Source, file: RasterFile): OpenFile {
  const key = keyOf(["raster", contentOf(run, source.files), file.reading]);
  const job = { shelf: run.workspace.passing, stamps: stampsOf(run, source.files), source, file };
  let unpacking: ReturnType<OpenFile["unpack"]> | undefined;
  const unpack = () =>
    windowsOf(file).map(async (window) => {
      const entry = await phase.job("unpackRaster", { ...job, window, key: keyOf([key, source.path, window]) });
      phase.advance(window[2] * window[3]);
      return { ...entry.description, file: entry.file };
    });
  return { ...file, label: source.label, key, unpack: () => (unpacking ??= Promise.all(unpack())) };
}

type Survey = Unpacked["survey"];

/** The pixels are too large to keep, but with their survey and tiles in the cache they are not needed. */
async function surveyOf({ workspace: { shelf } }: Run, { key, unpack }: OpenFile): Promise<Survey> {
  const known = recall<Survey>(shelf, key);
  if (known) return known.description;
  const survey = mergeSurveys((await unpack()).map((window) => window.survey)).map((stats) => stats.finish());
  if (shelf.reuse) await keep(shelf, key, () => survey);
  return survey;
}

function describe(
  name: string,
  files: OpenFile[],
  surveys: Survey[],
  pixels: number,
  options: OpenOptions,
  notices: string[],
) {
  if (!surveys.some(([band]) => band)) {
    const [problem, remedy] = ["No pixel of this raster has data.", "Check its no-data value, alpha and mask."];
    throw new TilestageError("input", { file: files[0].label, problem, remedy });
  }
  return describeRaster(name, files, mergeSurveys(surveys), pixels, options, notices);
}

async function inPlace(run: Run<TileOptions>, name: string, url: string, options: OpenOptions, notices: string[]) {
  const { Remote } = await import("../../steps/fetch/remote.js");
  const { openInPlace } = await import("../../steps/raster/in-place.js");
  const remote = new Remote(url, { ...run.options, ...ownOptions(run.options, name) }, run.workspace.scratch);
  const { file, survey, pixels } = await naming(remote.label, openInPlace(remote, options));
  const files = [{ ...file, label: remote.label, key: "", unpack: async () => [] }];
  const description = describe(name, files, [survey], pixels, options, notices);
  for (const band of description.bands) band.exact &&= pixels === pixelsOf(file);
  return { description, files, inPlace: { url, ...file.reading } };
}
