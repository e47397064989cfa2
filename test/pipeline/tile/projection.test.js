import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tile } from "tilestage";
import { describe, expect, test } from "vitest";
import { openArchive } from "../../support/archive.js";
import { isValid } from "../../support/geos.js";
import { collection, feature, runCommand, scratchFolder, seeded } from "../../support/scratch.js";
import { keyed, mapped } from "../../support/tables.js";
import { drawnArea, placeOf, tiled } from "../../support/tiling.js";

const EQUATOR = 40_075_016.686;
const RADIANS = Math.PI / 180;
const at = (...places) => places.map((place, index) => feature("Point", place, { index }));
const box = (west, south, east, north, properties) =>
  feature(
    "Polygon",
    [
      [
        [west, south],
        [east, south],
        [east, north],
        [west, north],
        [west, south],
      ],
    ],
    properties,
  );
const ofZoom = async (result, zoom) => (await result.features()).filter(({ z }) => z === zoom);

/** Square metres of a box of degrees on the WGS 84 ellipsoid. */
function trueArea(west, south, east, north) {
  const e = 0.0818191908426;
  const q = (latitude, sine = Math.sin(latitude * RADIANS)) => sine / (1 - (e * sine) ** 2) + Math.atanh(e * sine) / e;
  return (6378137 ** 2 * (1 - e * e) * (east - west) * RADIANS * (q(north) - q(south))) / 2;
}

// The metres are PROJ's.
test.each([
  [
    "equal-earth",
    [
      [-170, -88],
      [120, 45],
    ],
    [19527530, 13852130],
  ],
  [
    "arctic",
    [
      [0, 90],
      [100, 55],
    ],
    [2242206, 3202202],
  ],
  [
    "antarctic",
    [
      [30, -86],
      [-140, -60],
    ],
    [-2359887, -2929859],
  ],
  [
    "EPSG:3035",
    [
      [-8, 37],
      [30, 68],
    ],
    [2429812, 3371575],
  ],
  [
    "EPSG:32633",
    [
      [12, 40],
      [20, 60],
    ],
    [534811, 2229884],
  ],
  [
    "ESRI:54009",
    [
      [-100, -50],
      [150, 70],
    ],
    [15229193, 13647942],
  ],
])("%s puts points where PROJ does, at true scale", async (projection, places, metres) => {
  const drawn = await ofZoom(await tiled(at(...places), { projection, minZoom: 10, maxZoom: 10, buffer: 0 }), 10);
  const [from, to] = drawn.sort((a, b) => a.properties.index - b.properties.index).map(placeOf);
  expect(Math.abs((to[0] - from[0]) * EQUATOR - metres[0])).toBeLessThan(15);
  expect(Math.abs((from[1] - to[1]) * EQUATOR - metres[1])).toBeLessThan(15);
});

test("boxes keep their area and stay valid across the map's edge and round the poles", async () => {
  const random = seeded(14);
  const boxes = Array.from({ length: 8 }, () => {
    const [west, south] = [-180 + 360 * random(), -90 + 120 * random()];
    return [west, south, west + 20 + 200 * random(), south + 10 + 50 * random()];
  });
  boxes.push([-180, 60, 180, 90], [170, 10, 190, 30]);
  for (const [projection, rim] of [
    ["equal-earth", -90],
    ["EPSG:3832", undefined],
    ["EPSG:6931", 0],
  ]) {
    const result = await tiled(
      boxes.map((each, index) => box(...each, { index })),
      { projection, maxZoom: 2 },
    );
    const drawn = await ofZoom(result, 2);
    expect(drawn.filter(({ paths }) => !isValid(paths))).toEqual([]);
    expect(result.summary.sources[0].repaired).toBe(0);
    for (const [index, [west, south, east, north]] of rim === undefined ? [] : boxes.entries()) {
      const area = drawnArea(drawn.filter(({ properties }) => properties.index === index)) * EQUATOR ** 2;
      const shown = north > rim ? trueArea(west, Math.max(rim, south), east, north) : 0;
      expect(Math.abs(area - shown), `${projection}, box ${index}`).toBeLessThanOrEqual(
        0.004 * shown + 2e10 * +(shown > 0),
      );
    }
  }
});

test("squares of a polar grid stay square, up to the pole", async () => {
  const cells = [-1, 0].flatMap((x) => [-1, 0].map((y) => box(...[x, y, x + 1, y + 1].map((each) => each * 3e5))));
  const result = await tiled(cells, { crs: "EPSG:3413", projection: "arctic", minZoom: 6, maxZoom: 6 });
  expect((drawnArea(await ofZoom(result, 6)) * EQUATOR ** 2) / 36e10).toBeCloseTo(1, 2);
  expect(result.summary.bounds[3]).toBe(90);
});

test("what a projection or a clip box does not reach is in the ledger, and insets reach the territories", async () => {
  const places = [
    [-100, 40],
    [179, 52],
    [-157, 21],
    [-66, 18.2],
    [144.8, 13.4],
    [-170.7, -14.3],
    [2, 48],
  ];
  const states = await tiled(at(...places), { projection: "albers-usa", maxZoom: 0 });
  expect(states.summary.sources[0]).toMatchObject({ kept: 6, skipped: [{ reason: "outside the map", rows: [7] }] });
  for (const place of (await states.features()).map(placeOf))
    expect(Math.hypot(place[0] - 0.5, place[1] - 0.5)).toBeLessThan(0.08);

  const clipped = await tiled([box(0, 0, 40, 40), ...at([30, 30])], {
    projection: "equal-earth",
    clip: [10, 10, 20, 20],
    maxZoom: 3,
  });
  expect(clipped.summary.sources[0].skipped).toMatchObject([{ reason: "outside the clip box", count: 1 }]);
  expect((drawnArea(await ofZoom(clipped, 3)) * EQUATOR ** 2) / trueArea(10, 10, 20, 20)).toBeCloseTo(1, 2);
});

describe("auto", () => {
  const auto = { projection: "auto", basemap: "auto", maxZoom: 0 };
  const choiceOf = ({ summary }) => [summary.projection?.name, summary.site.basemap.light];
  const states = ["Maine", "Texas", "Oregon", "Florida", "Ohio", "Utah"];

  test.each([
    ["countries", keyed("country", ["Peru", "Japan", "Chad"]), "equal-earth"],
    ["states", keyed("state", [...states, "Alaska", "Guam"]), "albers-usa"],
    ["states and a town abroad", { "t.csv": keyed("state", states), "p.csv": "lon,lat\n2,48" }, "equal-earth"],
    ["a few countries of Europe", keyed("country", ["Poland", "Austria", "Hungary"]), undefined],
    ["one state's counties", keyed("fips", [48001, 48003, 48005, 48141]), undefined],
  ])("of %s", async (_, table, name) => {
    expect(choiceOf(await mapped(table, auto))).toEqual([name, "natural-earth"]);
  });

  test.each([
    ["a town's points", at([13.3, 52.5], [13.5, 52.4]), [undefined, "openfreemap"]],
    ["a town on Svalbard", at([15.6, 78.22], [15.7, 78.2]), [undefined, "openfreemap"]],
    ["points over the world", at([-100, 40], [20, 0], [140, -30]), [undefined, "natural-earth"]],
    ["points round the Arctic", at([-150, 68], [-50, 70], [20, 69], [130, 71]), ["arctic", "natural-earth"]],
    ["the South Pole", at([0, -90], [166, -77]), ["antarctic", "natural-earth"]],
  ])("of %s", async (_, features, choice) => {
    const result = await tiled(features, auto);
    expect([choiceOf(result), result.summary.sources[0].skipped]).toEqual([choice, []]);
  });

  test("keeps Mercator for an outside basemap, and is not the default", async () => {
    const table = keyed("country", ["Peru", "Japan", "Chad"]);
    expect((await mapped(table, { ...auto, basemap: "openfreemap" })).summary.projection).toBeUndefined();
    expect((await mapped(table)).summary).not.toHaveProperty("projection");
  });
});

test.each([
  [{ projection: "equal-eart" }, /projection.*Did you mean "equal-earth"/],
  [{ projection: "EPSG:4326" }, /is in degrees/],
  [{ projection: "EPSG:999999" }, /projection.*such as EPSG:3035/],
  [{ projection: "arctic", basemap: "openfreemap" }, /basemap.*Web Mercator.*"arctic"/],
  [{ projection: "arctic", view: { globe: true } }, /view.globe/],
])("%j is refused", async (options, message) => {
  await expect(tiled(at([0, 80]), options)).rejects.toThrow(message);
});

test("an archive says its projection, which decode undoes, join keeps and will not mix, and shards share", async () => {
  const cwd = scratchFolder({ "a.geojson": collection(at([10, 88], [-120, 70])) });
  const run = (line) => runCommand(line.split(" "), { cwd });
  const options = { root: cwd, input: "a.geojson", maxZoom: 9, projection: "auto", cache: false };
  await tile({ ...options, output: "polar.pmtiles" });
  await tile({ ...options, output: "plain.pmtiles", projection: "mercator" });
  for (const index of [1, 2]) await tile({ ...options, output: `${index}.shard`, shard: { index, count: 2 } });
  await run("merge 1.shard 2.shard -o merged.pmtiles");
  expect(readFileSync(join(cwd, "merged.pmtiles"))).toEqual(readFileSync(join(cwd, "polar.pmtiles")));

  await run("tile a.geojson -z9 -l b --map-projection EPSG:3413 --no-cache -o other.mbtiles");
  expect((await run("join polar.pmtiles other.mbtiles -o both.pmtiles")).status).toBe(0);
  expect((await openArchive(join(cwd, "both.pmtiles"))).metadata.projection.title).toContain("EPSG:3413");
  const { features } = JSON.parse((await run("decode both.pmtiles -Z9 -l b")).stdout);
  const { coordinates } = features.find(({ properties }) => properties.index === 0).geometry;
  expect(coordinates).toEqual([expect.closeTo(10, 1), expect.closeTo(88, 3)]);
  const mixed = await run("join polar.pmtiles plain.pmtiles -o mixed.pmtiles");
  expect([mixed.status, mixed.stderr]).toEqual([1, expect.stringMatching(/plain.pmtiles.*Web Mercator.*EPSG:3413/)]);
});
