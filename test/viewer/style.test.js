import fc from "fast-check";
import { expect, test } from "vitest";
import { siteSummary } from "../../src/pipeline/options/site.ts";
import { initialState } from "../../src/viewer/state.ts";
import { divergingBreaks, sequentialBreaks, straddlesZero } from "../../src/viewer/style/breaks.ts";
import { chooseColoring } from "../../src/viewer/style/choose.ts";
import { formatFragment, parseFragment } from "../../src/viewer/url-state.ts";
import { seeded } from "../support/scratch.js";

const random = seeded(7);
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

const IDENTIFIERS = {
  OBJECTID: column(() => Math.floor(random() * 1e6)),
  county_fips: column((index) => 1001 + (index % 90) * 7),
  STATEFP: column((index) => `0${index % 5}`),
  wedge: column((index) => index),
  ref: column(() => 100_000 + Math.floor(random() * 8e5)),
  latitude: column(() => random() * 90),
  name: column((index) => `Place ${index}`),
  constant: column(() => 3),
};

test("ids, codes, coordinates, names and constants never colour a map", () => {
  expect(chooseColoring([layerOf(IDENTIFIERS)]).size).toBe(0);
});

test.for([
  [
    "unemp_rate",
    { Shape_Area: column(random), unemp_rate: column(random), state: column((index) => `S${index % 49}`) },
  ],
  ["population", { population: column(() => Math.floor(1000 / random())) }],
  ["land_use", { Shape_Leng: column(random), land_use: column((index) => "abcd"[index % 4]) }],
  ["humid", { humid: column(random) }],
])("%s is chosen to colour by", ([name, columns]) => {
  expect([...chooseColoring([layerOf({ ...IDENTIFIERS, ...columns })]).values()]).toEqual([name]);
});

test("one layer gets a scale, polygons first, unless the owner has chosen", () => {
  const columns = { value: column(random) };
  const [points, areas] = [layerOf(columns, { shape: "point" }), layerOf(columns)];
  expect([...chooseColoring([points, areas]).keys()]).toEqual([areas]);
  points.style.colorBy = "value";
  expect([...chooseColoring([points, areas]).keys()]).toEqual([points]);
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
      const dataset = { layers: [layer], site: {} };
      const state = { ...initialState(dataset), globe: true, selection: { point: [1.5, -2], layer: name, id: field } };
      const { filters } = Object.assign(state.layers.get(layer), { visible: false, colorBy: `${field}1` });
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
