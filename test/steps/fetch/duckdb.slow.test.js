import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { tile } from "tilestage";
import { expect, onTestFinished, test, vi } from "vitest";
import { collection, feature, runCommand, scratchFolder, writeFiles } from "../../support/scratch.js";
import { tiled } from "../../support/tiling.js";

const ROWS = "name,lon,lat\nA,1,2\nB,3,4\n";
const counts = ({ summary }) => summary.layers.map(({ name, features }) => [name, features]);

test.each([
  "'POINT(7 50)'::geometry as g",
  "'\\x00'::blob as photo, st_aswkb('POINT(7 50)'::geometry) as w",
  "'POINT(7 50)' as wkt",
  "7.0 as lon, 50.0 as lat",
])("select %s is placed", async (columns) => {
  const map = await tiled(undefined, { layers: { a: { sql: `select 'a;--b' as name, ${columns};` } }, maxZoom: 8 });
  const [found] = await map.features();
  expect(found.properties).toEqual({ name: "a;--b" });
  expect(found.toGeoJSON().geometry.coordinates).toEqual([expect.closeTo(7, 2), expect.closeTo(50, 2)]);
});

test("a result with the names of places finds their shapes", async () => {
  const sql = "from (values ('Germany', 1.5), ('France', 2), ('Spain', 3)) as t(country, rate)";
  expect(counts(await tiled(undefined, { sql, maxZoom: 2 }))).toEqual([["query", 3]]);
});

test("a query in `data` is a layer, what it reads is not, and a change to that is seen", async () => {
  const root = scratchFolder({
    "data/east.sql":
      "-- not 'data/other.csv'\ncreate macro edge() as 2;\nselect * from 'data/rows-*.csv' where lon > edge();",
    "data/rows-1.csv": ROWS,
    "data/other.csv": ROWS,
  });
  const build = () => tile({ root, output: "out.pmtiles" });
  const first = await build();
  expect([counts(first), first.summary.notices]).toEqual([
    [
      ["east", 1],
      ["other", 2],
    ],
    [],
  ]);
  expect(first.inputs).toEqual(
    expect.arrayContaining(["data/east.sql", "data/rows-1.csv"].map((path) => join(root, path))),
  );
  expect((await build()).jobs.run).toBe(0);
  writeFiles(root, { "data/rows-1.csv": `${ROWS}C,5,6\n` });
  expect(counts(await build())[0]).toEqual(["east", 2]);
});

test("a script that was merely found is not run, and stops nothing", async () => {
  const root = scratchFolder({
    "data/export.sql": "copy (select 1) to 'written.csv'; select 1 as lon, 2 as lat",
    "data/wrong.sql": "select nope from 'data/rows.csv'",
    "data/rows.csv": ROWS,
  });
  const map = await tile({ root, output: "out.pmtiles" });
  expect([counts(map), existsSync(join(root, "written.csv"))]).toEqual([[["rows", 2]], false]);
  expect(map.summary.notices).toEqual(
    [/export.sql was not used. This is not a query/, /wrong.sql was not used.*"nope"/].map((it) =>
      expect.stringMatching(it),
    ),
  );
});

test("--sql needs no input, and its failure does not repeat the query", async () => {
  const cwd = scratchFolder({ "rows.csv": ROWS });
  expect(
    (await runCommand(["tile", "--sql", "from 'rows.csv'", "-l", "a", "-o", "a.pmtiles"], { cwd })).stderr,
  ).toMatch(/a +2 points/);
  const { status, stderr } = await runCommand(["stats", "--sql", "select nope, 'open-sesame' from 'rows.csv'"], {
    cwd,
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/the query: The query failed: .*"nope"/)]);
  expect(stderr).not.toContain("open-sesame");
});

test("the example gathers a feed, a CSV service and a query into one layer", async () => {
  const feed = collection([feature("Point", [140, 38, 10], { mag: 5, place: "Honshu", net: "us" })]);
  const table = "time,latitude,longitude,depth,mag,place\n2011-03-11T05:46:24Z,38.297,142.373,29,9.1,Tohoku\n";
  const mock = vi
    .spyOn(globalThis, "fetch")
    .mockImplementation(async (url) => new Response(url.search ? table : JSON.stringify(feed)));
  onTestFinished(() => mock.mockRestore());
  const root = fileURLToPath(new URL("../../../examples/gathered", import.meta.url));
  const config = JSON.parse(readFileSync(join(root, "tilestage.config.json"), "utf8"));
  const { summary } = await tile({ ...config, root, cache: false, output: join(scratchFolder(), "out.pmtiles") });
  expect(summary.layers.map(({ attributes }) => attributes.map(({ name }) => name))).toEqual([["mag", "place"]]);
  expect(summary.sources).toHaveLength(3);
  expect(summary.layers[0].features).toBeGreaterThan(50);
});
