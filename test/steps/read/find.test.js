import { symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { findLayers, findSources, layerName, nameLayers } from "../../../src/steps/read/find.ts";
import { expectRefusal } from "../../support/read.js";
import { feature, scratchFolder } from "../../support/scratch.js";

const folderOf = (...names) => scratchFolder(Object.fromEntries(names.map((name) => [name, feature("Point", [1, 2])])));
const labels = ({ sources }) => sources.map(({ label }) => label);

test("a name is taken as it is before it is taken as a glob", async () => {
  const root = folderOf("in (1)/a [2].geojson", "in (1)/a 2.geojson");
  for (const pattern of ["in (1)/a [2].geojson", "in (1)\\a [2].geojson"]) {
    expect(labels(await findSources([pattern], root))).toEqual(["in (1)/a [2].geojson"]);
  }
  for (const pattern of ["in (1)", "in (1)/*.geojson", "in (1)\\*", join(root, "in (1)", "*"), "**/*.geojson"]) {
    expect(labels(await findSources([pattern], root))).toEqual(["in (1)/a 2.geojson", "in (1)/a [2].geojson"]);
  }
});

test("sources come once each, by pattern and then by code unit, less those excluded", async () => {
  const root = folderOf("é.geojson", "b.geojson", "Z.geojson", "a.geojson", "old.geojson");
  const found = await findSources(["b.geojson", "*.geojson", "!old*"], root);
  expect(labels(found)).toEqual(["b.geojson", "Z.geojson", "a.geojson", "é.geojson"]);
});

test("sidecars belong to their file, in any case, even when a shell names them", async () => {
  const names = ["a.v2.shp", "a.v2.SHX", "A.V2.dbf", "a.v2.prj", "a.prj", "README.md"];
  const { sources, notices } = await findSources(names, folderOf(...names));
  expect(sources.map(({ files }) => files.map((path) => basename(path)))).toEqual([names.slice(0, 4)]);
  expect(notices).toEqual([]);
});

test.skipIf(process.platform === "win32")("a link back to a folder does not repeat its files", async () => {
  const root = folderOf("data/a.geojson");
  symlinkSync(".", join(root, "data/again"));
  expect(labels(await findSources(["data"], root))).toEqual(["data/a.geojson"]);
});

test("what matches nothing is an error", async () => {
  const root = folderOf("docs/a.pdf");
  await expectRefusal(findSources(["a.geojson"], root), /^a\.geojson: There is no such file/);
  await expectRefusal(findSources(["*.shp"], root), /\*\.shp: This pattern matches no geodata/);
  await expectRefusal(findSources(["docs"], root), /folder holds no geodata, only a\.pdf/);
});

test("files outside the root have short labels, and namesakes get layers of their own", async () => {
  const folder = folderOf("x/a.geojson", "y/a.geojson", "y/b.geojson");
  const found = await findSources([folder], scratchFolder());
  expect(labels(found)).toEqual(["x/a.geojson", "y/a.geojson", "b.geojson"]);
  const { layers, notices } = nameLayers(found.sources);
  expect([layers.map(({ name }) => name), notices.length]).toEqual([["x/a.geojson", "y/a.geojson", "b"], 1]);
});

test.each([
  ["a.geojson.gz", "a"],
  ["a.shp.zip", "a"],
  ["a.geo.json", "a"],
  ["a.2024.SHP", "a.2024"],
  ["e\u0301.zip", "é"],
])("%s makes the layer %s", (path, name) => expect(layerName({ path })).toBe(name));

test("in the data folder, each file and each subfolder is a layer", async () => {
  const used = [
    "parks.json",
    "roads.shp",
    "roads.geojson",
    "towns/a.geojson",
    "towns/2024/b.geojson",
    "notice-boards.geojson",
  ];
  const quiet = [
    "roads.dbf",
    "roads.shp.xml",
    "README.md",
    "LICENSE",
    ".gitkeep",
    ".old/a.geojson",
    "~$a.xlsx",
    "Thumbs.db",
  ];
  const files = [...used, ...quiet, "towns/photo.jpg", "lost.dbf"].map((name) => [
    `data/${name}`,
    feature("Point", [1, 2]),
  ]);
  const root = scratchFolder({ ...Object.fromEntries(files), "data/datapackage.json": { name: "a" } });
  const { layers, notices } = await findLayers("data", root);
  expect(layers.map((layer) => [layer.name, labels(layer).length])).toEqual([
    ["notice-boards", 1],
    ["parks", 1],
    ["roads.geojson", 1],
    ["roads.shp", 1],
    ["towns", 2],
  ]);
  expect(notices).toEqual(
    [/datapackage/, /lost\.dbf.*\.shp/, /photo\.jpg/, /"roads"/].map((text) => expect.stringMatching(text)),
  );
  const claimed = new Set([join(root, "data/roads.geojson")]);
  expect((await findLayers("data", root, claimed)).layers.map(({ name }) => name)).toContain("roads");
  expect(await findLayers("absent", root)).toEqual({ layers: [], notices: [] });
});
