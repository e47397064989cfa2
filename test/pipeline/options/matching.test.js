// Options reach what they name, or the build says that they did not.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { collection, feature, runCommand, scratchFolder } from "../../support/scratch.js";
import { square, tiled } from "../../support/tiling.js";

const place = (x, properties, id) => ({ ...feature("Point", [x, 10], properties), id });
const build = (files, config) => tiled(undefined, { files, maxZoom: 1, ...config });
const valuesOf = async ({ features }, name) => (await features()).map(({ properties }) => properties[name]);
const rates = { "rates.csv": "id,rate\n0,5\n1,6\nA7,7\n" };

test.each(["id", "$id"])("a join on %s finds ids that are numbers or text", async (on) => {
  const files = { ...rates, "data/a.json": collection([place(1, {}, 0), place(2, {}, "A7"), place(3, {}, 1)]) };
  const result = await build(files, { layers: { a: { join: { table: "rates.csv", on, key: "id" } } } });
  expect(await valuesOf(result, "rate")).toEqual([5, 7, 6]);
  expect(result.summary.notices.join()).not.toContain("feature");
});

test("an attribute `id` comes first, even for the features that lack it", async () => {
  const files = { ...rates, "data/a.json": collection([place(1, { id: 1 }, 0), place(2, {}, 1)]) };
  const result = await build(files, { join: { table: "rates.csv", on: "id" } });
  expect(await valuesOf(result, "rate")).toEqual([6, undefined]);
});

test("a join on a GeoPackage's fid finds its rows", async () => {
  const files = { ...rates, "data/a.gpkg": readFileSync("test/fixtures/formats/shapes.gpkg") };
  expect(await valuesOf(await build(files, { join: { table: "rates.csv", on: "fid", key: "id" } }), "rate")).toContain(
    6,
  );
});

const object = (...list) => ({
  type: "GeometryCollection",
  geometries: list.map((properties) => ({ type: "Point", coordinates: [10, 50], properties })),
});
const split = {
  "data/first.json": collection([place(0)]),
  "data/places.json": {
    type: "Topology",
    arcs: [],
    objects: { towns: object({ code: 0, size: 1 }, { code: 0 }), ports: object({ code: 1 }) },
  },
  ...rates,
};

test("a file's options reach all its layers, under their own, and are judged together", async () => {
  const places = {
    join: { table: "rates.csv", on: "code", key: "id" },
    keep: ["rate", "size"],
    cluster: true,
    color: "red",
    title: "Places",
  };
  const { features, summary } = await build(split, { layers: { places, ports: { color: "blue" } } });
  expect((await features(0)).map(({ layer, properties }) => [layer, properties.rate, properties.point_count])).toEqual([
    ["towns", 5, 2],
    ["ports", 6, undefined],
    ["first", undefined, undefined],
  ]);
  expect(summary.site.layers).toMatchObject({
    towns: { color: "red", title: "Places: towns" },
    ports: { color: "blue" },
  });
  expect(summary.notices.filter((text) => text.includes("feature"))).toEqual([
    'Layer "places": 1 of 3 keys in rates.csv matched no feature: "A7".',
  ]);
});

test("a layer that features ask for has its own options", async () => {
  const moved = { ...place(1, { code: 1 }), tippecanoe: { layer: "moved" } };
  const layers = { moved: { join: { table: "rates.csv", on: "code", key: "id" } } };
  const result = await build({ ...rates, "data/a.json": collection([place(2, { code: 0 }), moved]) }, { layers });
  expect(await valuesOf(result, "rate")).toEqual([6, undefined]);
});

const kinds = {
  ...split,
  "data/dots.json": collection([place(1, { kind: "oak" })]),
  "data/areas.json": collection([feature("Polygon", [square(0, 0, 9)])]),
};

test.each([
  [{ layers: { places: { join: { table: "rates.csv", on: "size", key: "rate" } } } }, "1 of 3 features found no row"],
  [{ layers: { places: { filter: ["==", "code", 9] } } }, "No feature passed the filter"],
  [{ layers: { places: { colorBy: "height" } } }, '`colorBy` names "height"'],
  [{ layers: { towns: { encoding: "latin1" } } }, 'Set it for its file, as "places"'],
  [{ layers: { areas: { cluster: true } } }, 'the layer "areas" has no points'],
  [{ layers: { dots: { labelPoints: true } } }, 'the layer "dots" has no polygons'],
  [{ layers: { dots: { coalesce: true } } }, "has no lines or polygons"],
  [{ layers: { dots: { x: "east", y: "north" } } }, '`x` does nothing: the layer "dots" is read from geojson'],
  [{ layers: { dots: { tables: ["trees"] } } }, "`tables` does nothing"],
  [{ layers: { dots: { colorBy: "kind", colors: { oak: "red", Elm: "blue" } } } }, '`colors` names "kind" of "Elm"'],
  [{ layers: { dots: { valueNames: { kind: { ash: "Ash" } } } } }, '`valueNames` names "kind" of "ash"'],
  [{ layers: { dots: { paint: { "fill-color": "red" } } } }, "`paint.fill-color` does nothing"],
  [{ layers: { dots: { colorBy: "kind", breaks: [1] } } }, 'has no numbers in "kind"'],
  [{ separator: ";" }, "`separator` does nothing"],
  [{ orderBy: "rank" }, '`orderBy` names "rank"'],
  [{ baseZoom: 1 }, "`baseZoom` does nothing"],
  [{ input: "data/dots.json", layers: { dot: { keep: [] } } }, 'Did you mean "dots"?'],
])("%j is reported", async (config, notice) => {
  expect((await build(kinds, config)).summary.notices.join("\n")).toContain(notice);
});

test("options of the top level that some layer uses are not reported", async () => {
  const { summary } = await build(kinds, { cluster: true, labelPoints: true, orderBy: "kind", encoding: "utf-8" });
  expect(summary.notices).toEqual([]);
});

test("`join` matches features' own ids, and commands report flags that did nothing", async () => {
  const cwd = scratchFolder({ ...rates, "a.json": collection([place(1, { name: "x" }, 1)]) });
  const run = (words) => runCommand(words.split(" "), { cwd });
  expect((await run("tile a.json -z0 -k0 -o a.pmtiles --no-cache")).stderr).toContain("does nothing without -K");
  const { stderr } = await run(
    'join a.pmtiles -c rates.csv --rename-attribute id:$id -x nmae -j {"a":["==","rate",5]} -o b.pmtiles',
  );
  expect(stderr).toContain("1 of 3 keys matched");
  expect(stderr.match(/No feature .*/g)).toEqual([
    'No feature has the attribute "nmae". Did you mean "name"?',
    'No feature passed the filter of "a".',
  ]);
});
