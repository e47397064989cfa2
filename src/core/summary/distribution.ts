/**
 * Numbers in rising order. Each stands for `weights[i]` of the input's, and itself occurred at least `counts[i]` times.
 * Until it is condensed, weights and counts are the same and nothing is lost.
 */
export interface Distribution {
  values: Float64Array;
  weights: Float64Array;
  counts: Float64Array;
}

/** Sorts `numbers` in place. */
export function distributionOf(numbers: Float64Array): Distribution {
  if (!isRising(numbers)) numbers.sort();
  const values = new Float64Array(numbers.length);
  const counts = new Float64Array(numbers.length);
  let size = 0;
  for (let i = 0; i < numbers.length; i++) {
    // Adding zero turns -0 into 0.
    if (i === 0 || numbers[i] !== numbers[i - 1]) values[size++] = numbers[i] + 0;
    counts[size - 1]++;
  }
  const weights = counts.slice(0, size);
  return { values: values.slice(0, size), weights, counts: weights };
}

function isRising(numbers: Float64Array): boolean {
  for (let i = 1; i < numbers.length; i++) if (numbers[i] < numbers[i - 1]) return false;
  return true;
}

export function mergeDistributions(a: Distribution, b: Distribution): Distribution {
  const merged = allocate(a.values.length + b.values.length);
  let size = 0;
  for (let i = 0, j = 0; i < a.values.length || j < b.values.length; size++) {
    const fromA = i < a.values.length ? a.values[i] : Infinity;
    const fromB = j < b.values.length ? b.values[j] : Infinity;
    merged.values[size] = Math.min(fromA, fromB);
    if (fromA <= fromB) {
      merged.weights[size] += a.weights[i];
      merged.counts[size] += a.counts[i++];
    }
    if (fromB <= fromA) {
      merged.weights[size] += b.weights[j];
      merged.counts[size] += b.counts[j++];
    }
  }
  return truncate(merged, size);
}

/** Joins neighbours into at most `2 * groups + 1` groups. Each keeps its commonest value, or else its median. */
export function condense({ values, weights, counts }: Distribution, groups: number): Distribution {
  const heaviest = totalOf(weights) / groups;
  const condensed = allocate(2 * groups + 1);
  let size = 0;
  for (let start = 0, end = 0; start < values.length; start = end, size++) {
    let weight = weights[end++];
    while (end < values.length && weight + weights[end] <= heaviest) weight += weights[end++];
    let chosen = start;
    // Where the median falls between two values, sides take turns, so that the estimate does not drift.
    const half = (weight + (size % 2)) / 2;
    for (let below = weights[start]; below < half;) below += weights[++chosen];
    for (let i = start; i < end; i++) if (counts[i] > 2 * counts[chosen]) chosen = i;
    condensed.values[size] = values[chosen];
    condensed.weights[size] = weight;
    condensed.counts[size] = counts[chosen];
  }
  return truncate(condensed, size);
}

/** Every percentile, interpolated between ranks as R, NumPy and d3 do by default. */
export function percentiles({ values, weights }: Distribution): number[] {
  const total = totalOf(weights);
  let at = 0;
  let through = weights[0];
  return Array.from({ length: 101 }, (_, percent) => {
    const rank = ((total - 1) * percent) / 100;
    const whole = Math.floor(rank);
    while (through <= whole) through += weights[++at];
    if (rank === whole || whole + 1 < through) return values[at];
    const [low, high, share] = [values[at], values[at + 1], rank - whole];
    const between = Number.isFinite(high - low) ? low + share * (high - low) : low * (1 - share) + high * share;
    return Math.min(high, Math.max(low, Number(between.toPrecision(14))));
  });
}

function totalOf(weights: Float64Array): number {
  let total = 0;
  for (let i = 0; i < weights.length; i++) total += weights[i];
  return total;
}

function allocate(size: number): Distribution {
  return { values: new Float64Array(size), weights: new Float64Array(size), counts: new Float64Array(size) };
}

function truncate({ values, weights, counts }: Distribution, size: number): Distribution {
  return { values: values.subarray(0, size), weights: weights.subarray(0, size), counts: counts.subarray(0, size) };
}
