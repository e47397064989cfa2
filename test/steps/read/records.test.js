import fc from "fast-check";
import { expect, test } from "vitest";
import { expectRefusal, readFiles } from "../../support/read.js";
import { feature } from "../../support/scratch.js";
import { tiled } from "../../support/tiling.js";

const OSLO = { name: "Oslo", lat: 59.9, lon: 10.7 };
const BERN = { lon: 7.4, lat: 46.9, name: "Bern", canton: "BE" };
const POINTS = [
  feature("Point", [10.7, 59.9], { name: "Oslo" }),
  feature("Point", [7.4, 46.9], { name: "Bern", canton: "BE" }),
];
const read = (content, options) => readFiles({ "a.json": content }, options);
const lines = (records) => records.map((record) => JSON.stringify(record)).join("\r\n");

test.each([
  ["an array", [OSLO, BERN]],
  ["an array under a key", { count: 2, error: null, tags: ["a"], none: [], results: [OSLO, BERN], next: { page: 2 } }],
  ["one a line", lines([OSLO, BERN])],
  ["UTF-8 with a mark", `\ufeff${JSON.stringify([OSLO, BERN], null, 2)}`],
  ["UTF-16", Buffer.from(`\ufeff${JSON.stringify([OSLO, BERN])}`, "utf16le")],
])("records as %s are a table", async (_, content) => {
  const { features, datasets } = await read(content);
  expect(features).toEqual(POINTS);
  expect(datasets).toMatchObject([{ format: "json", label: "a.json", notices: [] }]);
});

test("coordinates may be text, in an inner object, or a geometry, and big integers stay whole", async () => {
  const inner = await read(
    '[{"id":9007199254740993,"tags":[1],"location":{"latitude":"59.9","longitude":"10.7"}},{"id":null}]',
  );
  expect(inner.features).toEqual([feature("Point", [10.7, 59.9], { id: "9007199254740993", tags: "[1]" })]);
  expect(inner.skipped).toEqual(["no geometry"]);
  const { geometry } = POINTS[0];
  expect((await read([{ name: "Oslo", the_geom: geometry }])).features).toEqual([POINTS[0]]);
});

test("any records keep their values", async () => {
  const word = fc.string({ unit: fc.constantFrom(...'ab"\\{}[],:é😀'), minLength: 1 }).map((text) => `x${text}`);
  const values = fc.record(
    { word, whole: fc.integer(), flag: fc.boolean() },
    { requiredKeys: [], noNullPrototype: true },
  );
  const forms = [JSON.stringify, (records) => JSON.stringify({ records }, null, 1), lines];
  const keeps = async (list, form) => {
    const { features } = await read(form(list.map((properties) => ({ ...properties, lon: 1.5, lat: 2.5 }))));
    expect(features).toEqual(list.map((properties) => feature("Point", [1.5, 2.5], properties)));
  };
  await fc.assert(fc.asyncProperty(fc.array(values, { minLength: 2 }), fc.constantFrom(...forms), keeps), {
    seed: 1,
    numRuns: 60,
  });
});

test("a long list is read whole, with a column that only its last record has", async () => {
  const records = Array.from({ length: 6000 }, (_, n) => ({ ...OSLO, n, padding: "x".repeat(200) }));
  const { features } = await read([...records, BERN]);
  expect(features.slice(0, -1).every(({ properties }, n) => properties.n === n)).toBe(true);
  expect([features.length, features.at(-1)]).toEqual([6001, POINTS[1]]);
});

test("of several lists, those with coordinates are read, or those that `tables` names", async () => {
  const content = { fields: [{ id: "name" }], north: [OSLO], south: [BERN] };
  const { datasets, notices } = await read(content);
  expect(datasets.map(({ name }) => name)).toEqual(["north", "south"]);
  expect(notices).toEqual(['The list "fields" has no coordinates, and is not read.']);
  expect((await read(content, { tables: ["south"] })).features).toEqual([POINTS[1]]);
});

test("features are still read after many objects of another kind", async () => {
  expect((await read(lines([...Array(400).fill({ log: "Starting" }), POINTS[0]]))).features).toEqual([POINTS[0]]);
});

test("a list that is cut short, or has a stray value, is refused with its place", async () => {
  const text = JSON.stringify([OSLO, BERN]);
  for (const cut of [1, 2, 9])
    await expectRefusal(read(text.slice(0, -cut)), /a\.json, line 1, column \d+: .*cut short/);
  await expectRefusal(read([...Array(400).fill(OSLO), 7]), /column \d+: This value is not a record/);
  await expectRefusal(read([{ name: "Oslo" }]), /No columns of coordinates/);
});

test("in data/, records that cannot be mapped stop nothing, and cost no layer its name", async () => {
  const files = {
    "data/capitals.json": Buffer.from(`\ufeff${JSON.stringify({ results: [OSLO, BERN] })}`, "utf16le"),
    "data/towns.csv": "name,lon,lat\nAsh,1,2\n",
    "data/towns.json": [{ column: "name", meaning: "What it is called" }],
    "data/screen.json": [{ x: 4, y: 9 }],
    "data/far.json": [{ easting: 400_000, northing: 900_000 }],
    "data/plots.json": [{ x: 4, y: 9 }],
    "data/blank.json": [{ lon: null, lat: null }],
    "data/trees/a.csv": "lon,lat\n1,2\n",
    "data/trees/about.json": [OSLO],
  };
  const { layers, notices } = (await tiled(undefined, { files, maxZoom: 0, layers: { plots: { x: "x", y: "y" } } }))
    .summary;
  expect(layers.map(({ name, features }) => `${name}:${features}`)).toEqual([
    "plots:1",
    "capitals:2",
    "towns:1",
    "trees:1",
  ]);
  expect(notices.map((notice) => /^(\S+) was not used/.exec(notice)[1]).sort()).toEqual(
    ["blank.json", "far.json", "screen.json", "towns.json", "trees/about.json"].map((name) => `data/${name}`),
  );
  expect(notices.join()).toContain("towns.json was not used. No columns of coordinates");
  const alone = await tiled(undefined, { files: { "data/blank.json": files["data/blank.json"] } });
  expect(alone.summary.layers).toEqual([]);
});

test("records can be joined to a layer", async () => {
  const files = { "data/towns.csv": "name,lon,lat\nAsh,1,2\n", "data/rates.json": [{ name: "Ash", rate: 0.5 }] };
  const layers = { towns: { join: { table: "data/rates.json", on: "name" } } };
  const { features, summary } = await tiled(undefined, { files, layers, maxZoom: 0 });
  expect([(await features(0))[0].properties, summary.notices]).toEqual([{ name: "Ash", rate: 0.5 }, []]);
});
