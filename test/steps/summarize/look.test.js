import fc from "fast-check";
import { expect, test } from "vitest";
import { distributionOf } from "../../../src/core/summary/distribution.ts";
import { timelineOf } from "../../../src/core/summary/timeline.ts";
import { formatReport } from "../../../src/surfaces/report/report.ts";
import { collection, feature, seeded } from "../../support/scratch.js";
import { polygon, square, tiled } from "../../support/tiling.js";

const random = seeded(7);
const whole = (most) => () => Math.floor(most * random());
const cycle =
  (...values) =>
  (row) =>
    values[row % values.length];

const SHAPES = {
  point: (row, properties) => feature("Point", [row / 10, 0], properties),
  line: (row, properties) =>
    feature(
      "LineString",
      [0, 1].map((y) => [row / 10, y]),
      properties,
    ),
  polygon: (row, properties) => polygon([square(0.1 + row / 1000, 0.4, 0.001)], properties),
};

/** Tiles a layer of each shape that is named, with columns that are functions of the row. */
async function summaryOf(columnsByShape, layers) {
  const files = Object.entries(columnsByShape).map(([shape, columns]) => {
    const valuesAt = (row) => Object.fromEntries(Object.entries(columns).map(([name, value]) => [name, value(row)]));
    return [
      `data/${shape}.json`,
      collection(Array.from({ length: 300 }, (_, row) => SHAPES[shape](row, valuesAt(row)))),
    ];
  });
  return (await tiled(undefined, { files: Object.fromEntries(files), maxZoom: 0, layers })).summary;
}

async function scalesOf(...given) {
  const { layers } = await summaryOf(...given);
  return Object.fromEntries(layers.map(({ name, look }) => [name, [look.colorBy, look.sizeBy]]));
}

const MUTE = {
  OBJECTID: whole(1e6),
  county_fips: (row) => 1001 + (row % 90) * 7,
  STATEFP: (row) => `0${row % 5}`,
  PLZ: cycle(10_115, 10_117, 20_095),
  wedge: (row) => row,
  ref: () => 100_000 + whole(8e5)(),
  latitude: () => random() * 90,
  name: (row) => `Place ${row}`,
  constant: () => 3,
  year: cycle(2019, 2020, 2021),
  time: () => 1.5e12 + whole(1e9)(),
  day_seen: cycle("2020-01-01", "2020-01-02"),
  status: cycle("reviewed", "reviewed", "reviewed", "automatic"),
};
const NONE = [undefined, undefined];

test("ids, codes, coordinates, names, times and what hardly varies never colour or size a map", async () => {
  expect(await scalesOf({ point: MUTE, polygon: MUTE })).toEqual({ point: NONE, polygon: NONE });
});

test.for([
  ["polygon", { Shape_Area: random, unemp_rate: random, state: (row) => `S${row % 49}` }, "unemp_rate"],
  ["polygon", { population: () => Math.floor(1000 / random()) }, "population"],
  ["polygon", { Shape_Leng: random, land_use: cycle(..."abcd") }, "land_use"],
  ["polygon", { humid: random }, "humid"],
  ["point", { magError: random, magType: cycle("ml", "md"), mag: () => 7 * random() - 1 }, "mag", "mag"],
  ["point", { fuel: cycle("coal", "wind"), capacity_mw: whole(900) }, "fuel", "capacity_mw"],
  ["point", { deaths_per_100k: random, temperature: whole(30) }, "deaths_per_100k"],
  ["line", { passengers: whole(1e5) }, "passengers", "passengers"],
])("%s layer %# gets its colour and size", async ([shape, columns, colorBy, sizeBy]) => {
  expect(await scalesOf({ [shape]: { ...MUTE, ...columns } })).toEqual({ [shape]: [colorBy, sizeBy] });
});

test("one layer gets scales, polygons first, unless the owner has chosen", async () => {
  const both = { point: { total: whole(50), n: whole(9) }, polygon: { total: whole(50) } };
  expect(await scalesOf(both)).toEqual({ point: NONE, polygon: ["total", undefined] });
  expect(await scalesOf(both, { point: { colorBy: "n" } })).toEqual({ point: ["n", "total"], polygon: NONE });
  expect(await scalesOf(both, { point: { sizeBy: "n" } })).toEqual({
    point: [undefined, "n"],
    polygon: ["total", undefined],
  });
  const { point } = both;
  for (const [options, scales] of [
    [{ color: "red" }, [undefined, "total"]],
    [{ sizeBy: false }, ["total", undefined]],
    [{ paint: { "circle-radius": 3 } }, ["total", undefined]],
    [{ cluster: true }, NONE],
  ])
    expect(await scalesOf({ point }, { point: options })).toEqual({ point: scales });
});

test("the report names what was chosen, and a `sizeBy` that can do nothing", async () => {
  const layers = { polygon: { sizeBy: "name", colorBy: false }, point: { sizeBy: "total" } };
  const report = formatReport(await summaryOf({ point: { total: whole(50) }, polygon: { name: MUTE.name } }, layers));
  expect(report).toMatch(/Chose +colorBy: "total" for point\./);
  expect(report).toContain('the layer "polygon" has no points or lines');
  expect(report).toContain('has no numbers in "name"');
});

test("formats are guessed where name and values agree, and the owner's win", async () => {
  const expected = {
    year: [MUTE.year, { as: "plain" }],
    time: [MUTE.time, { as: "datetime" }],
    created_at: [cycle(1_600_041_600, 1_600_128_000), { as: "date" }],
    seen: [MUTE.day_seen, { as: "date" }],
    visits_per_year: [cycle(900, 1500)],
    rain_year: [cycle(0, 300, 1500)],
    sale_date: [cycle(20_240_301, 20_240_302), { as: "plain" }],
    year_built: [cycle(1950, 1999, 9999), { as: "plain" }],
    travel_time: [whole(5000)],
    population: [() => 1.5e9 + whole(1e6)()],
    vote_share: [random, { as: "percent" }],
    exchange_rate: [random],
    pct_small: [random],
    "Turnout (%)": [cycle(61.5, 70), { as: "percent", whole: 100, decimals: 1 }],
    "GDP (current US$)": [whole(1e6), { currency: "USD", decimals: 0 }],
    "Budget ($ million)": [whole(1000)],
    "Rent (CA$)": [whole(1000)],
    fare_eur: [cycle(2.5, 3), { currency: "EUR", decimals: 2 }],
    given: [MUTE.year, { compact: true }],
    share_with_unit: [random],
  };
  const column = (index) => Object.fromEntries(Object.entries(expected).map(([name, entry]) => [name, entry[index]]));
  const options = { formats: { given: "compact" }, units: { share_with_unit: "‰" } };
  expect((await summaryOf({ point: column(0) }, { point: options })).layers[0].look.formats).toEqual(column(1));
});

test("a format that does not exist is refused, with those that do", async () => {
  await expect(summaryOf({ point: MUTE }, { point: { formats: { year: "money" } } })).rejects.toThrow(/percent.*EUR/);
});

test("the slider goes to the time of the events, and its bins follow the calendar", async () => {
  const columns = {
    updated: (row) => 1.6e9 + row * 1000,
    seen: cycle("2020-01-31", "2020-02-29", "2021-12-31"),
    built: cycle(0, 1999, 2001),
    time: cycle(Date.UTC(2020, 0, 1, 22, 30), Date.UTC(2020, 0, 2, 20)),
    local: cycle("2020-01-01T23:59:30-08:00", "2020-01-02 00:01"),
    date: () => "2020-01-01",
  };
  const [{ look, attributes }] = (await summaryOf({ point: columns })).layers;
  const { seen, built, time, local, date } = Object.fromEntries(attributes.map((each) => [each.name, each.timeline]));
  expect(look.timeBy).toBe("seen");
  expect([seen.unit, seen.edges[0], seen.edges.at(-1)]).toEqual(["iso", "2020-01-01", "2022-01-01"]);
  expect(seen.counts).toEqual([100, 100, ...Array(21).fill(0), 100]);
  expect(built).toEqual({
    unit: "year",
    edges: [1999, 2000, 2001, 2002].map((year) => `${year}-01-01`),
    counts: [100, 0, 100],
  });
  expect([time.unit, ...time.edges.slice(0, 3)]).toEqual([
    "millisecond",
    "2020-01-01T22:00",
    "2020-01-01T23:00",
    "2020-01-02",
  ]);
  expect([local.edges[0], local.counts, date]).toEqual(["2020-01-01T23:59", [150, 0, 150], undefined]);

  const timeByWith = async (timeBy) => {
    const { layers, notices } = await summaryOf({ point: columns }, { point: { timeBy } });
    return [layers[0].look.timeBy, ...notices];
  };
  expect(await timeByWith("built")).toEqual(["built"]);
  expect(await timeByWith(false)).toEqual([undefined]);
  expect(await timeByWith("date")).toEqual([undefined, expect.stringContaining("`timeBy` does nothing")]);
});

test("a timeline counts every time once, in the bin that its edges say", () => {
  const [min, max] = [new Date("0001-01-01"), new Date("8999-01-01")];
  const spread = fc.tuple(
    fc.date({ min, max, noInvalidDate: true }),
    fc.array(fc.nat(3e4), { minLength: 1 }),
    fc.nat(6),
  );
  const holds = ([start, steps, power]) => {
    const times = [0, ...steps].map((step, at) => Math.min(+max, +start + at + step * 10 ** (power + 3)) + at);
    const { edges, counts } = timelineOf(distributionOf(Float64Array.from([...times, +start - 1])), "millisecond");
    const starts = edges.map((edge) => Date.parse(edge.length > 10 ? `${edge}Z` : edge));
    const within = (bin) => [...times, +start - 1].filter((time) => time >= starts[bin] && time < starts[bin + 1]);
    expect(counts).toEqual(counts.map((_, bin) => within(bin).length));
    expect([counts.reduce((a, b) => a + b), counts.length <= 48]).toEqual([times.length + 1, true]);
  };
  fc.assert(fc.property(spread, holds), { seed: 1, numRuns: 300 });
});
