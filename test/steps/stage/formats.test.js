import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { describe, expect, test } from "vitest";
import { feature } from "../../support/scratch.js";
import { dbf, shape, shapefile } from "../../support/shapefile.js";
import { box, inputs, query, readCsv, readJson, ring, stageFiles } from "../../support/staging.js";

const TILE = "staged/WGS1984Quad/8/256/127";
const SQUARE = [0.1, 0.1, 0.2, 0.2];
const FIELDS = [
  ["name", "C", 20],
  ["count", "N", 9],
  ["share", "N", 9, 2],
  ["seen", "D", 8],
  ["wet", "L", 1],
  ["huge", "N", 18],
];
const typed = (stem, fields, row) =>
  shapefile(`input/${stem}`, [shape(5, [ring(...SQUARE).reverse()])], dbf(fields, [row]));
const TWO_SOURCES = {
  ...typed("a", FIELDS, ["Ærø", "-70000", "2.00", "20200229", "T", "9007199254740993"]),
  ...typed(
    "b",
    [
      ["COUNT", "N", 9, 1],
      ["fid", "C", 5],
      ["geom", "N", 3],
    ],
    ["0.5", "x", "7"],
  ),
};
const stageTyped = (ext_staged, more) => stageFiles(TWO_SOURCES, { ext_input: ".shp", ext_staged, ...more });

describe("GeoPackage", () => {
  test("keeps column types, and holds sources with different columns", async () => {
    const file = join((await stageTyped(".gpkg")).root, `${TILE}.gpkg`);
    const columns = query(file, "SELECT name || ' ' || type AS c FROM pragma_table_info('127')").map(({ c }) => c);
    expect(columns.slice(0, 11).join(", ")).toBe(
      "fid_2 INTEGER, geom_2 POLYGON, name TEXT, count REAL, share REAL, seen DATE, wet BOOLEAN, huge TEXT, fid TEXT, geom INTEGER, staging_area REAL",
    );
    expect(query(file, `SELECT name, count, seen, wet, huge, fid FROM "127"`)).toEqual([
      { name: "Ærø", count: -70000, seen: "2020-02-29", wet: 1, huge: "9007199254740993", fid: null },
      { name: null, count: 0.5, seen: null, wet: null, huge: null, fid: "x" },
    ]);
  });

  test("is a sound database with a sound index, for many rows and long ones", async () => {
    const odd = 'a"; DROP TABLE x; --';
    const features = Array.from({ length: 6000 }, (_, at) => {
      const text = "é".repeat(at < 400 ? 1700 + 7 * at : 0);
      return box([at / 1e4 + 0.01, 0.1, at / 1e4 + 0.02, 0.2], {
        [odd]: text,
        n: (-1) ** at * 2 ** (at % 53),
        "": at,
        N: true,
      });
    });
    const { root } = await stageFiles(inputs({ a: features }), { ext_staged: ".gpkg", tms_id: "WebMercatorQuad" });
    const file = join(root, "staged/WebMercatorQuad/8/128/127.gpkg");
    expect(query(file, "PRAGMA integrity_check")).toEqual([{ integrity_check: "ok" }]);
    expect(query(file, "PRAGMA foreign_key_check")).toEqual([]);
    expect(query(file, "SELECT rtreecheck('rtree_127_geom') AS verdict")).toEqual([{ verdict: "ok" }]);
    expect(
      query(
        file,
        "SELECT organization_coordsys_id AS code FROM gpkg_contents JOIN gpkg_spatial_ref_sys USING (srs_id)",
      ),
    ).toEqual([{ code: 3857 }]);
    const rows = query(file, 'SELECT * FROM "127"');
    expect(rows.map((row) => [row[odd], row.n, row.field, row.N_2])).toEqual(
      features.map(({ properties: p }) => [p[odd], p.n, p[""], 1]),
    );
    const hits = query(file, "SELECT id FROM rtree_127_geom WHERE minx <= 11135 AND maxx >= 11135 ORDER BY id");
    expect(hits.map(({ id }) => id)).toEqual(Array.from({ length: 100 }, (_, at) => 802 + at));
  });

  test("leaves no file open after thousands of tiles", async () => {
    const open = () => (existsSync("/proc/self/fd") ? readdirSync("/proc/self/fd").length : 0);
    const before = open();
    const { result } = await stageFiles(inputs({ a: [box([0.1, 0.1, 32, 32])] }), { ext_staged: ".gpkg" });
    expect(result.tiles).toBe(46 * 46);
    expect(open()).toBeLessThan(before + 5);
  });
});

test("GeoParquet keeps column types and states its geometry and system", async () => {
  const { root } = await stageTyped(".parquet", { tms_id: "WebMercatorQuad" });
  const file = new Uint8Array(readFileSync(join(root, "staged/WebMercatorQuad/8/128/127.parquet"))).buffer;
  const rows = await parquetReadObjects({ file });
  expect(rows).toMatchObject([
    {
      name: "Ærø",
      count: -70000,
      seen: new Date("2020-02-29"),
      wet: true,
      huge: "9007199254740993",
      geometry: { type: "Polygon" },
    },
    { name: null, count: 0.5, fid: "x", geom: 7n },
  ]);
  const [[west, south], , [east, north]] = rows[0].geometry.coordinates[0];
  expect(JSON.parse(parquetMetadata(file).key_value_metadata.find(({ key }) => key === "geo").value)).toMatchObject({
    version: "1.1.0",
    primary_column: "geometry",
    columns: {
      geometry: {
        encoding: "WKB",
        geometry_types: ["Polygon"],
        bbox: [west, south, east, north],
        crs: {
          type: "ProjectedCRS",
          id: { authority: "EPSG", code: 3857 },
          conversion: { method: { id: { code: 1024 } } },
        },
      },
    },
  });
});

test("GeoJSON winds as RFC 7946 asks, and names a system other than WGS 84", async () => {
  const plain = readJson((await stageTyped(".geojson")).root, `${TILE}.geojson`);
  expect(plain.crs).toBeUndefined();
  expect(plain.features[0]).toMatchObject({
    properties: { name: "Ærø", fid: null },
    geometry: { coordinates: [ring(...SQUARE)] },
  });
  const { root } = await stageTyped(".geojson", { tms_id: "WebMercatorQuad" });
  expect(readJson(root, "staged/WebMercatorQuad/8/128/127.geojson").crs.properties.name).toBe(
    "urn:ogc:def:crs:EPSG::3857",
  );
});

test("multipolygons are staged, and lines and points on request", async () => {
  const features = [
    feature("MultiPolygon", [[ring(...SQUARE)], [ring(0.3, 0.3, 0.4, 0.4)]]),
    feature("LineString", [
      [0.1, 0.1],
      [0.3, 0.1],
    ]),
    feature("MultiPoint", [
      [0.1, 0.1],
      [0.2, 0.3],
    ]),
  ];
  const { rows, result } = await stageFiles(inputs({ a: features }));
  expect(rows).toMatchObject([
    { geometry: features[0].geometry, staging_area: expect.closeTo(0.02), staging_centroid_x: expect.closeTo(0.25) },
  ]);
  expect(result.sources[0].skipped).toEqual([{ reason: "geometry type not staged", count: 2, rows: [2, 3] }]);
  const all = await stageFiles(inputs({ a: features }), { geometry_types: ["polygon", "line", "point"] });
  expect(all.rows.map((row) => row.geometry)).toEqual(features.map((each) => each.geometry));
});

test("simplification is in the source's units", async () => {
  const files = inputs({
    a: [
      feature("Polygon", [
        [
          [0, 0],
          [50, 2],
          [100, 0],
          [100, 100],
          [0, 100],
          [0, 0],
        ].map(([x, y]) => [x + 10, y + 10]),
      ]),
    ],
  });
  const count = async (simplify_tolerance) =>
    (await stageFiles(files, { input_crs: 3857, simplify_tolerance })).rows[0].geometry.coordinates[0].length;
  expect([await count(null), await count(1), await count(3), await count(1e6)]).toEqual([6, 6, 5, 4]);
});

test("infinite values become null and are counted", async () => {
  const text = JSON.stringify(box(SQUARE, { depth: 1 })).replace('"depth":1', '"depth":1e999,"width":2');
  const { rows, result } = await stageFiles({ "input/a.geojson": text });
  expect([rows[0].depth ?? null, rows[0].width, result.sources[0].nonFiniteValues]).toEqual([null, 2, 1]);
});

test("paths and property names follow the config", async () => {
  const config = {
    tile_path_structure: ["z", "y", "x"],
    prop_area: "size",
    dir_staged: "out",
    filename_staging_summary: "logs/s.csv",
  };
  const { root, rows } = await stageFiles(inputs({ a: [box(SQUARE, { staging_area: "mine" })] }), config);
  expect(rows).toMatchObject([{ path: "8/127/256.geojson", size: expect.closeTo(0.01), staging_area: "mine" }]);
  expect(readCsv(join(root, "logs/s.csv"))).toMatchObject([
    { filename: "a.geojson", num_polygons: "1", tms_identifier: "WGS1984Quad" },
  ]);
});

test("a file's name cannot become a formula or another column in the summary", async () => {
  const { root, rows } = await stageFiles(inputs({ "=1+1,x": [box(SQUARE)], "@b": [box(SQUARE)] }));
  expect(readCsv(join(root, "staging_summary.csv"))).toMatchObject([
    { filename: "'=1+1,x.geojson", num_polygons: "1" },
    { filename: "'@b.geojson" },
  ]);
  expect(rows[0].staging_filename).toBe("=1+1,x.geojson");
});
