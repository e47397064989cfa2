import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stage, stageFile } from "tilestage";
import { describe, expect, test } from "vitest";
import { readMetadata } from "../../../src/pipeline/stage/metadata.ts";
import { COMMAND, runCommand, scratchFolder, seeded, writeFiles } from "../../support/scratch.js";
import {
  BASE,
  box,
  chain,
  CHAINED,
  filesIn,
  FOOTPRINTS,
  inputs,
  randomScene,
  readJson,
  snapshot,
} from "../../support/staging.js";
import { stagedRows, stageFiles } from "../../support/staging.js";

const FAR_APART = inputs({ a: [box([0.1, 0.1, 0.2, 0.2])], b: [box([10, 10, 10.1, 10.1])] });
const TILE_OF_A = "staged/WGS1984Quad/8/256/127.geojson";

/** What a first run makes of the sources as they are now. */
async function expectAsIfFresh(root, config) {
  const dir_staged = scratchFolder();
  await stage({ ...BASE, ...config, dir_staged, filename_staging_summary: "fresh.csv" }, { root });
  expect(snapshot(join(root, "staged"))).toEqual(snapshot(dir_staged));
}

test("a second run changes nothing, whatever the number of workers", async () => {
  const random = seeded(1);
  const files = Object.assign(...["a", "b", "c"].map((name) => randomScene(random, name)));
  const { root } = await stageFiles(files, CHAINED, { workers: 3 });
  const before = snapshot(root);
  expect(await stage({ ...BASE, ...CHAINED }, { root })).toMatchObject({ written: 0, removed: 0 });
  expect(snapshot(root)).toEqual(before);
  await expectAsIfFresh(root, CHAINED);
});

test.each([
  ["no method", {}],
  ["footprints", FOOTPRINTS],
  ["neighbor", CHAINED],
  ["neighbor at staging", { ...CHAINED, deduplicate_at: ["staging"] }],
])("with %s, any series of edits gives what a first run would", async (_, config) => {
  const random = seeded(2);
  const { root } = await stageFiles(Object.assign(...[..."abcd"].map((name) => randomScene(random, name))), config);
  for (let step = 0; step < 8; step++) {
    const name = "abcdef"[Math.floor(6 * random())];
    const [source, footprint] = Object.entries(randomScene(random, name));
    if (step % 4 === 3) rmSync(join(root, source[0]), { force: true });
    else writeFiles(root, Object.fromEntries(step % 4 === 2 ? [footprint] : [source, footprint]));
    if (step % 4 === 1) await stageFile({ ...BASE, ...config }, source[0], { root });
    else await stage({ ...BASE, ...config }, { root });
    await expectAsIfFresh(root, config);
  }
});

test("a change at one end of a chain reaches the verdicts at the other", async () => {
  const { even, odd } = chain(120);
  const pieces = Object.fromEntries(
    [even, odd].flatMap((list, side) => [0, 20, 40].map((at) => [`${side}-${at}`, list.slice(at, at + 20)])),
  );
  const { root, rows } = await stageFiles(inputs(pieces), CHAINED);
  writeFiles(root, inputs({ best: chain(121).even.slice(-1) }));
  await stageFile({ ...BASE, ...CHAINED }, "input/best.geojson", { root });
  const firstLink = (all) => all.find((row) => row.key === 0).staging_duplicated;
  expect([firstLink(rows), firstLink(stagedRows(join(root, "staged")))]).toEqual([true, false]);
  await expectAsIfFresh(root, CHAINED);
});

test("only the tiles that a change touches are written, and other identifiers stay", async () => {
  const { root, rows } = await stageFiles(FAR_APART);
  writeFiles(root, inputs({ a: [box([0.1, 0.1, 0.2, 0.2]), box([0.3, 0.3, 0.4, 0.4])] }));
  expect(await stage(BASE, { root })).toMatchObject({ tiles: 2, written: 1 });
  const identifiers = stagedRows(join(root, "staged")).map((row) => row.staging_identifier);
  expect(identifiers).toEqual(expect.arrayContaining(rows.map((row) => row.staging_identifier)));
});

test("a lost or damaged tile is written again, and other options replace the old tiles", async () => {
  const { root } = await stageFiles(FAR_APART);
  writeFileSync(join(root, TILE_OF_A), readFileSync(join(root, TILE_OF_A), "utf8").replace("0.2", "0.3"));
  rmSync(join(root, "staged/WGS1984Quad/8/270"), { recursive: true });
  expect(await stage(BASE, { root })).toMatchObject({ written: 2 });
  expect(await stage({ ...BASE, z_range: [0, 3] }, { root })).toMatchObject({ removed: 2 });
  expect(readdirSync(join(root, "staged/WGS1984Quad"))).toEqual(["3"]);
});

test("one file is staged without the others, unless it shares their tiles", async () => {
  const root = scratchFolder(FAR_APART);
  expect(await stageFile(BASE, "input/a.geojson", { root })).toMatchObject({ tiles: 1 });
  rmSync(join(root, "input/a.geojson"));
  expect(await stageFile(BASE, "input/b.geojson", { root })).toMatchObject({ tiles: 2, written: 1 });
  writeFiles(root, inputs({ c: [box([0.3, 0.3, 0.4, 0.4])] }));
  await expect(stageFile(BASE, "input/c.geojson", { root })).rejects.toThrow(/a\.geojson.*it is gone/);
});

test("a failed or aborted run leaves the earlier output whole", async () => {
  const { root } = await stageFiles(FAR_APART);
  const before = snapshot(join(root, "staged"));
  writeFiles(root, inputs({ a: [box([1, 1, 2, 2])] }));
  const stop = new AbortController();
  const onProgress = ({ phase }) => phase === "write" && stop.abort();
  await expect(stage(BASE, { root, signal: stop.signal, onProgress })).rejects.toMatchObject({ name: "AbortError" });
  writeFiles(root, { "input/z.geojson": '{"type":"FeatureCollection","features":[' });
  await expect(stage(BASE, { root })).rejects.toThrow(/z\.geojson/);
  expect(snapshot(join(root, "staged"))).toEqual(before);
  expect(readdirSync(join(root, "staged")).sort()).toEqual(["WGS1984Quad", "metadata.json"]);
});

describe("files that are not ours", () => {
  test("stay when their neighbours go, as does a tile that somebody changed", async () => {
    const { root } = await stageFiles(FAR_APART);
    const theirs = {
      [TILE_OF_A]: "edited",
      "staged/WGS1984Quad/8/270/1.geojson": "theirs",
      "staged/notes.txt": "theirs",
    };
    writeFiles(root, theirs);
    for (const name of Object.keys(FAR_APART)) rmSync(join(root, name));
    expect(await stage(BASE, { root })).toMatchObject({ removed: 1, notices: [expect.stringContaining("256/127")] });
    expect(filesIn(root)).toEqual([...Object.keys(theirs), "staged/metadata.json", "staging_summary.csv"].sort());
  });

  test.each([TILE_OF_A, "staged/metadata.json", "staging_summary.csv"])("are not replaced: %s", async (path) => {
    const root = scratchFolder({ ...FAR_APART, [path]: '{"mine":1}' });
    const before = snapshot(root);
    await expect(stage(BASE, { root })).rejects.toMatchObject({ code: "output", details: { file: join(root, path) } });
    expect(snapshot(root)).toEqual(before);
  });

  test("cannot be reached through the list, and a list of another version is refused", async () => {
    const { root } = await stageFiles(FAR_APART);
    const metadata = readJson(root, "staged/metadata.json");
    expect(await readMetadata(join(root, "staged"), 0)).toEqual(metadata);
    writeFiles(root, {
      "staged/metadata.json": { ...metadata, tiles: [{ ...metadata.tiles[0], path: "../1/2/3.txt" }] },
    });
    await expect(stage(BASE, { root })).rejects.toThrow(/damaged/);
    writeFiles(root, { "staged/metadata.json": { ...metadata, version: 2 } });
    await expect(stage(BASE, { root })).rejects.toThrow(/Another version/);
  });
});

describe("separate processes", () => {
  /** Kills the process as it is about to put its nth tile in place. */
  const killAt = (nth) => `
    const fs = require("node:fs");
    const rename = fs.renameSync;
    let count = 0;
    fs.renameSync = (...paths) => (++count === ${nth} && process.kill(process.pid, "SIGKILL"), rename(...paths));
    require("node:module").syncBuiltinESMExports();`;

  test("a killed run leaves only whole tiles, and the next one completes the output", async () => {
    const { root } = await stageFiles({ ...FAR_APART, "config.json": BASE, "kill.cjs": killAt(6) });
    writeFiles(root, inputs({ a: [box([0.1, 0.1, 3, 3])] }));
    await once(spawn(process.execPath, ["-r", "./kill.cjs", COMMAND, "stage", "-q"], { cwd: root }), "close");
    expect(existsSync(join(root, "staged/.tilestage-lock"))).toBe(true);
    expect(stagedRows(join(root, "staged")).length).toBeGreaterThan(4);
    // Going back to the first source must also remove the tiles that only the killed run knew of.
    writeFiles(root, FAR_APART);
    await stage(BASE, { root });
    await expectAsIfFresh(root, {});
  });

  test("runs on one output take turns", async () => {
    const random = seeded(3);
    const names = [..."abcd"];
    const cwd = scratchFolder(
      Object.assign({ "config.json": { ...BASE, ...CHAINED } }, ...names.map((name) => randomScene(random, name))),
    );
    const runs = await Promise.all(
      names.map((name) => runCommand(["stage", "--file", `input/${name}.geojson`], { cwd })),
    );
    expect(runs.map((run) => run.status)).toEqual([0, 0, 0, 0]);
    await expectAsIfFresh(cwd, CHAINED);
  });

  test("another machine's claim is waited for until it goes stale", async () => {
    const root = scratchFolder(FAR_APART);
    const claim = join(root, "staged/.tilestage-lock/00000000-1-00000000");
    mkdirSync(claim, { recursive: true });
    let tilesWhileWaiting;
    const onWait = () => {
      tilesWhileWaiting = existsSync(join(root, TILE_OF_A));
      utimesSync(claim, 0, 0);
    };
    expect(await stage(BASE, { root, onWait })).toMatchObject({ tiles: 2 });
    expect([tilesWhileWaiting, existsSync(claim)]).toEqual([false, false]);
  });
});
