import { existsSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { mergeTiles, tile } from "tilestage";
import { expect, test } from "vitest";
import { collection, runCommand, scratchFolder, seeded, writeFiles } from "../../support/scratch.js";
import { patchwork, point } from "../../support/tiling.js";

test("shards made by separate processes merge into the bytes of one run", async () => {
  const random = seeded(1);
  const points = Array.from({ length: 10_000 }, (_, n) => point(0.45 + 0.1 * random(), 0.45 + 0.1 * random(), { n }));
  const cwd = scratchFolder({
    "points.geojson": collection(points),
    "cells.geojson": collection(patchwork(random, 0.45, 0.45, 0.1, 12)),
  });
  const run = async (...words) =>
    expect(await runCommand([...words, "-q"], { cwd })).toMatchObject({ status: 0, stderr: "" });
  const build = ["tile", "points.geojson", "cells.geojson", "-z9", "-M", "10000", "--no-cache"];
  await run(...build, "-o", "one.pmtiles", "--summary", "one.json");
  await Promise.all([1, 2, 3].map((index) => run(...build, "--shard", `${index}/3`, "-o", `${index}.shard`)));
  await run("merge", "3.shard", "1.shard", "2.shard", "-o", "merged.pmtiles", "--summary", "merged.json");
  const read = (name) => readFileSync(join(cwd, name));
  expect(read("merged.pmtiles").equals(read("one.pmtiles"))).toBe(true);
  expect(read("merged.json").toString()).toBe(read("one.json").toString());
  for (const index of [1, 2, 3]) expect(read(`${index}.shard`).length).toBeGreaterThan(read("one.pmtiles").length / 8);
});

test("merge refuses shards that are missing, repeated, damaged or of another build", async () => {
  const root = scratchFolder({ "a.csv": "lon,lat\n1,1\n" });
  const shard = (output, index, count, maxZoom = 3) =>
    tile({ root, input: "a.csv", output, maxZoom, cache: false, shard: { index, count } });
  await Promise.all([
    shard("1", 1, 2),
    shard("2", 2, 2),
    shard("of-three", 2, 3),
    shard("deeper", 2, 2, 4),
    shard("cut", 2, 2),
  ]);
  truncateSync(join(root, "cut"), 100);
  writeFiles(root, { "a.csv": "lon,lat\n1,2\n" });
  await shard("edited", 2, 2);
  const merge = (...shards) => mergeTiles({ root, shards, output: "out.pmtiles" });
  await expect(merge("1")).rejects.toThrow("Missing shards: 2/2");
  await expect(merge("1", "1", "2")).rejects.toThrow("so is 1");
  await expect(merge("1", "of-three")).rejects.toThrow("one of 3");
  await expect(merge("1", "deeper")).rejects.toThrow("deeper: This shard does not match 1");
  await expect(merge("1", "edited")).rejects.toThrow("does not match");
  await expect(merge("1", "cut")).rejects.toThrow("cut short");
  await expect(merge("1", "a.csv")).rejects.toThrow("not a shard");
  expect(existsSync(join(root, "out.pmtiles"))).toBe(false);
  expect((await merge("2", "1")).summary.zooms.map(({ tiles }) => tiles)).toEqual([1, 4, 4, 1]);
});
