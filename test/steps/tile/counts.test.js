import { expect, test } from "vitest";
import { collection, feature, runCommand, scratchFolder, seeded } from "../../support/scratch.js";
import { degrees, point, polygon, square, tiled } from "../../support/tiling.js";

const places = (seed, count, side = 0.4) => {
  const random = seeded(seed);
  return Array.from({ length: count }, () => [0.3 + side * random(), 0.3 + side * random()]);
};
const multipoint = (list, properties) =>
  feature(
    "MultiPoint",
    list.map((place) => degrees(...place)),
    properties,
  );
const total = (items, count) => items.reduce((sum, item) => sum + count(item), 0);
const pointsIn = ({ paths, extent }) => paths.filter(([at]) => at.every((unit) => unit >= 0 && unit < extent)).length;

test.each([
  { maxTileFeatures: 50 },
  { maxTileBytes: 2000 },
  { maxTileFeatures: 50, thinned: "coalesce" },
  { maxTileFeatures: 50, thinning: "fraction" },
  { dropRate: 4 },
])("point_count adds up at every zoom, with %o", async (options) => {
  const points = [...places(1, 2000).map((place) => point(...place)), multipoint(places(2, 500)), point(0.01, 0.01)];
  const { features, summary } = await tiled(points, { maxZoom: 3, cluster: { distance: 2 }, ...options });
  for (const { zoom, thinned, clustered } of summary.zooms) {
    const drawn = await features(zoom);
    expect(total(drawn, ({ properties }) => properties.point_count ?? 1)).toBe(2501);
    expect([thinned, clustered]).toEqual([0, 2501 - drawn.length]);
  }
});

test("the report calls clusters clustered", async () => {
  const cwd = scratchFolder({ "shops.json": collection([multipoint(places(3, 300, 0.001))]) });
  const { stderr } = await runCommand("tile shops.json -z0 -K20 -o a.pmtiles --no-cache".split(" "), { cwd });
  expect(stderr).toMatch(/Clustered +299 features at zoom 0/);
  expect(stderr).not.toContain("Thinned");
});

test.each([
  ["one that is pruned", [multipoint(places(4, 20_000))]],
  ["many that are dropped", Array.from({ length: 2000 }, (_, n) => multipoint(places(100 + n * 7919, 10), { n }))],
])("every point of a multipoint is drawn or counted: %s", async (_, shapes) => {
  const { features, summary } = await tiled(shapes, { maxZoom: 1, maxTileBytes: 5000 });
  for (const { zoom, thinnedParts } of summary.zooms) {
    expect(thinnedParts).toBeGreaterThan(0);
    expect(total(await features(zoom), pointsIn) + thinnedParts).toBe(20_000);
  }
  expect(summary.notices.join()).toContain(`${summary.zooms[1].thinnedParts} parts of features did not fit`);
});

test("the last zoom goes deeper for the parts of a feature", async () => {
  const { features, summary } = await tiled([multipoint(places(5, 5000))], {
    maxZoom: 0,
    maxTileBytes: 5000,
    extendZooms: true,
  });
  expect(summary.maxZoom).toBeGreaterThan(0);
  expect(total(await features(), pointsIn)).toBe(5000);
});

test("lines that start elsewhere are counted by the tile that leaves them out", async () => {
  const spokes = places(6, 90, 0.01).map(([x, y], n) =>
    feature(
      "LineString",
      [
        degrees(
          ...[
            [0.9, y],
            [x, 0.9],
            [0.9, 0.9],
          ][n % 3],
        ),
        degrees(x, y),
      ],
      { n },
    ),
  );
  const { tile, summary } = await tiled(spokes, { minZoom: 1, maxZoom: 1, maxTileFeatures: 70 });
  expect(summary.zooms[0]).toMatchObject({ thinned: 0, thinnedParts: 90 - (await tile(1, 0, 0)).length });
  expect(summary.zooms[0].thinnedParts).toBeGreaterThanOrEqual(20);
});

test("the last zoom has every part, however small, and lower zooms count the islands that they merge", async () => {
  const spots = Array.from({ length: 40 }, (_, i) => [0.11 + i / 50, 0.11 + (i % 7) / 9]);
  const islands = spots.map(([x, y]) => polygon([square(x, y, 1e-6)]).geometry.coordinates);
  const dashes = spots.map(([x, y]) => [degrees(x, y), degrees(x + 1e-7, y)]);
  const shapes = [feature("MultiPolygon", islands), feature("MultiLineString", dashes)];
  const { features, summary } = await tiled(shapes, { maxZoom: 2, buffer: 0 });
  const parts = async (zoom, type) =>
    total(await features(zoom), (found) => (found.type === type ? found.paths.length : 0));
  expect([await parts(2, 3), await parts(2, 2), await parts(0, 2)]).toEqual([40, 40, 40]);
  expect(summary.zooms.map(({ specks }) => specks)).toEqual([40, 40, 0]);
});

test("the ledger lists the parts that kept rows lose", async () => {
  const box = (x, y) => [square(x, y, 1)];
  const mixed = [
    feature("Point", [1, 1]),
    feature("LineString", [
      [2, 2],
      [2, 2],
    ]),
  ].map(({ geometry }) => geometry);
  const rows = [
    feature("MultiPoint", [
      [0, 0],
      [0, 88],
      [1, 89],
    ]),
    feature("MultiPolygon", [
      box(0, 0),
      box(0, 87),
      [
        [
          [5, 5],
          [5, 5],
          [5, 5],
        ],
      ],
    ]),
    feature("MultiLineString", [
      [
        [0, 0],
        [1, 1],
      ],
      [[3, 3]],
    ]),
    { type: "Feature", properties: {}, geometry: { type: "GeometryCollection", geometries: mixed } },
    feature("MultiPoint", [
      [0, 88],
      [1, 89],
    ]),
  ];
  const cwd = scratchFolder({ "a.json": collection(rows) });
  const { stderr } = await runCommand("tile a.json -z0 -o a.pmtiles --no-cache".split(" "), { cwd });
  expect(stderr).toContain("3 parts of kept features: outside the map, in a.json (rows 1, 2)");
  expect((await tiled(rows, { maxZoom: 0 })).summary.sources[0]).toMatchObject({
    kept: 4,
    skipped: [{ reason: "outside the map", count: 1, rows: [5] }],
    skippedParts: [
      { reason: "outside the map", count: 3, rows: [1, 2] },
      { reason: "no extent", count: 3, rows: [2, 3, 4] },
    ],
  });
});
