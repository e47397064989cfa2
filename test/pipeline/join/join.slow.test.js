import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { tile } from "tilestage";
import { describe, expect, test } from "vitest";
import { openArchive } from "../../support/archive.js";
import { isValid, ringArea } from "../../support/geos.js";
import { feature, runCommand, scratchFolder } from "../../support/scratch.js";
import { point, polygon, square, succeed, tileFolder, vectorTile, writePlainMbtiles } from "../../support/tilesets.js";

const towns = [
  point(100, 100, { code: "01", name: "Ash", size: 5 }, 1),
  point(900, 900, { code: "02", name: "Elm", size: 50 }, 2),
];
const parks = [polygon([square(1000, 1000, 500)], { kind: "wood" })];
const CITY = tileFolder("city", { "0/0/0": vectorTile({ towns, parks }), "1/0/0": vectorTile({ towns }) });

async function joined(files, line, more = []) {
  const cwd = typeof files === "string" ? files : scratchFolder(files);
  const { stderr } = await succeed(cwd, ["join", "-o", "out.pmtiles", ...line.split(" "), ...more]);
  const archive = await openArchive(join(cwd, "out.pmtiles"));
  return { ...archive, stderr, top: await archive.tile(0, 0, 0) };
}

const propertiesOf = (features) => features.map(({ properties }) => properties);

test("converts through all three formats without touching a tile", async () => {
  const cwd = scratchFolder(CITY);
  const { metadata, header } = await joined(cwd, "city -n City -A Us");
  await succeed(cwd, "join out.pmtiles -o b.mbtiles");
  await succeed(cwd, "join b.mbtiles -e back");
  for (const name of ["0/0/0.pbf", "1/0/0.pbf"])
    expect(readFileSync(join(cwd, "back", name))).toEqual(CITY[`city/${name}`]);
  expect((await joined(cwd, "back")).metadata).toEqual(metadata);
  // The folder had no metadata, so all of this comes from its tiles.
  expect(header).toMatchObject({ minZoom: 0, maxZoom: 1, minLon: -180, maxLon: 0, minLat: 0 });
  expect(metadata).toMatchObject({
    name: "City",
    attribution: "Us",
    tilestats: { layers: [{ count: 2 }, { count: 1, geometry: "Polygon" }] },
  });
  expect(metadata.vector_layers).toMatchObject([
    { id: "towns", maxzoom: 1, fields: { code: "String", name: "String", size: "Number" } },
    { id: "parks", maxzoom: 0 },
  ]);
  await succeed(cwd, "join b.mbtiles -pC -z0 -e back");
  expect(readdirSync(join(cwd, "back")).sort()).toEqual(["0", "metadata.json"]);
  expect(readFileSync(join(cwd, "back/0/0/0.pbf"))).toEqual(gunzipSync(CITY["city/0/0/0.pbf"]));
});

test("merges layers of one name on the finer grid, and may replace an input", async () => {
  const cwd = scratchFolder({ "list.txt": "coarse.mbtiles\r\n", ...CITY });
  writePlainMbtiles(join(cwd, "coarse.mbtiles"), {
    "0/0/0": vectorTile({ towns: [point(10, 20, { name: 7 })] }, { extent: 256 }),
  });
  await joined(cwd, "city");
  const { top, metadata, stderr } = await joined(cwd, "out.pmtiles -r list.txt");
  const merged = top.filter(({ layer }) => layer === "towns");
  expect(merged.map(({ paths, extent }) => [...paths[0][0], extent])).toEqual([
    [100, 100, 4096],
    [900, 900, 4096],
    [160, 320, 4096],
  ]);
  expect(metadata.vector_layers[0].fields.name).toBe("Mixed");
  expect(stderr).toContain("coarse.mbtiles ends at zoom 0");
});

test("renames, keeps and drops layers, and points out a name that is not there", async () => {
  const renamed = await joined(CITY, "city -Rtowns:places -l places -l plces -Z1");
  expect(renamed.metadata.vector_layers).toMatchObject([{ id: "places", minzoom: 1 }]);
  expect((await renamed.features()).map(({ layer, id }) => [layer, id])).toEqual([
    ["places", 1],
    ["places", 2],
  ]);
  expect(renamed.stderr).toContain('Did you mean "places"?');
  const dropped = await joined(CITY, "city -L towns -pg");
  expect([dropped.top.length, dropped.tiles(1), dropped.metadata.tilestats]).toEqual([1, [], undefined]);
});

test("filters features and attributes, by zoom too", async () => {
  const filter = {
    towns: ["all", ["any", [">", "size", 10], [">=", "$zoom", 1]], ["attribute-filter", "label", [">=", "$zoom", 1]]],
  };
  const { top, features } = await joined(CITY, "city --rename-attribute name:label -x size -x code -j", [
    JSON.stringify(filter),
  ]);
  expect(propertiesOf(top)).toEqual([{}, { kind: "wood" }]);
  expect(propertiesOf(await features(1))).toEqual([{ label: "Ash" }, { label: "Elm" }]);
});

test("keeps 64-bit ids and values exact", async () => {
  const most = [...Array(9).fill(0xff), 1];
  const field = (tag, bytes) => [tag, bytes.length, ...bytes];
  const dot = [0x08, ...most, ...field(0x12, [0, 0, 1, 1, 2, 2, 3, 0]), 0x18, 1, ...field(0x22, [9, 2, 2])];
  const keys = [..."uisx"].flatMap((key) => field(0x1a, [key.charCodeAt(0)]));
  const values = [0x28, 0x20, 0x30].flatMap((tag) => field(0x22, [tag, ...most]));
  const bytes = Buffer.from(field(0x1a, [0x78, 2, ...field(0x0a, [97]), ...field(0x12, dot), ...keys, ...values]));
  const cwd = scratchFolder(tileFolder("big", { "0/0/0": bytes }));
  await succeed(cwd, "join big -x x -o out.pmtiles");
  expect((await succeed(cwd, "decode out.pmtiles")).stdout).toMatch(
    /"id":18446744073709551615,.*\{"u":18446744073709551615,"i":-1,"s":-9223372036854775808\}/,
  );
});

test("a number far below zero is still itself to a JavaScript decoder", async () => {
  const debt = -(2 ** 52) - 2;
  const cwd = scratchFolder({ "a.json": feature("Point", [1, 1], { debt, spare: 1 }) });
  await tile({ root: cwd, input: "a.json", output: "a.pmtiles", maxZoom: 0, cache: false });
  expect(propertiesOf((await joined(cwd, "a.pmtiles -x spare")).top)).toEqual([{ debt }]);
});

describe("a table", () => {
  const files = { ...CITY, "votes.csv": "code,votes,name\n01,12,Ashby\n03,7,\n", "bare.csv": "fips,votes\n1,12\n" };

  test("adds its columns, and says what did not match", async () => {
    const { top, stderr, metadata } = await joined(files, "city -c votes.csv -x size");
    expect(propertiesOf(top)).toEqual([
      { code: "01", name: "Ashby", votes: 12 },
      { code: "02", name: "Elm" },
      { kind: "wood" },
    ]);
    expect(metadata.vector_layers[0].fields).toEqual({ code: "String", name: "String", votes: "Number" });
    expect(stderr).toMatch(/1 of 2 keys.*"03".*"02"/s);
  });

  test("can choose the features, and replace their attributes", async () => {
    const { top } = await joined(files, "city -c votes.csv -i --exclude-all-tile-attributes");
    expect(propertiesOf(top)).toEqual([{ name: "Ashby", votes: 12 }]);
  });

  test("that matches nothing gets the remedy", async () => {
    expect((await joined(files, "city -c bare.csv")).stderr).toContain('--rename-attribute "fips:NAME"');
    expect((await joined(files, "city -c bare.csv --rename-attribute fips:code")).stderr).toContain("leading zeros");
  });
});

test.each([2, 1])("overzooms a version %i tile into valid polygons of the same area", async (version) => {
  const comb = [
    [100, 100],
    [3900, 130],
    [3900, 3000],
    [3000, 3000],
    [3000, 700],
    [2600, 700],
    [2500, 3900],
    [90, 3800],
  ];
  const rings = [comb, square(400, 400, 700).reverse()];
  const wound = version === 1 ? rings.map((ring) => ring.toReversed()) : rings;
  const line = {
    type: 2,
    geometry: [
      [
        [0, 2000],
        [4096, 2100],
      ],
    ],
    tags: {},
  };
  const one = vectorTile({ things: [polygon(wound), point(3333, 3777, { name: "dot" })], lines: [line] }, { version });
  const { features, header, entries, metadata } = await joined(tileFolder("one", { "2/1/2": one }), "one -O -z7 -b0");
  expect([header.maxZoom, metadata.vector_layers[0].maxzoom]).toEqual([7, 7]);
  const deepest = await features(7);
  const polygons = deepest.filter(({ type }) => type === 3);
  expect(polygons.every(({ paths }) => isValid(paths.map((ring) => ring.slice(0, -1))))).toBe(true);
  const area = polygons.flatMap(({ paths }) => paths).reduce((sum, ring) => sum + ringArea(ring), 0);
  expect(area / 32 ** 2 / (ringArea(rings[0]) + ringArea(rings[1]))).toBeCloseTo(1, 4);
  const dots = deepest
    .filter(({ type }) => type === 1)
    .map(({ x, y, paths }) => [x * 4096 + paths[0][0][0], y * 4096 + paths[0][0][1]]);
  expect(dots).toEqual([[(4096 + 3333) * 32, (2 * 4096 + 3777) * 32]]);
  expect(new Set(deepest.filter(({ type }) => type === 2).map(({ x }) => x)).size).toBe(32);
  expect(Math.max(...entries.map(({ runLength }) => runLength))).toBeGreaterThanOrEqual(16);
});

test("a run of one input is cut where another has tiles", async () => {
  const land = tileFolder("land", { "0/0/0": vectorTile({ land: [polygon([square(-80, -80, 4256)])] }) });
  const { features } = await joined(
    { ...land, ...tileFolder("dot", { "3/5/2": vectorTile({ towns }) }) },
    "land dot -O",
  );
  const deepest = await features(3);
  expect(deepest.filter(({ layer }) => layer === "land")).toHaveLength(64);
  expect(deepest.filter(({ layer }) => layer === "towns").map(({ x, y }) => [x, y])).toEqual([
    [5, 2],
    [5, 2],
  ]);
});

test("a damaged tile is named, and the earlier output stays", async () => {
  const cwd = scratchFolder({
    ...CITY,
    "city/1/0/0.pbf": CITY["city/1/0/0.pbf"].subarray(0, 30),
    "out.pmtiles": "earlier",
  });
  const { status, stderr } = await runCommand("join city -q -o out.pmtiles".split(" "), { cwd });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^tilestage: city, tile 1\/0\/0: .*\n$/)]);
  expect(readFileSync(join(cwd, "out.pmtiles"), "utf8")).toBe("earlier");
});
