// MapLibre strokes about 5,000 vertices of a line or ring, and fills 500 rings of a polygon.
import { join } from "node:path";
import { expect, test } from "vitest";
import { openArchive } from "../../support/archive.js";
import { isValid, ringArea, unite } from "../../support/geos.js";
import { feature, runCommand, scratchFolder, seeded } from "../../support/scratch.js";
import { blob, degrees, drawnArea, polygon, square, tiled } from "../../support/tiling.js";

function expectDrawable(features) {
  expect(features.length).toBeGreaterThan(0);
  for (const { type, paths } of features) {
    // The decoder repeats a ring's first vertex.
    expect(Math.max(...paths.map((path) => path.length))).toBeLessThanOrEqual(type === 3 ? 5001 : 5000);
    if (type !== 3) continue;
    expect(isValid(paths)).toBe(true);
    let rings = 0;
    const counts = paths.map((ring) => (rings = ringArea(ring) > 0 ? 1 : rings + 1));
    expect(Math.max(...counts)).toBeLessThanOrEqual(500);
  }
}

const areaOf = ([shell, ...holes]) => holes.reduce((area, hole) => area - ringArea(hole), ringArea(shell));

/** A ring whose vertices stray from a circle by up to this many tile units of zoom 0. */
const ragged = (random, vertices, units) =>
  Array.from({ length: vertices }, (_, i) => {
    const [angle, reach] = [(2 * Math.PI * i) / vertices, 0.45 + (units * random()) / 4096];
    return [0.5 + reach * Math.cos(angle), 0.5 + reach * Math.sin(angle)];
  });

const lakes = (random, across, radius) =>
  Array.from({ length: across ** 2 }, (_, i) =>
    blob(random, 0.12 + (0.76 * (i % across)) / across, 0.12 + (0.76 * Math.floor(i / across)) / across, radius, 6),
  );

test("a long line is one feature of stretches that meet, with every vertex", async () => {
  const zigzag = Array.from({ length: 12_000 }, (_, i) => [100 + (i >> 2), 100 + 300 * (i & 3) + 900 * (i & 1)]);
  const line = feature(
    "LineString",
    zigzag.map(([x, y]) => degrees(x / 4096, y / 4096)),
  );
  const drawn = await (await tiled([line], { maxZoom: 0, simplification: 0 })).features();
  expectDrawable(drawn);
  expect(drawn).toHaveLength(1);
  expect(drawn[0].paths.flatMap((path, index) => path.slice(index > 0 ? 1 : 0))).toEqual(zigzag);
});

test.each([1, 2, 3])("at the last zoom, polygons are cut in pieces and lose nothing (seed %i)", async (seed) => {
  const random = seeded(seed);
  const rings = [
    [ragged(random, 14_000, 60)],
    [square(0.1, 0.1, 0.8), ...lakes(random, 40, 0.008)],
    [square(0.02, 0.02, 0.96), ragged(random, 9000, 60)],
  ][seed - 1];
  const { features, summary } = await tiled([polygon(rings, { name: "land" })], { maxZoom: 0, generateIds: true });
  const pieces = await features();
  expectDrawable(pieces);
  expect(new Set(pieces.map(({ id, properties }) => `${id} ${properties.name}`))).toEqual(new Set(["1 land"]));
  expect(drawnArea(pieces) / areaOf(rings)).toBeCloseTo(1, 2);
  const union = unite(pieces.map(({ paths }) => paths));
  expect(union.area / 4096 ** 2).toBeCloseTo(drawnArea(pieces), 6);
  expect(union.holes).toBeGreaterThanOrEqual(rings.length - 1);
  expect(summary.notices.join()).toContain("1 polygon in a tile of the last zoom");
});

test("above the last zoom, neighbours with a long border give up under a pixel rather than be cut", async () => {
  const border = ragged(seeded(4), 14_000, 8);
  const shapes = [polygon([border]), polygon([square(0.02, 0.02, 0.96), border])];
  const drawn = await (await tiled(shapes, { maxZoom: 1 })).features(0);
  expectDrawable(drawn);
  expect(drawn).toHaveLength(2);
  expect(unite(drawn.map(({ paths }) => paths)).holes).toBe(0);
  expect(drawnArea(drawn)).toBeCloseTo(0.96 ** 2, 3);
});

test("above the last zoom, only holes that few would miss are filled, and they are counted", async () => {
  const withLakes = (radius) =>
    tiled([polygon([square(0.1, 0.1, 0.8), ...lakes(seeded(5), 30, radius)])], { maxZoom: 1 });
  const [small, large] = [await withLakes(0.002), await withLakes(0.006)];
  const [specks, visible] = [await small.features(0), await large.features(0)];
  expectDrawable([...specks, ...visible]);
  expect(specks.map(({ paths }) => paths.length)).toEqual([500]);
  expect(unite(visible.map(({ paths }) => paths)).holes).toBe(900);
  expect([small, large].map(({ summary }) => summary.zooms[0].filledHoles)).toEqual([401, 0]);
});

test("a last zoom that is free to move goes on until no polygon is cut", async () => {
  const land = polygon([square(0.1, 0.1, 0.8), ...lakes(seeded(5), 30, 0.006)]);
  const { summary, features } = await tiled([land], { maxZoom: 0, extendZooms: true });
  expect([summary.maxZoom, (await features()).length, summary.notices]).toEqual([1, 4, []]);
});

test("`join` keeps to the same limits when it draws tiles anew", async () => {
  const rings = [
    square(0.05, 0.05, 0.4),
    ...lakes(seeded(6), 30, 0.008).map((ring) => ring.map(([x, y]) => [x / 2, y / 2])),
  ];
  const { output } = await tiled([polygon(rings)], { maxZoom: 0 });
  const cwd = scratchFolder();
  await runCommand(["join", output, "--overzoom", "-z1", "-o", "b.pmtiles"], { cwd });
  const drawn = await (await openArchive(join(cwd, "b.pmtiles"))).features(1);
  expectDrawable(drawn);
  expect(drawnArea(drawn) / areaOf(rings)).toBeCloseTo(1, 2);
});

test.each([
  ["in their order", [0, 1, 2, 3]],
  ["in any order", [2, 3, 0, 1]],
])("rings that nest four deep, %s, are land, lake, island and pond", async (_, order) => {
  const nested = [0, 1, 2, 3].map((depth) => square(0.5 + depth / 1000, 0.5 + depth / 1000, 0.008 - depth / 500));
  const { features, summary } = await tiled([polygon(order.map((depth) => nested[depth]))], { maxZoom: 4 });
  const area = 0.008 ** 2 - 0.006 ** 2 + 0.004 ** 2 - 0.002 ** 2;
  expect(drawnArea(await features()) / area).toBeCloseTo(1, 1);
  expect(summary.layers[0].area / (area * 40_075_017 ** 2)).toBeCloseTo(1, 1);
  expect(summary.sources[0].repaired).toBe(1);
});
