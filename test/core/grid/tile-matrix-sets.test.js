import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { feature } from "../../support/scratch.js";
import { box, inputs, readCsv, readJson, SPAN, stageFiles } from "../../support/staging.js";

const EXPECTED = readCsv(fileURLToPath(new URL("../../fixtures/staging/morecantile-tiles.csv", import.meta.url)));
const ALL_TYPES = { geometry_types: ["polygon", "line", "point"] };
const point = (x, y) => feature("Point", [x, y]);
const tilesOf = (rows) => rows.map((row) => row.path.replace(/^[^/]*\/|\.geojson/g, "")).sort();

test.each(EXPECTED)(
  "$tms at zoom $z has morecantile's tile and bounds",
  async ({ tms, epsg, lon, lat, z, x, y, ...bounds }) => {
    const config = { ...ALL_TYPES, tms_id: tms, z_range: [0, +z] };
    const { root, rows } = await stageFiles(inputs({ a: [point(+lon, +lat)] }), config);
    expect(rows).toMatchObject([
      { path: `${tms}/${z}/${x}/${y}.geojson`, staging_tile: `Tile(x=${x}, y=${y}, z=${z})` },
    ]);
    expect(readJson(root, "staged/metadata.json").crs).toBe(`EPSG:${epsg === "CRS84" ? 4326 : epsg}`);
    const [summary] = readCsv(join(root, "staging_summary.csv"));
    for (const [side, figure] of Object.entries(bounds)) {
      expect(Math.abs(summary[`tile_${side}`] - figure), side).toBeLessThan(1e-7 + 6e-10 * Math.abs(figure));
    }
  },
);

describe("a set from a JSON file", () => {
  const level = {
    scaleDenominator: 100 / 0.00028,
    tileWidth: 100,
    tileHeight: 200,
    matrixWidth: 300,
    matrixHeight: 200,
  };
  const stageIn = async (set, place, input_crs) => {
    const files = { "set.json": set, ...inputs({ a: [point(...place)] }) };
    return (await stageFiles(files, { ...ALL_TYPES, tms_id: "set.json", z_range: [0, 3], input_crs })).rows.map(
      (row) => row.path,
    );
  };
  const crs = (code) => `http://www.opengis.net/def/crs/EPSG/0/${code}`;

  test.each([
    [2193, [7e6, 1e6]],
    [32760, [1e6, 7e6]],
  ])("of version 1.0 lists its corner in the order of EPSG:%i", async (code, topLeftCorner) => {
    const set = {
      identifier: "Mine",
      supportedCRS: crs(code),
      tileMatrix: [{ ...level, identifier: "3", topLeftCorner }],
    };
    expect(await stageIn(set, [1_255_000, 6_890_000], `EPSG:${code}`)).toEqual(["Mine/3/25/5.geojson"]);
  });

  test("of version 2.0 may order its axes itself and count rows upwards", async () => {
    const matrix = { ...level, id: "grid:3", cellSize: 100, pointOfOrigin: [1e6, 5e6], cornerOfOrigin: "bottomLeft" };
    const set = { id: "../Mine", crs: { uri: crs(2193) }, orderedAxes: ["E", "N"], tileMatrices: [matrix] };
    expect(await stageIn(set, [1_255_000, 5_110_000], "EPSG:2193")).toEqual(["_._Mine/3/25/5.geojson"]);
  });

  test("may have wider tiles near a pole", async () => {
    const sizes = { tileWidth: 10, tileHeight: 10, matrixWidth: 36, matrixHeight: 18, cellSize: 1 };
    const variableMatrixWidths = [{ coalesce: 4, minTileRow: 0, maxTileRow: 0 }];
    const set = {
      crs: crs(4326),
      tileMatrices: [{ ...level, ...sizes, id: "3", pointOfOrigin: [90, -180], variableMatrixWidths }],
    };
    expect(await stageIn(set, [-115, 85])).toEqual(["set/3/4/0.geojson"]);
    expect(await stageIn(set, [-115, 75])).toEqual(["set/3/6/1.geojson"]);
  });

  test("is refused with the place of its fault", async () => {
    const set = { crs: crs(4326), tileMatrices: [{ ...level, matrixWidth: 0 }] };
    await expect(stageIn(set, [0, 0])).rejects.toThrow(/set\.json, tileMatrices\.0\.matrixWidth/);
  });
});

test("a polygon goes whole to the tiles that it touches, not to all in its box", async () => {
  const corners = [
    [0.1, 0.1],
    [1.7, 0.1],
    [0.1, 1.7],
    [0.1, 0.1],
  ].map((corner) => corner.map((value) => value * SPAN));
  const { rows } = await stageFiles(inputs({ a: [feature("Polygon", [corners])] }));
  expect(tilesOf(rows)).toEqual(["8/256/126", "8/256/127", "8/257/127"]);
  expect(rows.map((row) => row.geometry.coordinates)).toEqual([[corners], [corners], [corners]]);
  expect(rows.map((row) => row.staging_centroid_within_tile)).toEqual([false, true, false]);
});

test("a centroid on an edge belongs to the tile south and east of it", async () => {
  const { rows } = await stageFiles(inputs({ a: [box([SPAN - 0.25, -0.25, SPAN + 0.25, 0.25])] }));
  expect(rows.map((row) => row.staging_centroid_tile)).toEqual(Array(4).fill("Tile(x=257, y=128, z=8)"));
});

test("data outside a set is reported", async () => {
  const features = [box([16, 48, 16.1, 48.1]), box([-100, 40, -99, 41]), box([-30, 47, 10, 48])];
  const { result } = await stageFiles(inputs({ a: features }), { tms_id: "EuropeanETRS89_LAEAQuad", z_range: [0, 2] });
  const skipped = [{ reason: "outside the tile matrix set", count: 1, rows: [2] }];
  expect(result.sources).toMatchObject([{ read: 3, kept: 2, partlyOutside: 1, skipped }]);
});

test.each(["WGS1984Quad", "WebMercatorQuad"])(
  "a polygon across the antimeridian is in two tiles of %s",
  async (tms_id) => {
    const files = inputs({ a: [box([636_000, 7_210_000, 646_000, 7_211_000])] });
    const { rows } = await stageFiles(files, { tms_id, input_crs: "EPSG:32660" });
    expect(tilesOf(rows).map((tile) => tile.split("/")[1])).toEqual(["0", tms_id === "WGS1984Quad" ? "511" : "255"]);
    expect(rows.map((row) => Math.sign(row.geometry.coordinates[0][0][0]))).toEqual([-1, 1]);
    expect(rows.filter((row) => row.staging_centroid_within_tile)).toHaveLength(1);
  },
);

test("a ring round the pole is closed over it", async () => {
  const { rows } = await stageFiles(inputs({ a: [box([-1e5, -1e5, 1e5, 1e5])] }), {
    input_crs: "EPSG:3413",
    z_range: [0, 1],
  });
  expect(tilesOf(rows)).toEqual(["1/0/0", "1/1/0", "1/2/0", "1/3/0"]);
  expect(rows[0].staging_area).toBeCloseTo(360 * 1.305, -1);
});
