import { readdirSync } from "node:fs";
import { join } from "node:path";
import { tile } from "tilestage";
import { expect, test } from "vitest";
import { builtSummary, layerCounts, places, readTree, siteProject } from "../../surfaces/framework/project.js";
import { startServer } from "../../support/process.js";
import { COMMAND, runCommand, scratchFolder, writeFiles } from "../../support/scratch.js";

const PRELOAD = `--import ${new URL("../../support/windows-files.js", import.meta.url)}`;
const OUTPUTS = [
  ["-o", "map.pmtiles"],
  ["-o", "map.mbtiles"],
  ["-e", "map"],
];
const SOURCES = { "a.csv": places("Ash"), "b.csv": places("Birch", "Beech") };

const run = (cwd, words, faults) =>
  runCommand(words, { cwd, env: faults && { NODE_OPTIONS: PRELOAD, FAULTS: JSON.stringify(faults) } });

async function expectSuccess(cwd, words, faults) {
  const { status, stdout, stderr } = await run(cwd, words, faults);
  expect(status, stderr).toBe(0);
  return stdout;
}

/** Makes a tileset with no faults in the way. */
const makeTileset = (root, input, output) =>
  tile({ root, input, output, format: output === "map" ? "folder" : undefined, maxZoom: 2, cache: false });

const leftovers = (root) => readdirSync(root, { recursive: true }).filter((name) => name.includes(".tilestage-"));

test.each(OUTPUTS)("tile and join replace %s %s, which is busy at first and is join's input", async (flag, name) => {
  const root = scratchFolder(SOURCES);
  await makeTileset(root, "b.csv", "b.pmtiles");
  await expectSuccess(root, ["tile", "a.csv", "-z2", flag, name], { busy: 3 });
  await expectSuccess(root, ["join", name, "b.pmtiles", "-f", flag, name], { busy: 3 });
  expect(await expectSuccess(root, ["decode", name, "-z0"])).toMatch(/Ash[^]*Birch/);
  expect(leftovers(root)).toEqual([]);
});

test.each(OUTPUTS)("%s %s that stays busy is named, and left whole", async (flag, name) => {
  const root = scratchFolder(SOURCES);
  await makeTileset(root, "a.csv", name);
  const earlier = readTree(root);
  const stuck = String.raw`tiles$|map.1$`;
  const { status, stderr } = await run(root, ["tile", "b.csv", "-z2", "--no-cache", "-f", flag, name], { stuck });
  expect(status).toBe(1);
  expect(stderr).toContain(`${name}: This is in use, or permission to change it was denied (EPERM). Close any program`);
  expect(readTree(root)).toEqual(earlier);
});

test.each(["map.pmtiles", "map.mbtiles"])("%s is rebuilt while it is served", async (name) => {
  const root = scratchFolder(SOURCES);
  await makeTileset(root, "a.csv", name);
  const server = await startServer([COMMAND, "serve", name, "--port", "0"], root);
  const topTile = async () => (await fetch(`${server.url}0/0/0.pbf`)).text();
  for (const _ of [1, 2]) expect(await topTile()).toContain("Ash");
  await expectSuccess(root, ["tile", "b.csv", "-z2", "-f", "-o", name], { holder: server.pid });
  expect(await topTile()).toContain("Birch");
});

test("merge may write over the shard that carries the search index", async () => {
  const root = scratchFolder({ ...SOURCES, "c.json": { search: true, maxZoom: 2 } });
  const words = ["tile", "b.csv", "-c", "c.json", "-o"];
  await expectSuccess(root, [...words, "whole.pmtiles"]);
  for (const index of [1, 2]) await expectSuccess(root, [...words, `${index}.pmtiles`, "--shard", `${index}/2`]);
  await expectSuccess(root, ["merge", "1.pmtiles", "2.pmtiles", "-o", "1.pmtiles"], { busy: 1 });
  const tree = readTree(root, "*");
  expect(tree["whole.search"]).not.toBe(undefined);
  expect([tree["1.pmtiles"], tree["1.search"]]).toEqual([tree["whole.pmtiles"], tree["whole.search"]]);
});

test("staging outlasts busy files, as it writes tiles and removes them", async () => {
  const square = (x) => `wkt\n"POLYGON((${x} 60,${x}.001 60,${x}.001 60.001,${x} 60))"\n`;
  const [root, calm] = [scratchFolder({ "a.csv": square(10) }), scratchFolder({ "a.csv": square(20) })];
  const words = ["stage", "a.csv", "-o", "staged"];
  await expectSuccess(root, words, { busy: 2 });
  writeFiles(root, { "a.csv": square(20) });
  await expectSuccess(root, words, { busy: 2 });
  await expectSuccess(calm, words);
  expect(Object.keys(readTree(root, "staged/**"))).toEqual(Object.keys(readTree(calm, "staged/**")));
  expect(leftovers(root)).toEqual([]);
});

test("a site whose place stays busy is kept, and one on a share is built", { timeout: 400_000 }, async () => {
  const { root } = siteProject({ "data/a.csv": places("Ash"), "dist/index.html": "Earlier" });
  const { status, stderr } = await run(root, ["build"], { stuck: "dist$" });
  expect(status).toBe(1);
  expect(stderr).toContain("dist: This is in use");
  expect(readTree(join(root, "dist"))).toEqual({ "index.html": "Earlier" });

  // The real path of a mapped drive is its share.
  await expectSuccess(root, ["build"], process.platform === "win32" ? {} : { share: root });
  expect(layerCounts(builtSummary(root))).toEqual({ a: 1 });
  expect(leftovers(root)).toEqual([]);
});
