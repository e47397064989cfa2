import { readFileSync } from "node:fs";
import { join } from "node:path";
import { stage, tile } from "tilestage";
import { expect, test } from "vitest";
import { openArchive } from "../../support/archive.js";
import { feature, scratchFolder, writeFiles } from "../../support/scratch.js";
import { BASE, box, filesIn, FOOTPRINTS, inputs, NEIGHBOR, readJson, stagedRows } from "../../support/staging.js";

const SCENES = {
  old: [box([1, 1, 1.2, 1.2], { key: "twin", score: 1 }), box([2, 1, 2.2, 1.2], { key: "alone", score: 1 })],
  new: [box([1, 1, 1.2, 1.21], { key: "best", score: 2 }), feature("Point", [1.1, 1.1], { key: "mast" })],
};
const footprints = (score, folder) =>
  inputs({ old: [box([0, 0, 3, 3], { score: 1 })], new: [box([0, 0, 1.5, 3], { score })] }, folder);

async function build(root, layer, more) {
  const result = await tile({ root, output: "map.pmtiles", maxZoom: 5, layers: { scenes: layer }, ...more });
  const features = await (await openArchive(result.output)).features();
  return {
    ...result,
    shown: Object.fromEntries(features.map(({ properties }) => [properties.key, { ...properties }])),
  };
}

test("duplicates are left out of the archive and counted by file", async () => {
  const { shown, summary } = await build(scratchFolder(inputs(SCENES, "data/scenes")), { staging: NEIGHBOR });
  expect(shown).toEqual({ alone: { key: "alone", score: 1 }, best: { key: "best", score: 2 }, mast: { key: "mast" } });
  expect(summary.sources).toMatchObject([
    { source: "data/scenes/new.geojson", kept: 2, duplicates: 0 },
    {
      source: "data/scenes/old.geojson",
      kept: 1,
      duplicates: 1,
      skipped: [{ reason: "duplicate", count: 1, rows: [1] }],
    },
  ]);
});

test("they can stay flagged, and the properties are those of the staged tiles", async () => {
  const root = scratchFolder({ ...inputs(SCENES), "pdg.json": { ...BASE, ...NEIGHBOR } });
  const flags = await build(root, { staging: { config: "pdg.json", duplicates: "flag" } });
  expect(flags.shown.twin).toEqual({ key: "twin", score: 1, staging_duplicated: true });
  expect(flags.summary.sources[1]).toMatchObject({ kept: 2, duplicates: 1 });
  const { shown } = await build(root, { staging: { config: "pdg.json", duplicates: "flag", properties: true } });
  const rows = stagedRows((await stage("pdg.json", { root })).output).filter((row) => row.staging_centroid_within_tile);
  expect(rows).toHaveLength(3);
  for (const { geometry: _geometry, path: _path, ...row } of rows) expect(shown[row.key]).toEqual(row);
});

test("a config in data supplies the sources, and rebuilds follow it and the footprints", async () => {
  const config = { ...BASE, ...FOOTPRINTS, dir_input: "data/in", dir_footprints: "data/outlines" };
  const root = scratchFolder({
    ...inputs(SCENES, "data/in"),
    ...footprints(2, "data/outlines"),
    "data/pdg.json": config,
  });
  const layer = { staging: "data/pdg.json" };
  const first = await build(root, layer);
  expect(first.summary.layers.map(({ name }) => name)).toEqual(["scenes"]);
  expect(first.summary.notices).toEqual([]);
  expect(Object.keys(first.shown).sort()).toEqual(["alone", "best", "mast"]);
  expect(first.inputs).toEqual(
    expect.arrayContaining(
      ["data/pdg.json", "data/outlines/new.geojson", "data/in/old.geojson"].map((path) => join(root, path)),
    ),
  );
  writeFiles(root, footprints(0, "data/outlines"));
  expect(Object.keys((await build(root, layer)).shown).sort()).toEqual(["alone", "mast", "twin"]);
  writeFiles(root, { "data/pdg.json": { ...config, deduplicate_method: null } });
  expect(Object.keys((await build(root, layer)).shown)).toHaveLength(4);
});

test("a change to one file updates the verdicts on another, as in a cold build", async () => {
  const root = scratchFolder(inputs(SCENES, "data/scenes"));
  await build(root, { staging: NEIGHBOR });
  writeFiles(root, inputs({ new: [box([5, 5, 6, 6], { key: "moved", score: 2 })] }, "data/scenes"));
  const { shown, output } = await build(root, { staging: NEIGHBOR });
  expect(Object.keys(shown).sort()).toEqual(["alone", "moved", "twin"]);
  const cold = await build(root, { staging: NEIGHBOR }, { cache: false, output: "cold.pmtiles" });
  expect(readFileSync(output).equals(readFileSync(cold.output))).toBe(true);
});

test("input_crs places the layer on the map too", async () => {
  const root = scratchFolder(inputs({ a: [box([5e5, 7.8e6, 5.2e5, 7.82e6], { key: "a" })] }, "data/scenes"));
  const { summary } = await build(root, { staging: { input_crs: "EPSG:32605" } });
  expect(summary.bounds[0]).toBeCloseTo(-153, 3);
});

test("the staged tiles can be published, also by a build that the cache answers", async () => {
  const root = scratchFolder(inputs(SCENES, "data/scenes"));
  for (let run = 0; run < 2; run++) {
    const { downloads, summary } = await build(root, { staging: { ...NEIGHBOR, z_range: [0, 4], downloads: true } });
    expect(downloads).toEqual([{ dir: expect.any(String), path: "staged/scenes" }]);
    expect(filesIn(downloads[0].dir)).toEqual(["WGS1984Quad/4/16/7.gpkg", "metadata.json", "staging_summary.csv"]);
    const { bytes } = readJson(downloads[0].dir, "metadata.json").tiles[0];
    expect(summary.downloads).toEqual([
      { layer: "scenes", path: "staged/scenes", format: ".gpkg", tms: "WGS1984Quad", zoom: 4, tiles: 1, bytes },
    ]);
  }
});
