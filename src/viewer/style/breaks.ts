import { bisectLeft, pairs, range, ticks, tickStep } from "d3-array";
import type { AttributeSummary } from "../../core/summary/types.js";

const round = (number: number, digits: number) => Number(number.toPrecision(digits));
export const ascendingSet = (numbers: number[]) => [...new Set(numbers.filter(Number.isFinite))].sort((a, b) => a - b);

export function quantilesOf({ quantiles, min = 0, max = 0 }: AttributeSummary): number[] {
  return quantiles ?? range(101).map((percent) => min + ((max - min) * percent) / 100);
}

/** The share of the values that lie below `value`. */
function shareBelow(quantiles: number[], value: number): number {
  const above = bisectLeft(quantiles, value);
  if (above === 0 || above > 100) return Math.min(1, above);
  return (above - (quantiles[above] - value) / (quantiles[above] - quantiles[above - 1])) / 100;
}

/** Whether the values fall well to both sides of zero. */
export function straddlesZero(attribute: AttributeSummary): boolean {
  const quantiles = quantilesOf(attribute);
  const [loss, gain] = [-quantiles[2], quantiles[98]];
  return quantiles[8] < 0 && quantiles[92] > 0 && Math.min(loss, gain) > Math.max(loss, gain) / 12;
}

/** Even, round steps where they spread the features over the classes; else round numbers near high percentiles. */
export function sequentialBreaks(attribute: AttributeSummary, classes = 7): number[] {
  const quantiles = quantilesOf(attribute);
  const usable = (breaks: number[]) =>
    ascendingSet(attribute.integer ? breaks.map(Math.ceil) : breaks).filter(
      (at) => at > quantiles[0] && at <= quantiles[100],
    );

  for (let count = classes + 1; count >= 2; count--) {
    const even = usable(ticks(quantiles[3], quantiles[97], count)).filter((at) => at < quantiles[100]);
    if (even.length > classes) continue;
    const shares = pairs([0, ...even.map((at) => shareBelow(quantiles, at)), 1], (low, high) => high - low);
    if (even.length >= Math.min(4, classes - 1) && Math.max(...shares) < 0.42) return even;
    break;
  }
  const percentiles = range(1, classes).map((index) => quantiles[Math.round(100 * (1 - (1 - index / classes) ** 2))]);
  const wanted = usable(percentiles).length;
  for (let digits = 1; digits < 16; digits++) {
    const breaks = usable(percentiles.map((value) => round(value, digits)));
    if (breaks.length >= wanted - Number(wanted > 4) && breaks.length > 0) return breaks;
  }
  return usable([quantiles[100]]);
}

/** Three classes on each side of zero, or of the median when the values are all of one sign. */
export function divergingBreaks(attribute: AttributeSummary): number[] {
  const quantiles = quantilesOf(attribute);
  const middle = quantiles[0] < 0 && quantiles[100] > 0 ? 0 : quantiles[50];
  const reach = Math.max(middle - quantiles[5], quantiles[95] - middle) || quantiles[100] - quantiles[0] || 1;
  const step = tickStep(0, reach, 3);
  return ascendingSet([-2, -1, 0, 1, 2].map((steps) => round((Math.round(middle / step) + steps) * step, 12)));
}
