import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "@photostructure/sqlite";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test, vi } from "vitest";
import { straightenArcs } from "../../../src/core/features/arcs.ts";
import { parseWkb } from "../../../src/core/features/parse-wkb.ts";
import { expectRefusal, readFiles } from "../../support/read.js";
import { scratchFolder } from "../../support/scratch.js";

// Parts of an eighth the size still span several of a reader's windows.
vi.mock("../../../src/steps/read/source.ts", async (original) => ({ ...(await original()), PART_BYTES: 1 << 20 }));

const fixture = (name) => readFileSync(new URL(`../../fixtures/formats/${name}`, import.meta.url));
const read = (name, options) => readFiles({ [name]: fixture(name) }, options);
const POINT_WKB = "0101000000000000000000F03F0000000000000040";

test.each(["csv", "xlsx", "gpkg", "fgb"])("every kind of geometry in %s", async (extension) => {
  const { features } = await read(`shapes.${extension}`);
  const shapes = features.map(
    ({ properties, geometry }) => `${properties.name} ${JSON.stringify(geometry.coordinates)}`,
  );
  expect(shapes.toSpliced(8, 1)).toEqual([
    "Zürich [1,2]",
    "line [[0,0],[1,1]]",
    "polygon [[[0,0],[4,0],[4,4],[0,4],[0,0]],[[1,1],[1,2],[2,2],[1,1]]]",
    "points [[1,1],[2,2]]",
    "lines [[[0,0],[1,1]],[[2,2],[3,3]]]",
    "polygons [[[[0,0],[4,0],[4,4],[0,0]],[[2,1],[3,1],[3,2],[2,1]]],[[[5,5],[6,5],[6,6],[5,5]]]]",
    "collection [[0,0],[1,1]]",
    "collection [[1,1],[2,2]]",
    "tin [[[[0,0],[1,0],[0,1],[0,0]]],[[[1,0],[1,1],[0,1],[1,0]]]]",
  ]);
  const [halfDisc] = features[8].geometry.coordinates;
  expect(halfDisc.length).toBeGreaterThan(80);
  expect(halfDisc.filter(([x, y]) => y < 0 || Math.abs(Math.hypot(x, y) - 1) > 1e-12)).toEqual([]);
});

test.each(["gpkg", "fgb"])("declared types in %s", async (extension) => {
  const { features, batches, datasets } = await read(`shapes.${extension}`);
  expect(features[0].properties).toMatchObject({ count: 7, share: 0.1, big: "617700169958293503", open: true });
  expect(features[1].properties).toEqual({
    name: "line",
    count: -7,
    share: 2.5,
    big: "5",
    open: false,
    seen: "2024-01-31T10:00:00.250+01:00",
  });
  const types = Object.fromEntries(batches[0].columns.map(({ name, type }) => [name, type]));
  expect(types).toMatchObject({ name: "text", count: "integer", share: "real", open: "boolean", seen: "datetime" });
  expect(datasets[0].crs).toBe("EPSG:4326");
});

test("an arc has the same vertices in both directions", () => {
  const pairs = (xy) => xy.flatMap((x, at) => (at % 2 ? [] : [[x, xy[at + 1]]]));
  expect(pairs(straightenArcs([0.1, 0.2, 3, 4, 7, -1]))).toEqual(
    pairs(straightenArcs([7, -1, 3, 4, 0.1, 0.2])).reverse(),
  );
});

test("big-endian EWKB with Z, M and an SRID", () => {
  const bytes = Buffer.from(`00E0000001000008083FF00000000000004000000000000000${"0".repeat(32)}`, "hex");
  expect(parseWkb(bytes)).toEqual({ kind: 1, xy: [1, 2], srid: 2056 });
});

describe("GeoPackage", () => {
  const POINT = `x'47500001E6100000${POINT_WKB}'`;
  const register = (name) => `INSERT INTO gpkg_geometry_columns VALUES ('${name}', 'geom', 'POINT', 4326, 0, 0);`;

  /** Reads the fixture after running SQL on it, with the connection still open. */
  async function readAfter(sql, options, inspect) {
    const folder = scratchFolder({ "t.gpkg": fixture("shapes.gpkg") });
    const database = new DatabaseSync(join(folder, "t.gpkg"), { enableForeignKeyConstraints: false });
    try {
      database.exec(sql);
      const before = readdirSync(folder);
      const result = await readFiles({ "t.gpkg": "" }, options, folder);
      inspect?.(
        before,
        readdirSync(folder).filter((name) => name !== ".scratch"),
      );
      return result;
    } finally {
      database.close();
    }
  }

  test("tables and views, all or chosen, with their keys as ids", async () => {
    const sql = `CREATE VIEW "a ""view""" AS SELECT fid, geom, name FROM shapes WHERE fid = 2; ${register('a "view"')}`;
    expect((await readAfter(sql)).datasets.map(({ name }) => name)).toEqual(["shapes", 'a "view"']);
    expect((await readAfter(sql, { tables: ['a "view"'] })).features).toMatchObject([
      { id: 2, properties: { name: "line" } },
    ]);
  });

  test("changes that are still in the log are read, and nothing is left beside the file", async () => {
    const sql = "PRAGMA journal_mode = WAL; DELETE FROM shapes WHERE fid > 1";
    const { features } = await readAfter(sql, {}, (before, after) => expect(after).toEqual(before));
    expect(features).toHaveLength(1);
  });

  test("a large table is split, with every row once", async () => {
    const { datasets, features } = await readAfter(`DELETE FROM shapes;
      WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 99)
      INSERT INTO shapes (fid, geom) SELECT i * i, CAST(${POINT} || zeroblob(12500) AS BLOB) FROM n`);
    expect(datasets[0].parts).toHaveLength(2);
    expect(features.map(({ id }) => id)).toEqual(Array.from({ length: 100 }, (_, i) => i * i));
  });

  test("a CRS without a code is given by its definition", async () => {
    const { datasets } = await readAfter("UPDATE gpkg_spatial_ref_sys SET organization = 'NONE'");
    expect(datasets[0].crs).toMatch(/^GEOGCS\["WGS 84"/);
  });

  test.each([
    [-1, "NONE", "undefined"],
    [0, "NONE", "undefined"],
    [99999, "GDAL", 'LOCAL_CS["Undefined SRS",LOCAL_DATUM["unknown",32767],UNIT["unknown",0]]'],
    [100000, "NONE", 'LOCAL_CS["Undefined Cartesian SRS with unknown unit",UNIT["unknown",0]]'],
    [100001, "NONE", 'ENGCRS["Undefined Cartesian SRS",EDATUM["unknown"],CS[Cartesian,2]]'],
  ])("the undefined system %i gets a notice, unless `crs` names one", async (id, organization, definition) => {
    const sql = `UPDATE gpkg_geometry_columns SET srs_id = ${id};
      REPLACE INTO gpkg_spatial_ref_sys (srs_name, srs_id, organization, organization_coordsys_id, definition)
      VALUES ('', ${id}, '${organization}', ${id}, '${definition}')`;
    expect((await readAfter(sql)).notices.join()).toMatch(/coordinate system is undefined.*--crs/);
    expect((await readAfter(sql, { crs: "EPSG:4326" })).notices.join()).not.toMatch(/undefined/);
  });

  test("refusals", async () => {
    await expectRefusal(
      readAfter("UPDATE shapes SET geom = x'47500001E61000000102000000FFFFFF7F' WHERE fid = 3"),
      /feature 3: .*shorter than it says/,
    );
    await expectRefusal(readAfter("DELETE FROM gpkg_geometry_columns"), /no GeoPackage feature table/);
    const endless = `CREATE VIEW v AS WITH RECURSIVE n(geom) AS (SELECT ${POINT} UNION ALL SELECT geom FROM n) SELECT geom FROM n;`;
    await expectRefusal(readAfter(endless + register("v")), /table v: This view is recursive/);
  });
});

test("FlatGeobuf with an index and one geometry type", async () => {
  const { features, datasets } = await read("indexed.fgb");
  expect(features.map(({ geometry }) => geometry.coordinates.flat(3).length)).toEqual([24, 18]);
  expect(datasets[0].crs).toBe("EPSG:2056");
});

test("FlatGeobuf with no coordinate system gets a notice, unless `crs` names one", async () => {
  expect((await read("no-crs.fgb")).notices.join()).toMatch(/coordinate system is undefined/);
  expect((await read("no-crs.fgb", { crs: "EPSG:4326" })).notices).toEqual([]);
});

describe("GeoParquet", () => {
  test.each([
    [null, true],
    [undefined, false],
  ])("a crs of %s is undefined: %s", async (crs, isUndefined) => {
    const columnData = [{ name: "g", type: "BYTE_ARRAY", data: [new Uint8Array(Buffer.from(POINT_WKB, "hex"))] }];
    const geo = { version: "1.1.0", primary_column: "g", columns: { g: { encoding: "WKB", crs } } };
    const kvMetadata = [{ key: "geo", value: JSON.stringify(geo) }];
    const { notices } = await readFiles({
      "t.parquet": new Uint8Array(parquetWriteBuffer({ columnData, kvMetadata })),
    });
    expect(/coordinate system is undefined/.test(notices.join())).toBe(isUndefined);
  });

  test("values of every type", async () => {
    const { features, datasets, skipped, notices } = await read("values.parquet");
    expect(features.map(({ properties }) => properties)).toEqual([
      {
        name: "Zürich",
        big: "617700169958293503",
        small: 7,
        price: 12.34,
        serial: "123456789012345678901",
        share: 0.1,
        day: "2024-01-31",
        local: "2024-01-31T10:00:00.123456",
        instant: "2024-01-31T10:00:00Z",
        clock: "10:20:30",
        list: "[1,2]",
        record: '{"a":9007199254740993,"b":"x"}',
        pairs: '{"k":1}',
        json: '{"a":1}',
        open: true,
        ["__proto__"]: "p",
      },
      { big: "5", serial: "-5", list: "[]" },
    ]);
    expect(JSON.parse(datasets[0].crs).id.code).toBe(2056);
    expect([skipped, notices]).toEqual([["no geometry"], [expect.stringMatching(/left out: "picture"\./)]]);
  });

  test("a run of levels that is too short is refused", async () => {
    const bytes = fixture("plain-lz4_raw.parquet");
    bytes[29] = 28;
    await expectRefusal(readFiles({ "t.parquet": bytes }), /fewer values than it says/);
  });

  test("the native encoding", async () => {
    const { features } = await read("native.parquet");
    expect(JSON.stringify(features[2].geometry.coordinates)).toBe(
      "[[[[2,0],[3,0],[2,1],[2,0]]],[[[5,5],[6,5],[6,6],[5,5]]]]",
    );
  });

  test.each(["snappy", "gzip", "brotli", "lz4_raw"])("%s, with columns of coordinates", async (codec) => {
    const { features } = await read(`plain-${codec}.parquet`);
    expect(features.map(({ properties, geometry }) => [properties, geometry.coordinates])).toEqual(
      Array.from({ length: 100 }, (_, n) => [{ n, kind: `k${n % 3}` }, [n / 10, 1.5]]),
    );
  });

  test.each([
    [1500, 1],
    [5000, 1050],
  ])("row groups of %i are read in order, however they are split", async (rowGroupSize, padding) => {
    const rows = Array.from({ length: 5000 }, (_, n) => n);
    const columnData = [
      { name: "n", type: "INT32", data: rows },
      { name: "note", type: "STRING", data: rows.map((n) => (n % 7 ? String(n).padEnd(padding) : null)) },
      { name: "geometry", type: "BYTE_ARRAY", data: rows.map(() => new Uint8Array(Buffer.from(POINT_WKB, "hex"))) },
    ];
    const bytes = new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize, codec: "UNCOMPRESSED" }));
    const { features, datasets } = await readFiles({ "t.parquet": bytes });
    expect(datasets[0].parts.length > 1).toBe(padding > 1);
    expect(features.map(({ properties: { n, note } }) => `${n} ${note?.trim()}`)).toEqual(
      rows.map((n) => `${n} ${n % 7 ? n : undefined}`),
    );
  });
});
