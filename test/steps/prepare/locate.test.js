import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { tile } from "tilestage";
import { describe, expect, test } from "vitest";
import { resolveCrs } from "../../../src/core/crs/index.ts";
import { BatchBuilder } from "../../../src/core/features/batch-builder.ts";
import { geometryAt } from "../../../src/core/features/geojson.ts";
import { createLocator } from "../../../src/steps/prepare/locate/locator.ts";
import { openArchive } from "../../support/archive.js";
import { collection, feature, scratchFolder } from "../../support/scratch.js";

async function build(content, options = {}, name = "in.geojson") {
  const root = scratchFolder({ [name]: Array.isArray(content) ? collection(content) : content });
  const zooms = { minZoom: 3, maxZoom: 3 };
  const { summary } = await tile({ root, input: name, output: "out.pmtiles", ...zooms, cache: false, ...options });
  return { summary, archive: await openArchive(join(root, "out.pmtiles")) };
}

/** Checks by the even-odd rule which places the polygons cover at zoom 3. */
async function expectCover({ archive }, on, off) {
  const covered = [];
  const tiles = {};
  for (const [longitude, latitude] of [...on, ...off]) {
    const [u, v] = [
      8 * (longitude / 360 + 0.5),
      8 * (0.5 - Math.asinh(Math.tan((latitude * Math.PI) / 180)) / (2 * Math.PI)),
    ];
    const [x, y] = [(u % 1) * 4096, (v % 1) * 4096];
    const crosses = ([ax, ay], [bx, by]) => ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax);
    const holds = ({ paths }) =>
      paths.flatMap((path) => path.slice(1).filter((point, at) => crosses(path[at], point))).length % 2;
    const [column, row] = [Math.floor(u), Math.floor(v)];
    const features = (tiles[`${column}/${row}`] ??= await archive.tile(3, column, row));
    if (features.some(holds)) covered.push([longitude, latitude]);
  }
  expect(covered).toEqual(on);
}

async function locate(type, coordinates, crs) {
  const builder = new BatchBuilder();
  builder.geometry({ type, coordinates });
  builder.endRow();
  return geometryAt((await createLocator({ label: "test", crs }, {})).locate(builder.take()), 0).coordinates;
}

const pairs = (text) => text.split(",").map((pair) => pair.trim().split(" ").map(Number));
const box = (west, south, east, north) =>
  pairs(`${west} ${south}, ${east} ${south}, ${east} ${north}, ${west} ${north}, ${west} ${south}`);
const square = (half, x = 0, y = 0) => box(x - half, y - half, x + half, y + half);
const points = (positions) => positions.map((position) => feature("Point", position));
const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const parallel = (latitude) => repeat(36, (index) => [10 * index - 175, latitude]);

describe("polygons", () => {
  test.each([
    ["across the antimeridian", [box(177, -19, -178, -15)], "179 -17, -179 -17", "1 -17"],
    [
      "with a hole on the far side",
      [box(176, -20, -176, -10), box(-179, -17, -177, -13)],
      "178 -15",
      "-178 -15, 1 -15",
    ],
    ["from 0 to 360", [box(190, 10, 200, 20)], "-165 15", "165 15"],
    ["as a band", [box(-180, 10, 180, 20)], "1 15, 179 15, -179 15", "1 30"],
    ["as a band from 0 to 360", [box(0, 10, 360, 20)], "1 15, -1 15", "1 30"],
    ["as a mask a little short of the world", [box(-179.9, -80, 179.9, 80), square(5)], "20 1", "1 1"],
    [
      "as a mask with a hole across the antimeridian",
      [box(-180, -90, 180, 90), box(176, -5, -176, 5)],
      "1 1",
      "178 1, -178 1",
    ],
    ["as a triangle as wide as the world", [pairs("-180 0, 180 0, 0 60")], "1 30", "1 70, 1 -10"],
    [
      "with one long edge and one dense",
      [[...parallel(20), ...pairs("180 20, 180 10, -180 10, -180 20")]],
      "1 15",
      "1 30",
    ],
    ["round a pole", [parallel(70).concat(pairs("179 70, -179 70"))], "1 80, 179.5 80, -179.5 80", "1 60"],
    [
      "round the south pole, westwards",
      [parallel(-70).concat(pairs("179 -70, -179 -70")).toReversed()],
      "1 -80",
      "1 -60, 1 80",
    ],
  ])("in degrees, %s", async (_, rings, on, off) => {
    await expectCover(await build([feature("Polygon", rings)]), pairs(on), pairs(off));
  });

  test.each([
    ["a cap", "EPSG:3413", [square(2e6)], "1 80, 179 80, -179 80, 1 66", "-45 70"],
    [
      "a band round a pole",
      "EPSG:3031",
      [square(3e6), square(1e6)],
      "1 -70, 179 -70, -179 -70",
      "1 -83, 179 -83, 1 -55",
    ],
    [
      "a cap with a hole across the antimeridian",
      "EPSG:3031",
      [square(3e6), square(3e5, 0, -2e6)],
      "1 -72, 179 -80",
      "179 -72, -179 -72",
    ],
    ["a corner at the pole", "EPSG:3031", [box(0, 0, 2e6, 2e6)], "44 -80, 2 -84, 88 -84", "-2 -80, 92 -80, -135 -84"],
    ["an edge through the pole", "EPSG:3031", [box(0, -2e6, 2e6, 2e6)], "2 -80, 178 -80", "-2 -80, -178 -80"],
    ["a zone across the antimeridian", "EPSG:32660", [box(6e5, 6e6, 9e5, 6.3e6)], "179.5 55, -179 55", "1 55"],
    [
      "the world in an equal-area grid",
      "EPSG:6933",
      [box(-17367530.45, -3e6, 17367530.45, 3e6)],
      "1 1, 179 1, -179 1",
      "1 40",
    ],
    ["the world in Web Mercator", "EPSG:3857", [box(-20037508.34, 0, 20037508.34, 3e6)], "1 10, 179 10", "1 40"],
  ])("projected, %s", async (_, crs, rings, on, off) => {
    await expectCover(await build([feature("Polygon", rings)], { crs }), pairs(on), pairs(off));
  });

  test.each(["110m", "50m"])("world-atlas at %s has no bands", async (scale) => {
    const topology = readFileSync(createRequire(import.meta.url).resolve(`world-atlas/countries-${scale}.json`));
    const built = await build(topology, { tables: ["countries"] }, "world.json");
    const sea = [...repeat(28, (index) => [-5, 63 + index / 3]), ...repeat(12, (index) => [-20, -15.5 - index / 3])];
    await expectCover(built, pairs("100 65, 178 67, -177 67, 178 -17.8, 1 -80, 120 -84.9, -100 -84.9"), [
      ...sea,
      [1, -60],
    ]);
  });
});

describe("lines and points", () => {
  test("a line takes the short way, but a parallel spans the world", async () => {
    expect(await locate("LineString", pairs("178 10, -179 11"))).toEqual(pairs("178 10, 181 11"));
    expect(await locate("LineString", pairs("-170 0, 170 0"))).toEqual(pairs("-170 0, 170 0"));
    expect(await locate("LineString", pairs("-180 0, 180 0"))).toEqual(pairs("-180 0, 180 0"));
  });

  test("points wrap, and rounding at the edges is taken up", async () => {
    expect(await locate("MultiPoint", pairs("190 0, -200 0, 180.00000001 90.00001"))).toEqual(
      pairs("-170 0, 160 0, 180 90"),
    );
  });

  test("a projected edge follows its course, alike in both directions", async () => {
    const ends = pairs("-2000000 3000000, 2000000 2500000");
    const line = await locate("LineString", ends, "EPSG:5070");
    expect((await locate("LineString", ends.toReversed(), "EPSG:5070")).toReversed()).toEqual(line);
    const middles = Float64Array.from(
      line.slice(1).flatMap(([x, y], at) => [(x + line[at][0]) / 2, (y + line[at][1]) / 2]),
    );
    (await resolveCrs("EPSG:5070")).fromWgs84(middles);
    for (let at = 0; at < middles.length; at += 2)
      expect(Math.abs(middles[at + 1] - (2.75e6 - middles[at] / 8))).toBeLessThan(3);
    expect(line.length).toBeLessThan(2100);
  });
});

describe("coordinates that cannot be right", () => {
  const europe = repeat(40, (index) => [index / 2, 45 + index / 4]);
  const swappedUs = repeat(50, (index) => [40, -70 - index / 2]);

  test.each([
    ["metres with no system", pairs("500000 5400000, 501000 5401000"), {}, /no coordinate system.*--crs.*`crs`/],
    ["swapped degrees", pairs("37.77 -122.42, 34.05 -118.24"), {}, /swapped/],
    ["swapped degrees that few rows betray", swappedUs, {}, /swapped.* 9 of 50/],
    ["degrees in a projected system", europe, { crs: "EPSG:27700" }, /look like degrees/],
    ["degrees in Web Mercator", europe.slice(1), { crs: "EPSG:3857" }, /look like degrees/],
    ["northing first", pairs("5404000 3513000"), { crs: "EPSG:31467" }, /Easting and northing/],
    ["another system's numbers", pairs("500000 5400000"), { crs: "EPSG:27700" }, /do not fit .*27700/],
  ])("%s are refused", async (_, positions, options, message) => {
    await expect(build(points(positions), options)).rejects.toMatchObject({
      code: "crs",
      message: expect.stringMatching(message),
    });
  });

  test("the remedies for a swap work", async () => {
    const turned = await build(points(swappedUs), { crs: "+proj=longlat +datum=WGS84 +axis=neu" });
    expect(turned.summary.bounds[0]).toBeCloseTo(-94.5, 1);
    expect((await build(points(swappedUs), { crs: "EPSG:4326" })).summary.sources[0].skipped).toContainEqual(
      expect.objectContaining({ reason: "out of range", count: 9 }),
    );
  });

  test("a few bad rows are skipped and counted", async () => {
    const { summary } = await build(points([...europe, [10, 95], [999, 999], [11, -99]]));
    expect(summary.sources[0]).toMatchObject({
      kept: 40,
      skipped: [{ reason: "out of range", count: 3, rows: [41, 42, 43] }],
    });
  });

  test("a zone stretched over a country is accepted", async () => {
    expect((await build(points(pairs("1100000 7900000")), { crs: "EPSG:25833" })).summary.sources[0].kept).toBe(1);
  });
});
