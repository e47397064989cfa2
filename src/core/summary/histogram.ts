import type { Distribution } from "./distribution.js";
import type { AttributeSummary } from "./types.js";

/** The most even steps across the range. */
const STEPS = 30;
/** Numbers whose 99th percentile is this many times their median get bins that grow. */
const SKEW = 20;

/** Bins with round edges. Outliers fall into a wider bin at either end, and skewed numbers get edges 1, 2, 5, 10... */
export function histogramOf(
  { values, weights }: Distribution,
  percentiles: number[],
  integer: boolean,
): NonNullable<AttributeSummary["histogram"]> {
  const [min, max] = [percentiles[0], percentiles[100]];
  const inner = growingEdges(percentiles, integer) ?? evenEdges(percentiles, integer);
  const edges = [...new Set(inner.filter(Number.isFinite))];
  if (!(edges[0] <= min)) edges.unshift(0 - roundUp(-min));
  if (edges.at(-1)! < max || edges.length === 1) edges.push(roundUp(max));
  const counts = edges.slice(1).map(() => 0);
  for (let i = 0, bin = 0; i < values.length; i++) {
    while (bin + 1 < counts.length && values[i] >= edges[bin + 1]) bin++;
    counts[bin] += weights[i];
  }
  return { edges, counts };
}

function growingEdges(percentiles: number[], integer: boolean): number[] | undefined {
  const [min, median, high] = [percentiles[0], percentiles[50], percentiles[99]];
  // The quartile tells a long tail from a few wild values.
  if (min < 0 || median <= 0 || high < SKEW * median || percentiles[75] < 1.5 * median) return undefined;
  const low = Math.max(
    percentiles.slice(1).find((value) => value > 0)!,
    integer ? 1 : 0,
  );
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const stride = Math.ceil((last - first) / STEPS);
  const edges: number[] = [];
  for (let power = first; power < last + stride; power += stride) {
    for (const digit of 3 * (last - first) <= STEPS ? [1, 2, 5] : [1]) edges.push(decimal(digit, power));
  }
  return edges.filter((_, i) => !(edges[i + 1] <= low) && !(edges[i - 1] >= high));
}

function evenEdges(percentiles: number[], integer: boolean): number[] {
  // In halves, so that the range of the largest numbers is finite.
  const halfSpan = (trim: number) => percentiles[100 - trim] / 2 - percentiles[trim] / 2;
  const reach = 8 * (halfSpan(25) || halfSpan(5) || halfSpan(1) || Infinity);
  let [low, high] = [percentiles[0], percentiles[100]];
  if (halfSpan(0) > reach) {
    low = percentiles.find((value) => value >= percentiles[25] - reach)!;
    high = percentiles.findLast((value) => value <= percentiles[75] + reach)!;
  }
  // Steps finer than this would not give distinct edges.
  const finest = Math.max(integer ? 1 : 1e-300, Math.abs(low) * 1e-14, Math.abs(high) * 1e-14);
  const rough = Math.max(finest, low === high && !integer ? Math.abs(low) / STEPS : high / STEPS - low / STEPS);
  const power = Math.floor(Math.log10(rough));
  const digit = [1, 2, 5].find((candidate) => decimal(candidate, power) >= rough) ?? 10;
  const step = decimal(digit, power);
  const edge = (index: number) => decimal(index * digit, power);
  let index = Math.floor(low / step) + 1;
  while (edge(index) > low) index--;
  const edges = [edge(index)];
  // The greatest whole number gets a bin of its own, not the closed end of its neighbour's.
  do edges.push(edge(++index));
  while (edges.at(-1)! < high || (integer && edges.at(-1) === high));
  return edges;
}

/** Through text, because 3 × 0.1 is not 0.3. */
function decimal(digits: number, power: number): number {
  return Number(`${digits}e${power}`);
}

/** The nearest number of two digits that is not less. */
function roundUp(value: number): number {
  const [digits, power] = value.toExponential(1).replace(".", "").split("e").map(Number);
  const rounded = [digits, digits + 1].map((n) => decimal(n, power - 1)).find((n) => n >= value)!;
  return Number.isFinite(rounded) ? rounded : value;
}
