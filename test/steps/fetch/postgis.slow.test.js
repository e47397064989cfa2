import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tile } from "tilestage";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startPostgis } from "../../support/postgis.js";
import { runCommand, scratchFolder } from "../../support/scratch.js";
import { tiled } from "../../support/tiling.js";

const ODD_NAME = 'Odd "name"; --';
let server;

beforeAll(async () => {
  server = await startPostgis();
  await server.db.exec(String.raw`
    create table wells (geom geometry(Point, 25832), name text, depth numeric, serial bigint, count bigint, dry boolean,
      dug date, seen timestamptz, tags text[], more jsonb, photo bytea, share real);
    insert into wells values
      (st_transform(st_point(9, 50, 4326), 25832), E'Zü\trich\\N\n', 1.50, 9007199254740993, 7, true,
        '2020-02-29', '2020-01-01 12:00+02', '{a,"b c"}', '{"k": [1, "x y"]}', 'ab', 0.1),
      (st_transform(st_point(9.1, 50, 4326), 25832), '007', null, 2, null, false, null, null, null, null, null, 'NaN'),
      (null, 'nowhere', null, null, null, null, null, null, null, null, null, null);
    create schema other;
    create table other."Odd ""name""; --" as select 'POINT(1 2)'::geography as place;
    create table towns as select 'Bonn' as name, 7.1 as lon, 50.7 as lat;
    create sequence counter;
    insert into spatial_ref_sys (srid, proj4text) values (990001, '+proj=longlat +datum=WGS84 +pm=10')`);
}, 120_000);
afterAll(() => server.stop());

const query = (sql) => tiled(server.url, { sql, maxZoom: 8 });
const placeOf = async (map) => (await map.features())[0].toGeoJSON().geometry.coordinates;
const near = (...numbers) => numbers.map((number) => expect.closeTo(number, 2));

test("values keep their types, and the SRID is the data's", async () => {
  const map = await tiled(server.url, { tables: ["public.wells"], maxZoom: 8 });
  expect((await map.features()).map(({ properties }) => properties)).toEqual([
    {
      name: "Zü\trich\\N\n",
      depth: 1.5,
      serial: "9007199254740993",
      count: 7,
      dry: true,
      dug: "2020-02-29",
      seen: "2020-01-01T10:00:00Z",
      tags: '["a","b c"]',
      more: '{"k":[1,"x y"]}',
      share: expect.closeTo(0.1, 7),
    },
    { name: "007", serial: "2", dry: false },
  ]);
  expect(await placeOf(map)).toEqual(near(9, 50));
  const said = JSON.stringify([map.summary, map.metadata]);
  expect(said).toMatch(/left out: \\"photo/);
  expect(said).toContain("no geometry");
  expect(said).not.toMatch(/open-sesame|does nothing/);
});

test("every spatial table is a layer, whatever it is called", async () => {
  const { summary } = await tiled(server.url);
  expect(summary.layers.map(({ name, features }) => [name, features])).toEqual([
    [`other.${ODD_NAME}`, 1],
    ["wells", 2],
  ]);
});

test("a query may end in a comment, repeat a name, and give curves", async () => {
  const curve = "'SRID=4326;CURVEPOLYGON(CIRCULARSTRING(0 0, 1 0, 0 0))'::geometry";
  const map = await query(`select 1 as a, 2 as a, ${curve}; -- a disc`);
  expect((await map.features())[0].properties).toEqual({ a: 1, a_2: 2 });
  expect(map.summary.layers[0].bounds).toEqual(near(0, -0.5, 1, 0.5));
});

test("a system of the database's own, and a table with only coordinates, are placed", async () => {
  expect(await placeOf(await query("select st_point(1, 2, 990001)"))).toEqual(near(11, 2));
  expect(await placeOf(await tiled(server.url, { tables: ["towns"], maxZoom: 8 }))).toEqual(near(7.1, 50.7));
});

test("a result of several parts is whole", async () => {
  const sql = "select st_point(n / 1e3, 0, 4326), repeat('x', 4000) as pad from generate_series(1, 5000) as n";
  const { stdout } = await runCommand(["stats", server.url, "--sql", sql], { cwd: scratchFolder() });
  expect(JSON.parse(stdout).layers[0].count).toBe(5000);
});

test.each([
  [{ sql: "select nextval('counter'), geom from wells" }, /read-only transaction/],
  [{ sql: "select st_point(1, 2, 4326) union all select st_point(1, 2, 3857)" }, /different SRIDs: 4326 and 3857/],
  [{ sql: "select * from welz" }, /127.0.0.1\/postgres: The query failed: relation "welz" does not exist/],
  [{ tables: ["wells; drop table wells"] }, /There is no table .* The database has .*"wells"/],
])("%o is refused", async (options, message) => {
  await expect(tiled(server.url, options)).rejects.toThrow(message);
});

test("`sql` is refused for a file", async () => {
  await expect(tiled("a.csv", { sql: "select 1" })).rejects.toThrow(/takes a postgresql/);
});

test("the PG variables count", async () => {
  const env = { PGHOST: "127.0.0.1", PGPORT: server.port, PGUSER: "postgres", PGPASSWORD: "open-sesame" };
  const run = (more) => runCommand(["stats", "postgresql://", "--table", "wells"], { env: { ...env, ...more } });
  expect(JSON.parse((await run()).stdout).layers[0].count).toBe(2);
  expect((await run({ PGSSLMODE: "require" })).stderr).toMatch(/connection failed: .*does not support SSL/);
});

test("a dropped connection leaves the earlier map, or falls back on the last copy", async () => {
  const root = scratchFolder();
  const build = (fallback) => tile({ root, input: server.url, tables: ["wells"], output: "out.pmtiles", fallback });
  await build(true);
  const earlier = readFileSync(join(root, "out.pmtiles"));
  server.dropsCopies = true;
  onTestFinished(() => void (server.dropsCopies = false));
  await expect(build(false)).rejects.toThrow(/Connection terminated/);
  expect(readFileSync(join(root, "out.pmtiles"))).toEqual(earlier);
  expect((await build(true)).summary.layers[0].features).toBe(2);
});
