import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { tile } from "tilestage";
import { expect, test } from "vitest";
import { openZip } from "../../../src/steps/read/archives/zip-file.ts";
import { collection, feature, scratchFolder } from "../../support/scratch.js";
import { tiled } from "../../support/tiling.js";
import { zip } from "../../support/zip.js";

const FOLDER = new URL("../../fixtures/long-tail/", import.meta.url);
const files = Object.fromEntries(readdirSync(FOLDER).map((name) => [name, readFileSync(new URL(name, FOLDER))]));
const TOWNS = [
  ["Zürich", 1, 8.5, 47.4],
  ["Genève", 2, 6.1, 46.2],
];
const GEOJSON = JSON.stringify(collection([feature("Point", [1, 2])]));
const names = ({ summary }) => summary.layers.map(({ name }) => name);

async function expectTowns(map) {
  const found = (await map.features()).map((one) => [
    one.properties.name,
    one.properties.n,
    ...one.toGeoJSON().geometry.coordinates,
  ]);
  expect(found.sort((a, b) => a[1] - b[1])).toEqual(
    TOWNS.map(([name, n, x, y]) => [name, n, expect.closeTo(x, 2), expect.closeTo(y, 2)]),
  );
}

test.each(["towns.gml", "towns.mif", "towns.tab", "towns.ods"])("%s is read", async (name) => {
  const map = await tiled(name, { files, maxZoom: 8 });
  await expectTowns(map);
  expect(names(map)).toEqual(["towns"]);
});

test.each(["wkb-lz4.feather", "plain-zstd.arrow", "native.arrows"])("%s is read, with its types", async (name) => {
  const map = await tiled(name, { files, maxZoom: 8 });
  await expectTowns(map);
  const { properties } = (await map.features()).find((one) => one.properties.n === 1);
  expect(properties).toEqual({ name: "Zürich", n: 1, day: "2020-02-29", big: "9007199254740993", list: "[1,2]" });
});

test("a geodatabase is read from a zip, and from its folder in `data`", async () => {
  await expectTowns(await tiled("towns.gdb.zip", { files, tables: ["towns"], maxZoom: 8 }));
  const archive = await openZip({ path: fileURLToPath(new URL("towns.gdb.zip", FOLDER)), label: "" });
  const root = scratchFolder({ "data/towns.gdb/a.sr.lock": "" });
  for (const member of archive.members.keys())
    await archive.extract(member, join(root, "data", member), { spend() {} });
  archive.close();
  const { summary } = await tile({ root, output: "out.pmtiles" });
  expect([names({ summary }), summary.notices]).toEqual([["towns", "others"], []]);
});

test("a MapInfo table is read from a zip, with its parts", async () => {
  const parts = Object.fromEntries(
    ["tab", "dat", "map", "id"].map((end) => [`in/towns.${end}`, files[`towns.${end}`]]),
  );
  const map = await tiled("a.zip", { files: { "a.zip": zip(parts) }, maxZoom: 8 });
  await expectTowns(map);
  expect(JSON.stringify(map.summary)).not.toContain("not used");
});

test("a file that is cut short is refused, and in `data` it stops nothing", async () => {
  const cut = files["towns.gml"].subarray(0, -200);
  await expect(tiled("a.gml", { files: { "a.gml": cut } })).rejects.toThrow(
    /a.gml: GDAL cannot read this: XML parsing/,
  );
  const map = await tiled(undefined, {
    files: { "data/a.gml": cut, "data/b.geojson": GEOJSON, "data/c.ods": files["towns.ods"] },
  });
  expect(names(map)).toEqual(["b", "c"]);
  expect(map.summary.notices).toEqual([expect.stringMatching(/^data\/a.gml was not used/)]);
});

test("a top-level `strict` or `tables` does not make a file that is merely found stop a build", async () => {
  const rows = JSON.stringify([{ lon: 1, lat: 2 }, { lon: 2, lat: 3 }, { name: "nowhere" }]);
  const found = { "data/a.geojson": GEOJSON, "data/b.json": rows, "data/c.ods": files["towns.ods"] };
  expect(names(await tiled(undefined, { files: found, strict: true }))).toEqual(["a", "b", "c"]);
  expect(names(await tiled(undefined, { files: found, tables: ["other"] }))).toEqual(["a", "b"]);
  await expect(tiled(undefined, { files: found, layers: { b: { strict: true } } })).rejects.toThrow(/row 3/);
});

test("a drawing is read in the system that is given", async () => {
  const dxf = "0 SECTION 2 ENTITIES 0 POINT 8 wells 10 500000 20 5200000 0 ENDSEC 0 EOF ".replaceAll(" ", "\n");
  const [well] = await (await tiled("a.dxf", { files: { "a.dxf": dxf }, crs: "EPSG:32632", maxZoom: 10 })).features();
  expect(well.properties.Layer).toBe("wells");
  expect(well.toGeoJSON().geometry.coordinates).toEqual([expect.closeTo(9, 3), expect.closeTo(46.9535, 3)]);
});

test("beside other geodata in a folder or a zip, these formats are only mentioned", async () => {
  const both = { "a.geojson": GEOJSON, "a.gml": files["towns.gml"] };
  const map = await tiled(undefined, {
    files: { "data/packed.zip": zip(both), "data/loose/a.geojson": GEOJSON, "data/loose/a.gml": both["a.gml"] },
  });
  expect(map.summary.layers.map(({ features }) => features)).toEqual([1, 1]);
  expect(JSON.stringify(map.summary).match(/not read beside other geodata/g)).toHaveLength(2);
});

test("an OpenDocument sheet's repeats, spaces, codes and dates are read, and a hidden sheet is not", async () => {
  const cell = (type, value, text = "", more = "") =>
    `<table:table-cell office:value-type="${type}" office:${type === "date" ? "date-" : ""}value="${value}" ${more}><text:p>${text}</text:p></table:table-cell>`;
  const row = (cells, repeats = 1) =>
    `<table:table-row table:number-rows-repeated="${repeats}">${cells.join("")}</table:table-row>`;
  const rows = [
    row(["name", "zip", "day", "lon", "lat"].map((name) => cell("string", "", name))),
    row(
      [
        cell("string", "", 'a<text:s text:c="2"/>b<text:span>c</text:span>d'),
        cell("float", 1067, "01067"),
        cell("date", "2020-02-29", "29.2."),
        cell("float", 7.5, "7,5", 'table:number-columns-repeated="2"'),
        '<table:table-cell table:number-columns-repeated="99999"/>',
      ],
      2,
    ),
    row(["<table:table-cell/>"], 1_000_000),
  ].join("");
  const style = '<style:style style:name="s"><style:table-properties table:display="false"/></style:style>';
  const tables = `<table:table table:name="A">${rows}</table:table><table:table table:name="B" table:style-name="s">${rows}</table:table>`;
  const map = await tiled("a.ods", {
    files: { "a.ods": zip({ "content.xml": `<d>${style}${tables}</d>` }) },
    maxZoom: 8,
  });
  const found = await map.features();
  expect(found.map(({ properties }) => properties)).toEqual(
    Array(2).fill({ name: "a  bcd", zip: "01067", day: "2020-02-29" }),
  );
  expect(found[0].toGeoJSON().geometry.coordinates).toEqual([expect.closeTo(7.5, 2), expect.closeTo(7.5, 2)]);
});
