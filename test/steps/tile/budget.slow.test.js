import { expect, test } from "vitest";
import { isValid, ringArea, unite } from "../../support/geos.js";
import { feature, seeded } from "../../support/scratch.js";
import { blob, degrees, drawnArea, patchwork, placeOf, point, polygon, tiled } from "../../support/tiling.js";

const scatter = (random, count, x, y, width, height, properties) =>
  Array.from({ length: count }, (_, n) => point(x + width * random(), y + height * random(), { ...properties, n }));

function expectCloseToBudget({ largest }, budget) {
  expect(largest).toBeLessThanOrEqual(budget);
  expect(largest).toBeGreaterThan(0.8 * budget);
}

test.each([3000, 30_000])("nothing is thinned in a tile of %i points that just fits", async (count) => {
  const points = scatter(seeded(1), count, 0.1, 0.1, 0.8, 0.8);
  const [{ largest }] = (await tiled(points, { maxZoom: 0 })).summary.zooms;
  expect((await tiled(points, { maxZoom: 0, maxTileBytes: largest })).summary.zooms[0]).toMatchObject({
    largest,
    thinned: 0,
  });
  expect((await tiled(points, { maxZoom: 0, maxTileBytes: largest - 1 })).summary.zooms[0].thinned).toBeGreaterThan(0);
});

test("the densest give way first, density still reads, and the ledger adds up", async () => {
  const random = seeded(2);
  const points = [
    ...scatter(random, 20_000, 0.1, 0.1, 0.1, 0.1, { place: "city" }),
    ...scatter(random, 2500, 0.7, 0.1, 0.1, 0.1, { place: "town" }),
    ...scatter(random, 100, 0.1, 0.5, 0.8, 0.4, { place: "country" }),
  ];
  const { features, summary } = await tiled(points, { maxZoom: 0, maxTileBytes: 40_000 });
  const kept = await features(0);
  const count = (place) => kept.filter(({ properties }) => properties.place === place).length;
  expect(count("country")).toBe(100);
  expect(count("city")).toBeGreaterThan(2 * count("town"));
  expect(count("town") / 2500).toBeGreaterThan((2 * count("city")) / 20_000);
  expectCloseToBudget(summary.zooms[0], 40_000);
  expect(kept.length + summary.zooms[0].thinned).toBe(points.length);
  expect(summary.notices.join()).toContain(`${summary.zooms[0].thinned} features did not fit`);
});

test("a tile too crowded to load whole is thinned to its budget of features, and counted", async () => {
  const rows = scatter(seeded(3), 130_000, 0.3, 0.3, 0.1, 0.1).map(({ geometry }) => geometry.coordinates.join());
  const files = { "data/many.csv": `lon,lat\n${rows.join("\n")}\n-170,-70\n` };
  const { features, summary } = await tiled(undefined, { files, maxZoom: 0, maxTileFeatures: 5000 });
  const kept = await features(0);
  expect(kept.length).toBeGreaterThan(4500);
  expect(kept.length).toBeLessThanOrEqual(5000);
  expect(kept.length + summary.zooms[0].thinned).toBe(130_001);
  expect(kept.filter((found) => placeOf(found)[0] < 0.1)).toHaveLength(1);
});

test("no seam shows where a thinned tile meets one that fits", async () => {
  const { features, summary } = await tiled(scatter(seeded(4), 36_000, 0.1, 0.1, 0.48, 0.3), {
    minZoom: 1,
    maxZoom: 1,
    maxTileFeatures: 12_000,
  });
  const across = (await features(1)).map((found) => placeOf(found)[0]);
  const inStrip = (west) => across.filter((x) => x >= west && x < west + 0.01).length;
  expect(summary.zooms[0].reducedTiles).toBe(1);
  expect(inStrip(0.2) / inStrip(0.5)).toBeLessThan(0.5);
  expect(inStrip(0.49) / inStrip(0.5)).toBeGreaterThan(0.8);
});

test("thinned polygons leave their area to those that stay", async () => {
  const random = seeded(5);
  const rings = Array.from({ length: 12_000 }, () => blob(random, 0.1 + 0.3 * random(), 0.1 + 0.3 * random(), 6e-4));
  const { features, summary } = await tiled(
    rings.map((ring, n) => polygon([ring], { n })),
    { maxZoom: 3, maxTileBytes: 60_000 },
  );
  expect(summary.zooms[0].thinned).toBeGreaterThan(6000);
  expectCloseToBudget(summary.zooms[0], 60_000);
  for (const zoom of [0, 1])
    expect(drawnArea(await features(zoom)) / rings.reduce((sum, ring) => sum + ringArea(ring), 0)).toBeCloseTo(1, 1);
});

test("polygons that tile the plane go on a coarser grid, and leave no holes", async () => {
  const { features, summary } = await tiled(patchwork(seeded(6), 0.1, 0.1, 0.8, 30), {
    maxZoom: 1,
    maxTileBytes: 25_000,
  });
  const shapes = (await features(0)).map(({ paths }) => paths);
  expect(shapes).toHaveLength(900);
  expectCloseToBudget(summary.zooms[0], 25_000);
  expect(unite(shapes).area / shapes.flat().reduce((sum, ring) => sum + ringArea(ring), 0)).toBeCloseTo(1, 3);
  expect(summary.zooms[0]).toMatchObject({ thinned: 0, reducedTiles: 1 });
});

const anywhere = (random, count) =>
  Array.from({ length: count }, () => degrees(0.1 + 0.8 * random(), 0.1 + 0.8 * random()));
const islands = (random) =>
  Array.from({ length: 4900 }, (_, i) => blob(random, 0.1 + (i % 70) / 100, 0.1 + Math.floor(i / 70) / 100, 0.004));

test.each([
  ["set of points", (random) => feature("MultiPoint", anywhere(random, 40_000))],
  ["line", (random) => feature("LineString", anywhere(random, 40_000))],
  [
    "set of lines",
    (random) =>
      feature(
        "MultiLineString",
        Array.from({ length: 10_000 }, () => anywhere(random, 2)),
      ),
  ],
  ["polygon", (random) => polygon([blob(random, 0.5, 0.5, 0.4, 6000)])],
  [
    "archipelago",
    (random) =>
      feature(
        "MultiPolygon",
        islands(random).map((ring) => polygon([ring]).geometry.coordinates),
      ),
  ],
])("a single enormous %s is made to fit, beside a small feature", async (_, make) => {
  const { features, summary } = await tiled([make(seeded(7)), point(0.05, 0.05)], { maxZoom: 0, maxTileBytes: 10_000 });
  const kept = await features(0);
  expect(kept).toHaveLength(2);
  expect(kept.every(({ type, paths }) => type !== 3 || isValid(paths))).toBe(true);
  expectCloseToBudget(summary.zooms[0], 10_000);
});

test("a feature whose attributes alone pass the budget is the only one to go", async () => {
  const random = seeded(8);
  const essay = Array.from({ length: 8000 }, () => random().toString(36).slice(2)).join("");
  const { features, summary } = await tiled([point(0.5, 0.4, { essay }), ...scatter(random, 200, 0.1, 0.1, 0.8, 0.8)], {
    maxZoom: 0,
    maxTileBytes: 10_000,
  });
  expect(await features(0)).toHaveLength(200);
  expect(summary.zooms[0].thinned).toBe(1);
});

test("an automatic last zoom goes deeper until everything fits", async () => {
  const crowd = scatter(seeded(9), 2000, 0.3, 0.3, 1e-4, 1e-4);
  const guessed = (await tiled(crowd)).summary.maxZoom;
  const { features, summary } = await tiled(crowd, { maxTileFeatures: 30 });
  expect(summary.maxZoom).toBeGreaterThan(guessed);
  expect(await features()).toHaveLength(2000);
  expect(summary.zooms.at(-2).thinned).toBeGreaterThan(0);
});

test("it does not go deeper for points in the very same place", async () => {
  const pile = Array.from({ length: 100 }, (_, n) => point(0.3, 0.3, { n }));
  expect((await tiled(pile, { maxTileFeatures: 30 })).summary.maxZoom).toBe((await tiled(pile)).summary.maxZoom);
});

test("an automatic last zoom follows the data's spacing and precision", async () => {
  const grid = (step, digits) =>
    Array.from({ length: 400 }, (_, i) =>
      feature(
        "Point",
        [(i % 20) * step, (i >> 4) * step].map((value) => +value.toFixed(digits)),
      ),
    );
  const lastZoom = async (features) => (await tiled(features)).summary.maxZoom;
  expect([await lastZoom(grid(1, 0)), await lastZoom(grid(1.0123457, 7)), await lastZoom(grid(0.0001235, 7))]).toEqual([
    5, 10, 13,
  ]);
});

test("`smallest` keeps the largest, and `fraction` thins all places alike", async () => {
  const random = seeded(10);
  const lines = Array.from({ length: 500 }, (_, n) =>
    feature("LineString", [degrees(0.2, 0.1 + n / 1000), degrees(0.21 + n / 1000, 0.1 + n / 1000)], { n }),
  );
  const longest = await (await tiled(lines, { maxZoom: 0, maxTileFeatures: 100, thinning: "smallest" })).features();
  expect(Math.min(...longest.map(({ properties }) => properties.n))).toBe(500 - longest.length);
  const points = [
    ...scatter(random, 4000, 0.1, 0.1, 0.01, 0.01),
    ...scatter(random, 1000, 0.4, 0.4, 0.5, 0.5, { sparse: true }),
  ];
  const share = await (await tiled(points, { maxZoom: 0, maxTileFeatures: 1000, thinning: "fraction" })).features();
  expect(share.filter(({ properties }) => properties.sparse).length / share.length).toBeCloseTo(0.2, 1);
});
