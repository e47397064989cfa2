// A raster's statistics, and what follows from them: its kind, and the encoding of its values.
import type { Pixels } from "../../core/raster/window.js";
import { encodingFrom, LAST_CODE } from "../../core/raster/values.js";
import { type Distribution, distributionOf, mergeDistributions } from "../../core/summary/distribution.js";
import type { RasterDescription } from "../../core/summary/rasters.js";
import type { AttributeSummary } from "../../core/summary/types.js";
import { createSketch } from "../summarize/distinct.js";
import { type NumbersPart, NumberStats } from "../summarize/numbers.js";
import type { RasterFile } from "./open.js";
import type { RasterOptions } from "./source.js";

/** Whole numbers of 16 bits, signed or not, are all counted. Of the others, about so many in a window are. */
const [LEAST_COUNTED, COUNTED, SAMPLED] = [-32768, 98304, 16384];
const EXACT_DISTINCT = 2048;
/** Whole numbers with no more distinct values than this are taken for classes. */
const MOST_CLASSES = 24;
/** The middle half of the values gets at least this many steps. Finer ones would only store noise. */
const STEPS_ACROSS = 1e4;

/** By band. */
export function surveyPixels(pixels: Pixels): (NumbersPart | undefined)[] {
  if (!(pixels instanceof Uint32Array)) return [surveyValues(pixels)];
  const counts = new Uint32Array(3 * 256);
  for (let at = 0; at < pixels.length; at++) {
    const color = pixels[at];
    if (color === 0) continue;
    counts[color & 255]++;
    counts[256 + ((color >> 8) & 255)]++;
    counts[512 + ((color >> 16) & 255)]++;
  }
  return [0, 256, 512].map((start) => partOf(distributionOfCounts(counts.subarray(start, start + 256), 0)));
}

function surveyValues(values: Float32Array | Float64Array): NumbersPart | undefined {
  const counts = new Uint32Array(COUNTED);
  // Odd, lest it keep to the same columns.
  const stride = Math.floor(values.length / SAMPLED) | 1;
  const sample: number[] = [];
  let [min, max, sum, integer, untilNext] = [Infinity, -Infinity, 0, true, 0];
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (Number.isNaN(value)) continue;
    if (value < min) min = value;
    if (value > max) max = value;
    sum += value;
    if (!Number.isInteger(value)) integer = false;
    else if (value >= LEAST_COUNTED && value < LEAST_COUNTED + COUNTED) {
      counts[value - LEAST_COUNTED]++;
      continue;
    }
    if (untilNext === 0) untilNext = sample.push(value) && stride;
    untilNext--;
  }
  const sampled = distributionOf(Float64Array.from(sample));
  const weights = sampled.counts.map(
    (count, at) => count * stride - (sampled.values[at] === sample.at(-1) ? untilNext : 0),
  );
  const part = partOf(mergeDistributions(distributionOfCounts(counts, LEAST_COUNTED), { ...sampled, weights }));
  if (!part) return undefined;
  const stats = new NumberStats(EXACT_DISTINCT);
  const sketch = stride > 1 && sample.length > 0 ? createSketch() : undefined;
  stats.merge({ ...part, totals: { ...part.totals, min, max, sum, integer }, sketch });
  return stats.finish();
}

function distributionOfCounts(counts: Uint32Array, least: number): Distribution {
  const found = Float64Array.from(counts.keys()).filter((at) => counts[at] > 0);
  const weights = found.map((at) => counts[at]);
  return { values: found.map((at) => at + least), weights, counts: weights };
}

function partOf(distribution: Distribution): NumbersPart | undefined {
  const { values, weights } = distribution;
  if (values.length === 0) return undefined;
  const [count, sum] = [
    weights.reduce((a, b) => a + b),
    values.reduce((all, value, at) => all + value * weights[at], 0),
  ];
  return { distribution, totals: { count, min: values[0], max: values.at(-1)!, sum, shrunkSum: 0, integer: true } };
}

/** Adds up surveys, band by band. */
export function mergeSurveys(surveys: (NumbersPart | undefined)[][]): NumberStats[] {
  return surveys[0].map((_, band) => {
    const stats = new NumberStats(EXACT_DISTINCT);
    for (const survey of surveys) if (survey[band]) stats.merge(survey[band]);
    return stats;
  });
}

/** `margin` leaves room in the encoding, as a share of the range, for values that the survey did not see. */
export function describeRaster(
  name: string,
  files: RasterFile[],
  stats: NumberStats[],
  pixels: number,
  options: RasterOptions,
  margin = 0,
): { description: RasterDescription; notices: string[] } {
  const bands = stats.map((each, at): AttributeSummary => {
    const summary = each.summarize(256)!;
    const named = stats.length > 1 ? ["red", "green", "blue"][at] : "value";
    return { name: named, type: "number", ...summary, nulls: pixels - summary.count };
  });
  const few = (band: AttributeSummary) => ({ ...band, commonest: band.commonest.slice(0, 100) });
  if (bands.length > 1)
    return {
      description: { name, kind: "picture", bands: bands.map((band) => ({ ...band, commonest: [] })) },
      notices: [],
    };

  const [band] = bands;
  const [{ palette, unit, reading }] = files;
  const isFew = band.integer && band.distinct <= MOST_CLASSES && band.count >= 4 * band.distinct && !unit;
  const kind = options.kind ?? (palette || isFew ? "classes" : "measurement");
  const notices = [];
  if (!options.kind && !palette && isFew)
    notices.push(
      `The raster "${name}" has few values, all whole, so they are shown as classes. \`raster.kind\` (--raster-kind) can say otherwise.`,
    );

  const { min, max, quantiles } = band as Required<AttributeSummary>;
  const room = margin * (max - min || 1);
  const isSameSteps = files.every(
    (file) => file.isWhole && file.reading.scale === reading.scale && file.reading.offset === reading.offset,
  );
  const own = isSameSteps ? Math.abs(reading.scale) : band.integer ? 1 : undefined;
  const spread = quantiles[75] - quantiles[25] || (max - min) / 100 || Math.abs(max) || 1;
  const wanted = options.precision ?? own ?? powerOfTen(Math.floor(Math.log10(spread / STEPS_ACROSS)));
  const finest = (max - min + 2 * room) / (LAST_CODE - 3);
  const step = wanted >= finest ? wanted : powerOfTen(Math.ceil(Math.log10(finest)));
  if (step !== wanted && (own ?? options.precision))
    notices.push(
      `The values of the raster "${name}" span more than 24 bits, so they are rounded to multiples of ${step}. If the extremes mean no data, set \`raster.noData\` (--no-data).`,
    );
  const least = step === own ? min - step * Math.ceil(room / step) : step * Math.floor((min - room) / step);

  const hex = (color = 0) => `#${Buffer.of(color, color >> 8, color >> 16).toString("hex")}`;
  const colors = palette && Object.fromEntries(band.commonest.map(({ value }) => [value, hex(palette[Number(value)])]));
  const description = {
    name,
    kind,
    unit,
    bands: [kind === "classes" ? band : few(band)],
    encoding: encodingFrom(least, step),
  };
  return { description: { ...description, colors: kind === "classes" ? colors : undefined }, notices };
}

const powerOfTen = (power: number) => Number(`1e${power}`);
