import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { collection, feature, runCommand, scratchFolder } from "../../support/scratch.js";
import { BASE, box, filesIn, inputs, readJson, stageFiles } from "../../support/staging.js";

const ONE = inputs({ a: [box([0.1, 0.1, 0.2, 0.2], { STAGING_Tile: 1 })] });
const COUNTRY = box([-4, 43, 8, 51]);

test.each([
  [{ ext_staged: ".shp" }, /ext_staged.*"\.gpkg".*"\.geojson".*"\.parquet"/],
  [{ tms_id: "WebMercator" }, /tms_id.*WGS1984Quad, WorldCRS84Quad/],
  [{ z_range: [9, 3] }, /z_range: The first zoom/],
  [{ z_range: [0, 14], tms_id: "LINZAntarticaMapTilegrid" }, /z_range.*zooms 0 to 13/],
  [{ simplify_tolerance: -1 }, /simplify_tolerance.*0/],
  [{ input_crs: "EPSG:1" }, /input_crs/],
  [{ tile_path_structure: ["z", "x"] }, /tile_path_structure.*"y"/],
  [{ deduplicate_method: "neighbour" }, /deduplicate_method.*"footprints".*"neighbor"/],
  [{ deduplicate_method: "neighbor" }, /deduplicate_keep_rules.*at least one/],
  [{ deduplicate_keep_rules: [["Date", "newer"]] }, /deduplicate_keep_rules.*"larger".*"smaller"/],
  [{ deduplicate_at: ["web"] }, /deduplicate_at.*"staging"/],
  [{ deduplicate_overlap_tolerance: 50 }, /deduplicate_overlap_tolerance.*0 to 1/],
  [{ deduplicate_clip_method: "inside" }, /deduplicate_clip_method.*"contains_properly"/],
  [{ prop_area: "Staging_Filename" }, /prop_filename.*prop_area/],
  [{ dir_input: "nowhere" }, /dir_input.*nowhere/],
  [{ ext_input: ".gpkg" }, /No file under input ends in \.gpkg/],
  [{ prop_tile: "t", prop_duplicated: "staging_tile" }, /"STAGING_Tile".*prop_duplicated/],
  [{}, /a\.geojson.*"STAGING_Tile".*prop_tile/],
])("%j is refused with the key and what it allows", async (config, message) => {
  await expect(stageFiles(ONE, config)).rejects.toMatchObject({
    name: "TilestageError",
    message: expect.stringMatching(message),
  });
});

test("keys of later steps pass, even as Python writes them, and others get the nearest", async () => {
  const config = JSON.stringify({
    ...BASE,
    statistics: [{ nodata_val: 0 }],
    dir_geotiff: "NaN",
    simplify_tolerence: 1,
  });
  const cwd = scratchFolder({
    ...inputs({ a: [box([0.1, 0.1, 0.2, 0.2])] }),
    "config.json": config.replace(":0}", ":NaN}"),
  });
  const { status, stderr } = await runCommand(["stage"], { cwd });
  expect(status).toBe(0);
  expect(stderr.match(/Warning.*/g)).toEqual([expect.stringMatching(/simplify_tolerence.*"simplify_tolerance"/)]);
});

test("projected numbers without a system are refused", async () => {
  await expect(stageFiles(inputs({ a: [box([5e5, 7e6, 6e5, 8e6])] }))).rejects.toThrow(/a\.geojson.*input_crs/);
});

describe("the file limit", () => {
  test("refuses a country at zoom 18 with an estimate, and writes nothing", async () => {
    const cwd = scratchFolder({ ...inputs({ a: [COUNTRY] }), "config.json": { ...BASE, z_range: [0, 18] } });
    expect((await runCommand(["stage"], { cwd })).stderr).toMatch(/about 210,000,000 files.*250,000.*`max_files`/);
    expect((await runCommand(["stage", "input", "-o", "xyz", "-z18"], { cwd })).stderr).toMatch(
      /about [\d,]{10,} files.*--max-files/,
    );
    expect(["staged", "xyz"].filter((name) => existsSync(join(cwd, name)))).toEqual([]);
  });

  test("counts files across sources, once each, and can be lifted", async () => {
    const files = inputs({ a: [box([0.1, 0.1, 2, 2]), box([0.1, 0.1, 2, 2])], b: [box([1.5, 1.5, 2.5, 2])] });
    await expect(stageFiles(files, { max_files: 9 })).rejects.toMatchObject({ code: "limit" });
    expect((await stageFiles(files, { max_files: 10 })).result.tiles).toBe(10);
  });
});

describe("plain tiles", () => {
  const features = [
    { ...feature("Point", [13.4, 52.5], { name: "Berlin", staging_area: 1 }), id: 7 },
    feature(
      "LineString",
      [
        [-10, 10],
        [10.000001, 10],
        [20, 10],
      ],
      { name: 5 },
    ),
    box([-100, -90, -95, -70], { name: "ice" }),
  ];

  test("hold every geometry type whole and unchanged, at each zoom", async () => {
    const cwd = scratchFolder({ "all.geojson": collection(features) });
    expect(await runCommand(["stage", "all.geojson", "-o", "xyz", "-Z0", "-z1", "-q"], { cwd })).toEqual({
      status: 0,
      stdout: "",
      stderr: "",
    });
    const tiles = filesIn(join(cwd, "xyz")).filter((path) => path !== "metadata.json");
    expect(Object.fromEntries(tiles.map((path) => [path, readJson(cwd, "xyz", path)]))).toEqual({
      "0/0/0.geojson": collection(features),
      "1/0/0.geojson": collection([features[1]]),
      "1/0/1.geojson": collection([features[2]]),
      "1/1/0.geojson": collection(features.slice(0, 2)),
    });
  });

  test("come in longitude and latitude from a projected table or standard input", async () => {
    const cwd = scratchFolder({ "a.csv": "x,y,name\n1492237.8,6894699.8,Berlin\n" });
    await runCommand(["stage", "a.csv", "--crs", "EPSG:3857", "-o", "xyz", "-Z6", "-z6"], { cwd });
    expect(readJson(cwd, "xyz/6/34/20.geojson").features[0].geometry.coordinates).toEqual([
      expect.closeTo(13.405),
      expect.closeTo(52.52),
    ]);
    await runCommand(["stage", "-", "-o", "piped", "-z0"], { cwd, input: JSON.stringify(features[0]) });
    expect(readJson(cwd, "piped/0/0/0.geojson").features).toEqual([features[0]]);
  });

  test("flags of the other form are refused", async () => {
    const cwd = scratchFolder();
    expect((await runCommand(["stage", "-c", "c.json", "-z5"], { cwd })).stderr).toMatch(/-z is for plain tiles/);
    expect((await runCommand(["stage", "a.shp", "-c", "c.json"], { cwd })).stderr).toMatch(/-c does not go with INPUT/);
  });
});
