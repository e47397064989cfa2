import { expect, test } from "vitest";
import { seeded } from "../../support/scratch.js";
import { degrees, drawnArea, point, polygon, square, tiled } from "../../support/tiling.js";

function towns(count, propertiesOf, seed = 1) {
  const random = seeded(seed);
  return Array.from({ length: count }, (_, n) =>
    point(0.1 + 0.3 * random() ** 3, 0.1 + 0.3 * random(), propertiesOf(n)),
  );
}
const valuesOf = (features, name) => features.map(({ properties }) => properties[name]).sort((a, b) => a - b);
const run = (first, count) => Array.from({ length: count }, (_, n) => first + n);

test.each([{}, { thinning: "fraction" }, { thinning: "smallest" }, { thinned: "cluster" }])(
  "exactly the most important stay, on either side of zero (%o)",
  async (options) => {
    const points = towns(4000, (n) => (n % 2 ? {} : { rank: n / 2 - 1900 }));
    const kept = async (priority) =>
      valuesOf(
        await (await tiled(points, { ...options, priority, maxZoom: 0, maxTileFeatures: 300 })).features(0),
        "rank",
      );
    const [highest, lowest] = [await kept("rank"), await kept({ attribute: "rank", lowestFirst: true })];
    expect(Math.min(highest.length, lowest.length)).toBeGreaterThan(270);
    expect(highest).toEqual(run(100 - highest.length, highest.length));
    expect(lowest).toEqual(run(-1900, lowest.length));
  },
);

test("a tile too crowded to load whole keeps the most important, and thins equals by density", async () => {
  const random = seeded(3);
  const row = (n) => `${degrees(0.3 + 0.1 * random(), 0.3 + 0.1 * random())},${n},${n < 40 ? 2 : +(n < 110_000)}`;
  const rows = [...run(0, 230_000).map(row), "-170,-70,-1,1"];
  const files = { "data/many.csv": `lon,lat,n,class\n${rows.join("\n")}\n` };
  const kept = async (priority) => {
    const { features, summary } = await tiled(undefined, { files, priority, maxZoom: 0, maxTileFeatures: 5000 });
    const numbers = valuesOf(await features(0), "n");
    expect(numbers.length).toBeGreaterThan(4500);
    expect(numbers.length + summary.zooms[0].thinned).toBe(rows.length);
    return numbers;
  };
  const greatest = await kept("n");
  expect(greatest).toEqual(run(230_000 - greatest.length, greatest.length));
  const classed = await kept("class");
  expect(classed.slice(0, 41)).toEqual(run(-1, 41));
  expect(classed.at(-1)).toBeLessThan(110_000);
});

test("one layer's priority takes nothing from another", async () => {
  const collection = (features) => JSON.stringify({ type: "FeatureCollection", features });
  const files = {
    "data/a.geojson": collection(towns(2000, (a) => ({ a }))),
    "data/b.geojson": collection(towns(2000, (b) => ({ b }), 2)),
  };
  const kept = async (layers) =>
    (await tiled(undefined, { files, layers, maxZoom: 0, maxTileFeatures: 500 })).features(0);
  const own = (features, name) => valuesOf(features, name).filter((value) => value !== undefined);
  const [plain, favoured] = [await kept({}), await kept({ a: { priority: "a" } })];
  expect(own(favoured, "b")).toEqual(own(plain, "b"));
  const { length } = own(plain, "a");
  expect(own(favoured, "a")).toEqual(run(2000 - length, length));
});

test("a drop rate keeps as many points as without, and the most important", async () => {
  const points = towns(3000, (n) => ({ n }));
  const kept = async (priority) => (await tiled(points, { priority, maxZoom: 2, dropRate: 3 })).features(0);
  const { length } = await kept();
  expect(length).toBeCloseTo(333, -2);
  expect(valuesOf(await kept("n"), "n")).toEqual(run(3000 - length, length));
});

test("a cluster has the attributes of its most important point", async () => {
  const points = [false, true, false].map((capital, n) => point(0.3 + n / 1000, 0.3, { capital, n }));
  const { features, summary } = await tiled(points, { cluster: true, priority: "capital", maxZoom: 1 });
  expect(await features(0)).toMatchObject([{ properties: { n: 1, point_count: 3 } }]);
  expect(summary.notices).toEqual([]);
});

test("polygons that stay for their importance keep their size", async () => {
  const fields = run(0, 900).map((n) =>
    polygon([square(0.1 + (n % 30) / 100, 0.1 + Math.floor(n / 30) / 100, 0.002)], { n }),
  );
  const kept = async (options) => (await tiled(fields, { maxZoom: 1, ...options })).features(0);
  const [all, some] = [await kept(), await kept({ priority: "n", maxTileFeatures: 100 })];
  expect(valuesOf(some, "n")).toEqual(run(900 - some.length, some.length));
  expect(drawnArea(some) / some.length / (drawnArea(all) / 900)).toBeCloseTo(1, 1);
});

test("a priority that no feature has, or that is text, gets a notice", async () => {
  const noticesOf = async (priority) => (await tiled([point(0.3, 0.3, { name: "Ash" })], { priority })).summary.notices;
  expect(await noticesOf("people")).toEqual([expect.stringContaining('`priority` names "people"')]);
  expect(await noticesOf("name")).toEqual([expect.stringContaining('no numbers in "name"')]);
});
