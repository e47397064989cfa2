// A raster's statistics, a window at a time.
import type { Pixels } from "../../core/raster/window.js";
import { type Distribution, distributionOf, mergeDistributions } from "../../core/summary/distribution.js";
import { createSketch } from "../summarize/distinct.js";
import { type NumbersPart, NumberStats } from "../summarize/numbers.js";

/** Whole numbers of 16 bits, signed or not, are all counted. Of the others, about so many in a window are. */
const [LEAST_COUNTED, COUNTED, SAMPLED] = [-32768, 98304, 16384];
const EXACT_DISTINCT = 2048;
/** Of larger whole numbers, so many different ones are all counted too, since they may be classes. */
const MOST_LARGE = 256;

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
  const large = new Map<number, number>();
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
    } else if (large.size <= MOST_LARGE) large.set(value, (large.get(value) ?? 0) + 1);
    if (untilNext === 0) untilNext = sample.push(value) && stride;
    untilNext--;
  }
  const isCounted = integer && large.size <= MOST_LARGE;
  const rest = distributionOf(Float64Array.from(isCounted ? large.keys() : sample));
  const weights = rest.values.map((value, at) =>
    isCounted ? large.get(value)! : rest.counts[at] * stride - (value === sample.at(-1) ? untilNext : 0),
  );
  const part = partOf(
    mergeDistributions(distributionOfCounts(counts, LEAST_COUNTED), {
      ...rest,
      weights,
      ...(isCounted && { counts: weights }),
    }),
  );
  if (!part) return undefined;
  const stats = new NumberStats(EXACT_DISTINCT);
  const sketch = isCounted || stride === 1 ? undefined : createSketch();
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
