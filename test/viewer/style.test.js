import fc from "fast-check";
import { expect, test } from "vitest";
import { siteSummary } from "../../src/pipeline/options/site.ts";
import { humanize } from "../../src/core/summary/title.ts";
import { formatAs, formatTime } from "../../src/viewer/formats.ts";
import { initialState } from "../../src/viewer/state.ts";
import { divergingBreaks, sequentialBreaks, straddlesZero } from "../../src/viewer/style/breaks.ts";
import { formatFragment, parseFragment } from "../../src/viewer/url-state.ts";

const column = (value, length = 500) => Array.from({ length }, (_, index) => value(index));

function attribute(name, values) {
  const counts = [...new Set(values)].map((value) => ({
    value,
    count: values.filter((each) => each === value).length,
  }));
  const commonest = counts.sort((a, b) => b.count - a.count).slice(0, 100);
  const described = {
    name,
    type: typeof values[0],
    count: values.length,
    nulls: 0,
    distinct: counts.length,
    commonest,
  };
  if (described.type !== "number") return described;
  const sorted = values.toSorted((a, b) => a - b);
  const quantiles = column((percent) => sorted[Math.round((percent * (sorted.length - 1)) / 100)], 101);
  return { ...described, integer: values.every(Number.isInteger), min: sorted[0], max: sorted.at(-1), quantiles };
}

const layerOf = (columns, rest) => ({
  name: "layer",
  shape: "polygon",
  style: {},
  attributes: Object.entries(columns).map(([name, values]) => attribute(name, values)),
  ...rest,
});

test("breaks are round and even, or follow a long tail, or straddle zero", () => {
  expect(
    sequentialBreaks(
      attribute(
        "",
        column((index) => index / 5),
      ),
    ),
  ).toEqual([20, 40, 60, 80]);
  expect(
    sequentialBreaks(
      attribute(
        "",
        column((index) => Math.round(10 ** (index / 100))),
      ),
    ),
  ).toEqual([20, 300, 2000, 10000, 40000, 80000]);
  const change = attribute(
    "",
    column((index) => index / 10 - 20),
  );
  expect([straddlesZero(change), divergingBreaks(change)]).toEqual([true, [-20, -10, 0, 10, 20]]);
  expect(
    straddlesZero(
      attribute(
        "",
        column((index) => index * 8 - 30),
      ),
    ),
  ).toBe(false);
});

test("breaks rise strictly and are finite for any numbers, as MapLibre demands", () => {
  const number = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.double({ noNaN: true, noDefaultInfinity: true }));
  fc.assert(
    fc.property(fc.array(number, { minLength: 1, maxLength: 40 }), (values) => {
      for (const breaks of [sequentialBreaks, divergingBreaks].map((choose) => choose(attribute("", values))))
        expect(breaks.filter((at, index) => !Number.isFinite(at) || at <= breaks[index - 1])).toEqual([]);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("the address keeps any names and values", () => {
  const text = fc.string({ unit: fc.constantFrom(..."a:&=#%,/ é😀") });
  fc.assert(
    fc.property(text, text, fc.array(text), (name, field, values) => {
      const layer = layerOf({ [`${field}1`]: ["x"], [`${field}2`]: [1] }, { name });
      const dataset = { layers: [layer], cells: [], rasters: [], site: {} };
      const state = { ...initialState(dataset), globe: true, selection: { point: [1.5, -2], layer: name, id: field } };
      const { filters } = Object.assign(state.layers.get(layer), {
        visible: false,
        colorBy: `${field}1`,
        sizeBy: `${field}2`,
      });
      filters.set(`${field}1`, { kind: "only", values }).set(`${field}2`, { kind: "range", min: -1e21, max: Infinity });
      const { hash } = new URL(`http://localhost/#${formatFragment(state, dataset, "3/1/2")}`);
      expect(parseFragment(hash, dataset)).toEqual({ state, view: { zoom: 3, center: [2, 1], bearing: 0, pitch: 0 } });
    }),
    { seed: 1 },
  );
});

test("the summary carries the owner's look and nothing else of the config", () => {
  expect(siteSummary({ maxZoom: 3, layers: { a: { source: "a.csv" } } })).toEqual({});
  expect(
    siteSummary({ basemap: "openfreemap", cache: "/tmp", layers: { a: { source: "a.csv", popup: false } } }),
  ).toEqual({
    site: { basemap: { light: "openfreemap" }, layers: { a: { popup: false } } },
  });
});

test.each([
  [1234.5, {}, "1,234.5", "1.2345k"],
  [-0.001, { decimals: 1 }, "0.0", "−0.001"],
  [2019, { as: "plain" }, "2019", "2019"],
  [0.07, { as: "percent" }, "7%", "7%"],
  [12.5, { as: "percent", whole: 100, decimals: 2 }, "12.50%", "12.5%"],
  [1_250_000, { compact: true }, "1.25M", "1.25M"],
  [1_234_567, { compact: true, decimals: 1, currency: "EUR" }, "€1.2M", "€1.2346M"],
  [-5.5, { currency: "USD" }, "−$5.50", "−$5.50"],
  [20, { currency: "GBP" }, "£20.00", "£20"],
  [0.0004, { currency: "USD" }, "$0.0004", "$0.0004"],
  [1_517_763_262_000, { as: "datetime" }, "4 Feb 2018, 16:54:22 UTC", "4 Feb 2018"],
  [1_517_763_240, { as: "datetime" }, "4 Feb 2018, 16:54 UTC", "4 Feb 2018"],
  [1e300, { as: "date" }, "1e+300", "1e+300"],
])("%f with %j is %s, and %s on an axis", (number, format, full, short) => {
  expect([formatAs(number, format), formatAs(number, format, true)]).toEqual([full, short]);
});

test.each([
  ["2024-03-01", "1 Mar 2024"],
  ["2024-03-01T23:00", "1 Mar 2024, 23:00"],
  ["2024-03-01T23:00:00-08:00", "1 Mar 2024, 23:00 UTC−08:00"],
  ["2024-03-01T23:05+01:00", "1 Mar 2024, 23:05 UTC+01:00"],
  ["2024-03-01T23:05Z", "1 Mar 2024, 23:05 UTC"],
  ["2024-02-31", "2024-02-31"],
  ["soon", "soon"],
])("the time %s is written %s", (text, written) => expect(formatTime(text, "datetime")).toBe(written));

test("titles come out of identifiers", () => {
  const names = ["londonTubeLines", "median_age", "perCapitaGDP", "pH", "kWh", "McAllen", "Wind (MW)", "tractId"];
  expect(names.map(humanize).join("; ")).toBe(
    "London tube lines; Median age; Per capita GDP; pH; kWh; McAllen; Wind (MW); Tract ID",
  );
});
