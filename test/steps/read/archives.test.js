import { readdirSync } from "node:fs";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { spoolStream } from "../../../src/steps/read/spool.ts";
import { expectRefusal, readFiles, readSource } from "../../support/read.js";
import { feature, scratchFolder } from "../../support/scratch.js";
import { shape, shapefile } from "../../support/shapefile.js";
import { zip } from "../../support/zip.js";

const place = feature("Point", [1, 2], { n: 0 });
const text = JSON.stringify(place);
const shp = (stem) => shapefile(stem, [shape(1, [[[1, 2]]])]);
const each = (files, change) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => change(name, content)));

test.each([
  ["gzip", { "a.geojson.gz": gzipSync(text) }],
  ["gzip under the wrong name", { "a.geojson": gzipSync(text) }],
  ["plain text named as gzip", { "a.geojson.gz": text }],
  ["GeoJSON named as CSV", { "a.csv": text }],
  ["an unknown extension", { "a.download": text }],
  ["a gzipped shapefile", each(shp("a"), (name, content) => [`${name}.gz`, gzipSync(content)])],
  ["a zip in a zip", { "a.zip": zip({ "b.zip": zip({ "c.json.gz": gzipSync(text) }) }) }],
  ["a zip of one nameless file", { "a.zip": zip({ export: text, "README.txt": "a, b" }) }],
  [
    "a download from a Mac",
    {
      "a.zip": zip({
        ...each(shp("Zürich data/p"), (name, content) => [name.toUpperCase(), content]),
        "__MACOSX/._P.SHP": "x",
        "P.shp.xml": "<a/>",
      }),
    },
  ],
])("%s is read", async (_, files) => {
  const { features, datasets, notices } = await readFiles(files);
  expect([features, datasets[0].name, notices]).toEqual([[place], undefined, []]);
});

test("standard input is known by its content", async () => {
  const scratch = scratchFolder();
  for (const bytes of [Buffer.from(text), gzipSync(text), zip(shp("a"))]) {
    expect((await readSource(await spoolStream(Readable.from([bytes]), scratch), {}, scratch)).features).toEqual([
      place,
    ]);
  }
});

test("a zip's members are named datasets, and what is left gets a notice", async () => {
  const files = {
    "a.zip": zip({ ...shp("roads"), "x/é.geojson": text, "y/é.geojson": text, "meta.json": { a: 1 }, "map.pdf": "x" }),
  };
  const { datasets, notices } = await readFiles(files);
  expect(datasets.map(({ name }) => name)).toEqual(["roads", "x/é.geojson", "y/é.geojson"]);
  expect(notices).toEqual([expect.stringContaining("map.pdf"), expect.stringContaining("meta.json")]);
  expect((await readFiles(files, { tables: ["roads"] })).datasets.map(({ label }) => label)).toEqual([
    "a.zip:roads.shp",
  ]);
  await expectRefusal(readFiles(files, { tables: ["rivers"] }), /rivers.*roads/);
});

test("a table inside a member can be chosen, even one named as the member is", async () => {
  const town = { type: "Point", coordinates: [1, 2] };
  const files = {
    "a.zip": zip({ "towns.json": { type: "Topology", objects: { towns: town, ports: town }, arcs: [] } }),
  };
  for (const table of ["towns", "ports"]) {
    expect((await readFiles(files, { tables: [table] })).datasets.map(({ name }) => name)).toEqual([table]);
  }
});

test("a table without coordinates is passed over beside geodata, and refused alone", async () => {
  const dictionary = { "fields.csv": "field,meaning\nn,a number\n" };
  const { features, notices } = await readFiles({ "a.zip": zip({ ...dictionary, "b.geojson": text }) });
  expect([features, notices]).toEqual([[place], [expect.stringContaining("fields.csv")]]);
  await expectRefusal(readFiles({ "a.zip": zip(dictionary) }), /fields\.csv.*column/);
});

const stops = "stop_name,stop_lat,stop_lon\nMill,2,1\n";
const timetable = { "agency.txt": "agency_name\nBus\n", "stops.txt": stops };
test.each([
  ["by its name", timetable, ["stops.txt"]],
  ["by its stem", timetable, ["STOPS"]],
  ["beside geodata", { "in/stops.dat": stops, "b.geojson": text }, ["stops.dat"]],
  ["when it is the only table", { "stops.txt": stops, "readme.txt": "a, b", "terms.pdf": "x" }, undefined],
])("a text file in a zip is read %s", async (_, members, tables) => {
  const { features } = await readFiles({ "a.zip": zip(members) }, { tables });
  expect(features).toEqual([feature("Point", [1, 2], { stop_name: "Mill" })]);
});

test("a zip of several text files asks for one to be named", () =>
  expectRefusal(readFiles({ "a.zip": zip(timetable) }), /--table.*agency\.txt, stops\.txt/));

test("a KMZ's links to its own members, and its styles, make no layers and no notices", async () => {
  const links = (...hrefs) =>
    `<kml>${hrefs.map((href) => `<NetworkLink><Link><href>${href}</href></Link></NetworkLink>`).join("")}</kml>`;
  const members = {
    "layers/old mills.kml": "<kml><Placemark><Point><coordinates>1,2</coordinates></Point></Placemark></kml>",
    "layers/index.kml": links("./Old%20Mills.kml#a"),
    "style/style.kml": "<kml><Style/></kml>",
  };
  const inner = await readFiles({ "a.kmz": zip({ ...members, "doc.kml": links("layers\\index.kml") }) });
  expect([inner.datasets.length, inner.features.length, inner.notices]).toEqual([1, 1, []]);
  const outer = await readFiles({ "a.kmz": zip({ ...members, "doc.kml": links("elsewhere.kml") }) });
  expect([outer.datasets.length, outer.notices]).toEqual([1, [expect.stringMatching(/doc\.kml.*not followed/)]]);
});

test("a member's name never decides where it is written", async () => {
  const files = { "a.zip": zip({ "../../out.geojson": text, "..\\..\\con.geojson": text }) };
  const folder = scratchFolder(files);
  expect((await readFiles(files, {}, folder)).features).toEqual([place, place]);
  expect(readdirSync(folder).sort()).toEqual([".scratch", "a.zip"]);
});

const member = { "a.geojson": text };
test.each([
  ["a.gpkg", "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", /Git LFS.*git lfs pull/],
  ["a.zip", "\n<!-- x --><!DOCTYPE html><html><body>Not found, sorry", /HTML page/],
  ["a.geojson", '<?xml version="1.0"?><Error><Code>AccessDenied</Code></Error>', /server's error/],
  ["a.geojson", "\ufeff \n", /empty/],
  ["a.bin", Buffer.of(1, 0, 0, 9), /not geodata.*\.geojson/],
  ["a.geojson.gz", gzipSync(text).subarray(0, 30), /cut short/],
  ["a.zip", zip(member).subarray(0, 60), /cut short/],
  ["a.zip", zip({ "notes.docx": "x", "b.png": "y" }), /no geodata.*notes\.docx/],
  ["a.zip", zip({ "a.geojson": text.slice(0, 30) }), /^a\.zip:a\.geojson, line 1.*cut short/],
  ["a.zip", zip(member, { checksum: 1 }), /damaged.*checksum/],
  ["a.zip", zip(member, { size: 10 }), /damaged/],
  ["a.zip", zip(member, { size: 2 ** 31 }), /unpacks to more than/],
  ["a.zip", zip(member, { flags: 1 }), /password/],
  ["a.zip", zip(member, { method: 14 }), /other than Deflate/],
  ["a.gz", gzipSync(gzipSync(gzipSync(gzipSync(text)))), /nested more than 3/],
])("refusal %# of %s", (name, content, pattern) => expectRefusal(readFiles({ [name]: content }), pattern));

test("a gzip that unpacks too far is stopped", async () => {
  const bomb = Buffer.concat(Array(2000).fill(gzipSync(Buffer.alloc(1 << 20, " "))));
  await expectRefusal(readFiles({ "a.geojson.gz": bomb.subarray(0, bomb.length / 2) }), /unpacks to more than/);
});
