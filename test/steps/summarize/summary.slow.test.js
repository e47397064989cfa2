import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tile } from "tilestage";
import { describe, expect, test } from "vitest";
import { openArchive } from "../../support/archive.js";
import { collection, feature, scratchFolder, seeded } from "../../support/scratch.js";

async function build(files, options = {}) {
  const root = scratchFolder(files);
  const defaults = {
    root,
    input: Object.keys(files),
    output: "out.pmtiles",
    maxZoom: 0,
    maxTileBytes: false,
    cache: false,
  };
  return { root, ...(await tile({ ...defaults, ...options })) };
}

const summarize = async (features) => (await build({ "a.geojson": collection(features) })).summary;
const point = (x, y, properties) => feature("Point", [x, y], properties);
const ringOf = (numbers) => Array.from({ length: numbers.length / 2 }, (_, i) => numbers.slice(2 * i, 2 * i + 2));
const closed = (...numbers) => ringOf([...numbers, numbers[0], numbers[1]]);

test("areas and lengths agree with GeographicLib's", async () => {
  const polygon = (...rings) => feature("Polygon", rings);
  const line = (...numbers) => feature("LineString", ringOf(numbers));
  const [square, hole] = [closed(0, 0, 1, 0, 1, 1, 0, 1), closed(0.2, 0.2, 0.8, 0.2, 0.8, 0.8, 0.2, 0.8)];
  const cases = {
    tiny: [polygon(closed(10, 50, 10.0003, 50, 10.0003, 50.0002)), 239.23954, 1e-5],
    holed: [polygon(square, hole), 12308778361 - 4431122789, 1e-6],
    clockwise: [polygon(square.toReversed(), hole), 12308778361 - 4431122789, 1e-6],
    antimeridian: [polygon(closed(179, -17, 181, -17, 181, -16, 179, -16)), 23631413768, 1e-6],
    continent: [polygon(closed(-120, 30, -70, 25, -60, 60, -130, 70)), 18051567407471, 1e-3],
    world: [polygon(closed(-180, -90, 180, -90, 180, 90, -180, 90)), 510065621724088, 1e-6],
    walk: [line(8, 47, 8.001, 47.001, 8.05, 47), 3863.06419, 1e-6],
    flight: [line(-73.78, 40.64, 140.39, 35.77), 10853687.77, 1e-5],
    meridian: [line(0, 0, 0, 90), 10001965.73, 1e-5],
  };
  const files = Object.entries(cases).map(([name, [shape]]) => [`${name}.geojson`, shape]);
  const { layers } = (await build(Object.fromEntries(files))).summary;
  expect(layers).toHaveLength(files.length);
  for (const { name, area, length } of layers) {
    const [, expected, tolerance] = cases[name];
    expect(Math.abs((area + length) / expected - 1), name).toBeLessThan(tolerance);
  }
});

test("attributes are described exactly, whatever their names and values", async () => {
  const long = "x".repeat(5000);
  const rows = [
    { rate: 1, kind: "b", open: true, any: 1, ["__proto__"]: "p", huge: 1.5e308, text: `${long}a` },
    { rate: 2, kind: "a", open: false, any: "1", constructor: 0, huge: 1.5e308, text: `${long}b` },
    { rate: 4, kind: "a", open: true, text: `${long}a` },
    { rate: 9, kind: null, text: "short" },
  ];
  const { summary, output, root } = await build(
    { "a.geojson": collection(rows.map((row, i) => point(i, i, row))) },
    { summary: "summary.json" },
  );
  expect(JSON.parse(readFileSync(join(root, "summary.json"), "utf8"))).toEqual(summary);
  const found = new Map(summary.layers[0].attributes.map((attribute) => [attribute.name, attribute]));
  expect(found.get("rate")).toMatchObject({ type: "number", integer: true, min: 1, max: 9, mean: 4, exact: true });
  expect([0, 25, 50, 75, 100].map((percent) => found.get("rate").quantiles[percent])).toEqual([1, 1.75, 3, 5.25, 9]);
  expect(found.get("rate").histogram).toEqual({
    edges: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
    counts: [1, 1, 0, 1, 0, 0, 0, 0, 1],
  });
  expect(found.get("kind")).toMatchObject({ type: "string", count: 3, nulls: 1, distinct: 2 });
  expect(found.get("kind").commonest[0]).toEqual({ value: "a", count: 2 });
  expect(found.get("open")).toMatchObject({ type: "boolean", distinct: 2 });
  expect(found.get("any")).toMatchObject({ type: "mixed", distinct: 2, nulls: 2 });
  expect(found.get("huge").mean).toBe(1.5e308);
  expect(found.get("text")).toMatchObject({ distinct: 3, commonest: [{ value: "short", count: 1 }] });

  const { vector_layers, tilestats } = (await openArchive(output)).metadata;
  expect(Object.entries(vector_layers[0].fields)).toContainEqual(["__proto__", "String"]);
  expect(vector_layers[0].fields).toMatchObject({ rate: "Number", open: "Boolean", any: "Mixed" });
  expect(tilestats).toMatchObject({ layerCount: 1, layers: [{ count: 4, geometry: "Point", attributeCount: 8 }] });
  expect(tilestats.layers[0].attributes[0]).toEqual({
    attribute: "rate",
    count: 4,
    type: "number",
    values: [1, 2, 4, 9],
    min: 1,
    max: 9,
  });
});

test("a clustered layer's metadata lists what clusters carry", async () => {
  const { output } = await build({ "a.geojson": point(1, 1) }, { cluster: true, maxZoom: 2 });
  const { fields } = (await openArchive(output)).metadata.vector_layers[0];
  expect(fields).toMatchObject({ point_count: "Number", sqrt_point_count: "Number", clustered: "Boolean" });
});

describe("bounds and view", () => {
  test.each([
    [12.5, 41.9],
    [180, 85],
    [-180, 0],
  ])("one point at %d, %d has some area", async (x, y) => {
    const { bounds, view, layers } = await summarize([point(x, y)]);
    for (const [west, south, east, north] of [bounds, view.bounds, layers[0].bounds]) {
      expect(west >= -180 && west < east && east <= 180 && south < north).toBe(true);
      expect(east - west).toBeLessThan(0.01);
    }
    expect(Math.abs(view.center[0])).toBeCloseTo(Math.abs(x), 2);
    expect(view.center[1]).toBeCloseTo(y, 2);
  });

  test("the view goes the short way across the antimeridian", async () => {
    const { bounds, view } = await summarize([point(177, -18), point(-178, -16)]);
    expect(bounds).toEqual([-178, -18, 177, -16]);
    expect(view.bounds).toEqual([177, -18, 182, -16]);
    expect(view.center[0]).toBe(179.5);
  });

  const random = seeded(1);
  const mainland = Array.from({ length: 300 }, () => point(-120 + 50 * random(), 30 + 18 * random()));

  test("a few far-off features do not shrink the view", async () => {
    const { bounds, view } = await summarize([...mainland, point(144.8, 13.4), point(0, 0)]);
    expect(bounds[2]).toBe(144.8);
    expect(view.bounds.map(Math.round)).toEqual([-120, 30, -70, 48]);
  });

  test("a small layer far from a large one stays in view", async () => {
    const { summary } = await build({ "a.geojson": collection(mainland), "b.geojson": point(0, 0) });
    expect(summary.view.bounds.map(Math.round)).toEqual([-120, 0, 0, 48]);
  });

  test("worldwide data is centred on Greenwich", async () => {
    const { view } = await summarize([-170, -120, -70, 10, 60, 110, 170].map((x) => point(x, x / 4)));
    expect(view.bounds).toEqual([-170, -42.5, 170, 42.5]);
  });
});

test("the ledger adds up, and numbers rows from the start of a file that is read in parts", async () => {
  const filler = "x".repeat(4000);
  const lines = Array.from({ length: 3000 }, (_, i) => point(i / 100, 1, { filler }));
  for (const row of [2, 2999]) lines[row - 1].geometry = null;
  for (let row = 2500; row < 2510; row++) lines[row - 1].geometry.coordinates = [1, 95];
  const { summary } = await build({ "a.geojsonl": lines.map((line) => JSON.stringify(line)).join("\n") });
  expect(summary.layers[0].features).toBe(2988);
  expect(summary.sources[0]).toMatchObject({ source: "a.geojsonl", read: 3000, kept: 2988 });
  expect(summary.sources[0].skipped).toEqual([
    { reason: "no geometry", count: 2, rows: [2, 2999] },
    { reason: "out of range", count: 10, rows: [2500, 2501, 2502, 2503, 2504] },
  ]);
});

test("estimates are the same for any number of workers", async () => {
  const random = seeded(2);
  const table = () => Array.from({ length: 9000 }, () => `${random()},${random()},${random()},n${random()}`).join("\n");
  const files = Object.fromEntries(["a", "b", "c"].map((name) => [`${name}.csv`, `lon,lat,value,code\n${table()}`]));
  const [one, three] = await Promise.all([1, 3].map((workers) => build(files, { layer: "all", workers })));
  expect(one.summary.layers[0].attributes.some(({ exact }) => !exact)).toBe(true);
  expect(three.summary).toEqual(one.summary);
});
