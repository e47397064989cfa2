import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { collection, feature, runCommand, scratchFolder, seeded } from "../../support/scratch.js";
import { blob, degrees, point, polygon, square, tiled } from "../../support/tiling.js";

const METRE = 1 / 40_075_017;
const houses = (count) => Array.from({ length: count }, (_, n) => square(0.5 + n * 200 * METRE, 0.5001, 12 * METRE));
const districts = (count, metres) =>
  Array.from({ length: count }, (_, n) => polygon([blob(seeded(n), 0.5 + n * 1e-5, 0.5, metres * METRE, 300)]));

test.each([
  ["polygons", houses(3).map((ring) => polygon([ring], { small: true }))],
  [
    "lines",
    houses(3).map((ring) =>
      feature(
        "LineString",
        ring.map((at) => degrees(...at)),
        { small: true },
      ),
    ),
  ],
  [
    "parts",
    [
      feature(
        "MultiPolygon",
        houses(3).map((ring) => polygon([ring]).geometry.coordinates),
        { small: true },
      ),
    ],
  ],
])("a few small %s keep their form among many large shapes", async (_, small) => {
  const large = districts(20, 15_000);
  const { features, summary } = await tiled([...large, ...small]);
  expect(summary.maxZoom).toBeGreaterThan((await tiled(large)).summary.maxZoom);
  const paths = (await features()).flatMap(({ properties, paths }) => (properties.small ? paths : []));
  const widths = paths.map((path) => Math.max(...path.map(([x]) => x)) - Math.min(...path.map(([x]) => x)));
  expect(widths.filter((width) => width >= 16).length).toBeGreaterThanOrEqual(3);
  expect(summary.notices).toEqual([]);
});

test("one sliver does not take a continent deeper, and the report says so", async () => {
  const continent = polygon([square(0.3, 0.3, 0.3)]);
  const { summary } = await tiled([continent, polygon([square(0.1, 0.1, 3 * METRE)]), continent, continent, continent]);
  expect(summary.maxZoom).toBe((await tiled([continent])).summary.maxZoom);
  expect(summary.notices.join()).toMatch(/too coarse for the form of 1 small shape.*maxZoom/);
});

/** Places that go to and fro across a fifth of the map, so that every step between them is long. */
const zigzag = (from, count) =>
  Array.from({ length: count }, (_, n) => degrees(from + 0.2 * (n % 2), from + 0.2 * (n % 2)));
const longNames = (n) => Object.fromEntries(Array.from({ length: 40 }, (_, i) => [`${n} ${i}`.padEnd(40, "x"), true]));
const inTwoCorners = (type, make) => Array.from({ length: 30 }, (_, n) => feature(type, make(n % 2 ? 0.1 : 0.6)));

test.each([
  ["many short paths", inTwoCorners("MultiLineString", (from) => Array(20).fill(zigzag(from, 2))), {}],
  ["a fine grid", inTwoCorners("MultiPoint", (from) => zigzag(from, 20)), { extent: 65_536 }],
  ["long names of attributes", [point(0.2, 0.2, longNames(1)), point(0.7, 0.7, longNames(2))], {}],
])("the last zoom goes deeper for a tile that is one byte over its budget, with %s", async (_, shapes, more) => {
  const options = { maxZoom: 0, compression: "none", ...more };
  const [{ largest }] = (await tiled(shapes, options)).summary.zooms;
  const { summary } = await tiled(shapes, { ...options, maxTileBytes: largest - 1, extendZooms: true });
  expect(summary.maxZoom).toBeGreaterThan(0);
  expect(summary.zooms.at(-1).reducedTiles).toBe(0);
});

const roundTheWorld = feature("LineString", [
  [-170, -40],
  [0, 50],
  [170, -30],
]);

test("a zoom out of all proportion is refused before any tile is cut, with the zoom that fits", async () => {
  const cwd = scratchFolder({ "line.json": collection([roundTheWorld]) });
  const { status, stderr } = await runCommand("tile line.json -z22 -o a.pmtiles --no-cache".split(" "), { cwd });
  expect(status).toBe(1);
  expect(stderr).toMatch(/Zoom 22 would take about 1\d,000,000 tiles and .* 5,000,000 tiles.*-z20.*--no-size-limit/);
  expect(existsSync(join(cwd, "a.pmtiles"))).toBe(false);
});

test("the limit counts bytes, and the insides of polygons where each tile is stored", async () => {
  const essay = { ...roundTheWorld, properties: { text: "word ".repeat(40_000) } };
  await expect(tiled([essay], { maxZoom: 17 })).rejects.toMatchObject({ code: "limit" });
  const land = [polygon([square(0.1, 0.1, 0.8)])];
  await expect(tiled(land, { maxZoom: 12, output: "a.mbtiles" })).rejects.toThrow(/Zoom 11 would fit/);
  expect((await tiled(land, { maxZoom: 12 })).summary.zooms[12].tiles).toBeGreaterThan(10e6);
});

test("`sizeLimit: false` starts on the tiles", async () => {
  const stop = new AbortController();
  const onProgress = ({ phase }) => phase === "tile" && stop.abort(new Error("tiling began"));
  const options = { maxZoom: 22, sizeLimit: false, signal: stop.signal, onProgress };
  await expect(tiled([roundTheWorld], options)).rejects.toThrow("tiling began");
});

test("deep zooms of small data are within the limit", async () => {
  const { summary } = await tiled([point(0.1, 0.1), point(0.9, 0.9), polygon([houses(1)[0]])], { maxZoom: 24 });
  expect(summary.zooms).toHaveLength(25);
});
