import { deserialize, serialize } from "node:v8";
import fc from "fast-check";
import { expect, test } from "vitest";
import { AttributeStats } from "../../../src/steps/summarize/attributes.ts";
import { seeded } from "../../support/scratch.js";

/** The summary of one column, gathered in parts that go through the cache's encoding. */
function summarize(values, partSize = Infinity) {
  const whole = new AttributeStats();
  for (let start = 0; start < values.length; start += partSize) {
    const part = new AttributeStats();
    part.add({ name: "value", values: values.slice(start, start + partSize) });
    whole.merge(deserialize(serialize(part.finish())));
  }
  return whole.summarize(values.length)[0];
}

function expectSoundHistogram({ histogram: { edges, counts }, min, max }) {
  expect(edges.every((edge, i) => Number.isFinite(edge) && (i === 0 || edge > edges[i - 1]))).toBe(true);
  expect(edges[0]).toBeLessThanOrEqual(min);
  expect(edges.at(-1)).toBeGreaterThanOrEqual(max);
  expect(counts).toHaveLength(edges.length - 1);
  expect(counts.length).toBeLessThanOrEqual(36);
}

test("any finite numbers give finite, ordered statistics and a histogram that counts them exactly", () => {
  const any = fc.double({ noNaN: true, noDefaultInfinity: true });
  const columns = [any, fc.integer(), fc.nat(3), fc.double({ min: 0, max: 1e9, noNaN: true }), fc.maxSafeInteger()];
  const column = fc.oneof(...columns.map((value) => fc.array(value, { minLength: 1, maxLength: 60 })));
  fc.assert(
    fc.property(column, fc.integer({ min: 1, max: 60 }), (values, partSize) => {
      const summary = summarize(values, partSize);
      const { edges, counts } = summary.histogram;
      expectSoundHistogram(summary);
      const inBin = (i) => (value) => value >= edges[i] && (value < edges[i + 1] || i === counts.length - 1);
      expect(counts).toEqual(counts.map((_, i) => values.filter(inBin(i)).length));
      expect(summary.quantiles).toEqual(summary.quantiles.filter(Number.isFinite).sort((a, b) => a - b));
      expect(summary.mean >= summary.min && summary.mean <= summary.max).toBe(true);
      expect(summary).toMatchObject({ exact: true, distinct: new Set(values).size, max: Math.max(...values) + 0 });
    }),
    { seed: 1, numRuns: 1500 },
  );
});

test.each([
  ["in random order", (random) => Math.exp(10 * random()), 7000],
  ["in rising order", (random, i) => i + random(), 30_000],
  ["in tiny parts", (random) => random() - random(), 50],
])("many numbers %s get percentiles within 0.2% of their rank", (_, make, partSize) => {
  const random = seeded(1);
  const values = Array.from({ length: 200_000 }, (_, i) => make(random, i));
  const summary = summarize(values, partSize);
  const sorted = Float64Array.from(values).sort();
  for (let percent = 1; percent < 100; percent++) {
    expect(summary.quantiles[percent]).toBeGreaterThan(sorted[2000 * percent - 400]);
    expect(summary.quantiles[percent]).toBeLessThan(sorted[2000 * percent + 400]);
  }
  expect(summary).toMatchObject({ exact: false, min: sorted[0], max: sorted.at(-1) });
  expect(summary.distinct / 200_000).toBeGreaterThan(0.95);
  expect(summary.histogram.counts.reduce((a, b) => a + b)).toBe(200_000);
});

test.each([Number, String])("common values stand out among many rare ones: %o", (cast) => {
  const values = Array.from({ length: 100_000 }, (_, i) => cast(i % 10 === 0 ? 5000.5 : i % 100 === 1 ? -7 : i));
  const { commonest, distinct } = summarize(values, 20_000);
  expect(commonest.slice(0, 2)).toEqual([
    { value: cast(5000.5), count: 10_000 },
    { value: cast(-7), count: 1000 },
  ]);
  expect(distinct / 89_002).toBeCloseTo(1, 1);
});

test("outliers get a bin of their own and leave the others useful", () => {
  const summary = summarize([-9999, ...Array.from({ length: 1000 }, (_, i) => i / 1000), 1e12]);
  expectSoundHistogram(summary);
  expect(summary.histogram.edges.slice(0, 5)).toEqual([-10_000, 0, 0.05, 0.1, 0.15]);
  expect(summary.histogram.counts).toEqual([1, ...Array(20).fill(50), 1]);
});

test("a long tail gets bins that grow", () => {
  const { edges } = summarize(Array.from({ length: 400 }, (_, i) => Math.round(10 ** (1 + i / 100)))).histogram;
  expect(edges.slice(0, 7)).toEqual([10, 20, 50, 100, 200, 500, 1000]);
});

test("a very wide table is described in part, and says so", () => {
  const stats = new AttributeStats();
  for (let i = 0; i < 2500; i++) stats.add({ name: `key${i}`, values: [i] });
  expect(stats.summarize(1)).toHaveLength(2000);
  expect(stats.truncated).toBe(true);
});
