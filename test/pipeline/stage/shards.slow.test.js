import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { mergeStaged, stage } from "tilestage";
import { expect, test } from "vitest";
import { CONFIGS, writeScenes } from "../../../bench/scenes.js";
import { runCommand, scratchFolder, seeded, writeFiles } from "../../support/scratch.js";
import {
  BASE,
  box,
  chain,
  CHAINED,
  FOOTPRINTS,
  inputs,
  randomScene,
  readJson,
  snapshot,
} from "../../support/staging.js";

const stageShard = (root, config, index, count) =>
  stage({ ...config, dir_staged: "shards" }, { root, shard: { index, count } });

async function expectShardsAgree(root, config, count) {
  await stage(config, { root });
  const shards = [];
  for (let index = 1; index <= count; index++) shards.push(await stageShard(root, config, index, count));
  await mergeStaged({ shards: ["shards"], output: "merged", summary: "merged.csv", root });
  expect(snapshot(join(root, "merged"))).toEqual(snapshot(join(root, "staged")));
  return shards;
}

test("separate processes make what one machine does, summary included", async () => {
  const cwd = scratchFolder();
  writeScenes(cwd, 1600);
  writeFiles(cwd, { "config.json": { ...CONFIGS.neighbor, z_range: [0, 15] } });
  const run = async (...words) =>
    expect(await runCommand([...words, "-q"], { cwd, env: { SOURCE_DATE_EPOCH: "1" } })).toMatchObject({ status: 0 });
  await run("stage");
  const expected = snapshot(cwd);
  for (const name of ["staged", "staging_summary.csv"]) rmSync(join(cwd, name), { recursive: true });
  await Promise.all([1, 2, 3].map((index) => run("stage", "--shard", `${index}/3`)));
  await run("merge", "staged", "-o", "staged");
  expect(snapshot(cwd)).toEqual(expected);
});

test("each shard reads only the sources near its share, and the shares are about even", async () => {
  const root = scratchFolder();
  // Few enough to be staged on this thread, or each of the nine runs would start workers.
  writeScenes(root, 3600);
  const shards = await expectShardsAgree(root, { ...CONFIGS.footprints, z_range: [0, 16], ext_staged: ".geojson" }, 8);
  const sizes = shards.map((shard) => shard.bytes);
  expect(Math.max(...sizes)).toBeLessThan((1.3 * sizes.reduce((a, b) => a + b)) / 8);
  expect(Math.min(...shards.map((shard) => shard.sources.length))).toBeLessThanOrEqual(2);
});

test.each([
  ["footprints", FOOTPRINTS, 3],
  ["neighbor", { ...CHAINED, deduplicate_at: ["staging"] }, 5],
  ["more shards than tiles", { ...CHAINED, z_range: [0, 2] }, 4],
  ["a set that some data leaves", { ...CHAINED, tms_id: "EuropeanETRS89_LAEAQuad", z_range: [0, 6] }, 3],
])("shards agree with one machine: %s", async (_, config, count) => {
  const random = seeded(4);
  const odd = inputs({ empty: [], far: [box([-100, 40, -99.9, 40.1], { score: 1 })] });
  await expectShardsAgree(
    scratchFolder(Object.assign(odd, ...[..."abcde"].map((name) => randomScene(random, name)))),
    { ...BASE, ...config },
    count,
  );
});

test("a chain of matches is followed across every shard", async () => {
  await expectShardsAgree(scratchFolder(inputs(chain(200))), { ...BASE, ...CHAINED }, 4);
});

test("duplicates across the antimeridian agree too", async () => {
  const row = (score) =>
    Array.from({ length: 40 }, (_, at) =>
      box([6e5 + 2000 * at + 50 * score, 7.21e6, 6e5 + 2000 * at + 1900, 7.211e6], { score }),
    );
  const root = scratchFolder(inputs({ a: row(1), b: row(2) }));
  await expectShardsAgree(root, { ...BASE, ...CHAINED, input_crs: "EPSG:32660", z_range: [0, 10] }, 3);
  expect(readJson(root, "merged/metadata.json").sources.map((source) => source.duplicates)).toEqual([40, 0]);
});

test("plain tiles of several zooms are shared out", async () => {
  const cwd = scratchFolder(randomScene(seeded(6), "a"));
  const words = ["stage", "input", "-z9", "--workers", "1", "-o"];
  await Promise.all(
    [["one"], ["shards", "--shard", "1/2"], ["shards", "--shard", "2/2"]].map((rest) =>
      runCommand([...words, ...rest], { cwd }),
    ),
  );
  await mergeStaged({ shards: ["shards"], output: "merged", root: cwd });
  expect(snapshot(join(cwd, "merged"))).toEqual(snapshot(join(cwd, "one")));
});

test("missing, mismatched and damaged shards are refused", async () => {
  const root = scratchFolder(inputs(chain(100)));
  const merge = () => mergeStaged({ shards: ["shards"], output: "merged", root });
  await stageShard(root, BASE, 1, 2);
  await expect(merge()).rejects.toThrow("Shard 2/2 is missing");
  await stageShard(root, { ...BASE, simplify_tolerance: null }, 2, 2);
  await expect(merge()).rejects.toThrow(/options or its version/);
  const file = join(root, "input/odd.geojson");
  const text = readFileSync(file, "utf8");
  writeFileSync(file, text.replace('"score":1', '"score":2'));
  await stageShard(root, BASE, 2, 2);
  await expect(merge()).rejects.toThrow(/another version of odd\.geojson/);
  writeFiles(root, { "input/odd.geojson": text, ...inputs({ more: [] }) });
  await stageShard(root, BASE, 2, 2);
  await expect(merge()).rejects.toThrow(/sources or footprints differ/);
  const { output } = await stageShard(root, BASE, 1, 2);
  writeFileSync(join(output, readJson(output, "metadata.json").tiles[0].path), "cut");
  await expect(merge()).rejects.toThrow(/missing or damaged/);
  await stageShard(root, BASE, 1, 3);
  await expect(merge()).rejects.toThrow(/one of 3, not of 2/);
});

test("a shapefile whose header misstates its bounds is refused, not cut short", async () => {
  const root = scratchFolder();
  writeScenes(root, 400);
  const file = join(root, "input/south/scene_0.shp");
  const bytes = readFileSync(file);
  bytes.writeDoubleLE(bytes.readDoubleLE(36) + 50, 52);
  writeFileSync(file, bytes);
  await expect(stageShard(root, CONFIGS.plain, 1, 1)).rejects.toThrow(/scene_0\.shp.*header/);
});
