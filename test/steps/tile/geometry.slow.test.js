import GeoJSONVT from "geojson-vt";
import { expect, test } from "vitest";
import { isValid, ringArea, unite } from "../../support/geos.js";
import { collection, feature, seeded } from "../../support/scratch.js";
import { blob, degrees, drawnArea, patchwork, placeOf, point, polygon, square, tiled } from "../../support/tiling.js";

const zooms = (last) => Array.from({ length: last + 1 }, (_, zoom) => zoom);
const hasRepeat = (path) => path.some((corner, i) => i > 0 && String(corner) === String(path[i - 1]));

test.each([1, 2, 3])("random tangles are valid at every zoom, with no segment of no length (seed %i)", async (seed) => {
  const random = seeded(seed);
  const tangles = Array.from({ length: 120 }, (_, n) => {
    const [x, y, size] = [0.3 + 0.3 * random(), 0.3 + 0.3 * random(), 0.1 * 0.001 ** random()];
    const ring = () =>
      Array.from({ length: 3 + Math.floor(12 * random()) }, () => [x + size * random(), y + size * random()]);
    return polygon(Array.from({ length: 1 + (n % 3) }, ring), { n });
  });
  const archive = await tiled(tangles, { maxZoom: 5 });
  for (const zoom of zooms(5)) {
    const features = await archive.features(zoom);
    expect(features.filter(({ paths }) => !isValid(paths) || paths.some(hasRepeat))).toEqual([]);
    expect(new Set(features.map(({ properties }) => properties.n)).size).toBe(120);
  }
  expect(archive.summary.sources[0].repaired).toBeGreaterThan(80);
});

test.each([1, 2])("random polygons with holes keep their area across tiles (seed %i)", async (seed) => {
  const random = seeded(seed);
  const shapes = Array.from({ length: 30 }, () => {
    const [x, y, radius] = [0.2 + 0.6 * random(), 0.2 + 0.6 * random(), 0.02 + 0.1 * random()];
    return [blob(random, x, y, radius, 40), blob(random, x, y, radius / 2)];
  });
  const archive = await tiled(
    shapes.map((rings, n) => polygon(rings, { n })),
    { maxZoom: 5 },
  );
  for (const zoom of [1, 3, 5]) {
    const features = await archive.features(zoom);
    shapes.forEach(([shell, hole], n) => {
      const drawn = drawnArea(features.filter(({ properties }) => properties.n === n));
      expect(drawn / (ringArea(shell) - ringArea(hole))).toBeCloseTo(1, zoom === 1 ? 1 : 2);
    });
  }
});

test("both lobes of a bow-tie are drawn", async () => {
  const archive = await tiled(
    [
      polygon([
        [
          [0.2, 0.2],
          [0.4, 0.4],
          [0.4, 0.2],
          [0.2, 0.4],
        ],
      ]),
    ],
    { maxZoom: 3 },
  );
  for (const zoom of zooms(3)) expect(drawnArea(await archive.features(zoom))).toBeCloseTo(0.02, 3);
});

test("on clean input, tiles agree with geojson-vt", async () => {
  const random = seeded(4);
  const place = () => [0.3 + 0.4 * random(), 0.3 + 0.4 * random()];
  const features = Array.from({ length: 90 }, (_, n) => {
    if (n % 3 === 0) return point(...place(), { n });
    const ring = blob(random, ...place(), 0.06);
    return n % 3 === 1
      ? polygon([ring], { n })
      : feature(
          "LineString",
          ring.map((corner) => degrees(...corner)),
          { n },
        );
  });
  const archive = await tiled(features, { maxZoom: 4, simplification: 0 });
  const reference = new GeoJSONVT(collection(features), { maxZoom: 4, tolerance: 0, buffer: 80 });
  const length = (path) =>
    path.slice(1).reduce((sum, [x, y], i) => sum + Math.hypot(x - path[i][0], y - path[i][1]), 0);
  const sum = (paths, measure) => paths.reduce((total, path) => total + measure(path), 0);
  // geojson-vt rounds to its own grid first, so each vertex may differ by a unit.
  let compared = 0;
  for (const z of zooms(4)) {
    for (let cell = 0; cell < 4 ** z; cell++) {
      const [x, y] = [cell % 2 ** z, cell >> z];
      const ours = await archive.tile(z, x, y);
      const theirs = (reference.getTile(z, x, y)?.features ?? []).filter(
        ({ type, geometry }) => type !== 3 || sum(geometry, ringArea) > 0,
      );
      expect(ours.map(({ properties }) => properties.n)).toEqual(theirs.map(({ tags }) => tags.n));
      ours.forEach(({ type, paths }, i) => {
        const { geometry } = theirs[i];
        if (type === 1) expect(length([paths[0][0], geometry[0]])).toBeLessThan(1.5);
        if (type === 2) expect(Math.abs(sum(paths, length) - sum(geometry, length))).toBeLessThan(paths.flat().length);
        if (type === 3)
          expect(Math.abs(sum(paths, ringArea) - sum(geometry, ringArea))).toBeLessThan(sum(paths, length) / 2);
        compared++;
      });
    }
  }
  expect(compared).toBeGreaterThan(800);
});

test("neighbours in different files share their simplified borders exactly", async () => {
  const cells = patchwork(seeded(5), 0.26, 0.26, 0.02, 8, 30);
  const files = Object.fromEntries(
    [0, 1, 2].map((n) => [`data/cells/${n}.geojson`, collection(cells.filter((_, i) => i % 3 === n))]),
  );
  const archive = await tiled(undefined, { files, maxZoom: 4 });
  for (const zoom of zooms(4)) {
    const shapes = (await archive.features(zoom)).map(({ paths }) => paths);
    expect(shapes.flat(2).length).toBeLessThan(64 * 60);
    expect(unite(shapes)).toEqual({ area: shapes.flat().reduce((sum, ring) => sum + ringArea(ring), 0), holes: 0 });
  }
});

test("an island fills its hole exactly", async () => {
  const island = blob(seeded(6), 0.27, 0.27, 0.003, 200);
  const smooth = island.map(([x, y], i) => [(x + island.at(i - 1)[0]) / 2, (y + island.at(i - 1)[1]) / 2]);
  const archive = await tiled(
    [polygon([square(0.26, 0.26, 0.02), smooth]), polygon([[...smooth.slice(70), ...smooth.slice(0, 70)]])],
    { maxZoom: 4 },
  );
  for (const zoom of [2, 3, 4]) {
    const shapes = (await archive.features(zoom)).map(({ paths }) => paths);
    expect(unite(shapes)).toEqual({ area: shapes.flat().reduce((sum, ring) => sum + ringArea(ring), 0), holes: 0 });
  }
});

test.each([
  ["features", (rings) => rings.map((ring) => polygon([ring]))],
  [
    "the parts of one feature",
    (rings) => [
      feature(
        "MultiPolygon",
        rings.map((ring) => polygon([ring]).geometry.coordinates),
      ),
    ],
  ],
])("polygons smaller than a pixel keep their total area, as %s", async (_, toFeatures) => {
  const random = seeded(7);
  const rings = Array.from({ length: 90 * 90 }, (_, i) =>
    blob(random, 0.3 + (i % 90) * 1e-4, 0.3 + Math.floor(i / 90) * 1e-4, 3e-5),
  );
  const archive = await tiled(toFeatures(rings), { maxZoom: 7 });
  const area = rings.reduce((sum, ring) => sum + ringArea(ring), 0);
  for (const zoom of zooms(7))
    expect(Math.abs(drawnArea(await archive.features(zoom)) / area - 1), `zoom ${zoom}`).toBeLessThan(0.05);
});

test("the ledger accounts for every tiny polygon, and the last zoom draws them all", async () => {
  const specks = Array.from({ length: 1000 }, (_, n) => polygon([square(0.3 + n * 1e-5, 0.3, 1e-6)], { n }));
  const { features, summary } = await tiled(specks, { maxZoom: 4 });
  for (const { zoom, specks: merged, thinned } of summary.zooms)
    expect((await features(zoom)).length + merged + thinned).toBe(1000);
  expect(await features(4)).toHaveLength(1000);
});

test("a line too short to draw still leaves a mark", async () => {
  const archive = await tiled(
    [
      feature("LineString", [
        [10, 10],
        [10.000001, 10],
      ]),
    ],
    { maxZoom: 2 },
  );
  for (const zoom of zooms(2))
    expect(await archive.features(zoom)).toMatchObject([{ type: 2, paths: [{ length: 2 }] }]);
});

test("a point on or near the edge of a tile, or of the map, is in exactly one tile", async () => {
  const places = [
    [0.5, 0.5],
    [0.5 - 1e-8, 0.25 + 1e-8],
    [1, 0.3],
    [0, 0.6],
    [0.75 - 1e-8, 0.75 - 1e-8],
  ];
  const archive = await tiled(
    places.map(([x, y], n) => point(x, y, { n })),
    { maxZoom: 3 },
  );
  for (const zoom of zooms(3)) {
    const features = await archive.features(zoom);
    expect(features.map(({ properties }) => properties.n).sort()).toEqual([0, 1, 2, 3, 4]);
    for (const found of features) expect(placeOf(found)[0]).toBeCloseTo(places[found.properties.n][0], 3);
  }
});

test("the inside of a large polygon is runs of one stored tile, and its hole has no tiles", async () => {
  const archive = await tiled([polygon([square(0.251, 0.251, 0.248), square(0.3126, 0.3126, 0.0623)])], { maxZoom: 9 });
  expect(archive.summary.zooms[9].tiles).toBe(128 * 128 - 30 * 30);
  expect(archive.header.numTileEntries).toBeLessThan(archive.header.numAddressedTiles / 5);
  expect(await archive.tile(9, 176, 176)).toEqual([]);
  expect(drawnArea(await archive.tile(9, 230, 230)) * 4 ** 9).toBe(1);
});

test("what lies past the Mercator limit is clipped, and counted if nothing is left", async () => {
  const archive = await tiled(
    [
      feature("Point", [0, 88]),
      feature("LineString", [
        [10, 80],
        [10, 89],
      ]),
    ],
    { maxZoom: 1 },
  );
  expect((await archive.features(1)).map(({ paths }) => paths[0].at(-1)[1])).toEqual([0]);
  expect(archive.summary.sources[0]).toMatchObject({
    read: 2,
    kept: 1,
    skipped: [{ reason: "outside the map", rows: [1] }],
  });
});

test("tiles deeper than zoom 16 are addressed rightly", async () => {
  const archive = await tiled([point(0.87654321, 0.65432109)], { minZoom: 19, maxZoom: 20 });
  expect(placeOf((await archive.features(20))[0])).toEqual([
    expect.closeTo(0.87654321, 9),
    expect.closeTo(0.65432109, 9),
  ]);
});
