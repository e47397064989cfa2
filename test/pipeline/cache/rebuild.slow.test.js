import { readdirSync, readFileSync, rmSync, statSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tile } from "tilestage";
import { expect, test } from "vitest";
import { collection, runCommand, scratchFolder, seeded, writeFiles } from "../../support/scratch.js";
import { blob, patchwork, point, polygon } from "../../support/tiling.js";

const entriesIn = (root) => readdirSync(join(root, "cache/entries")).map((name) => join(root, "cache/entries", name));

/** The bytes of the archive, the summary and the search index. */
async function build(root, options) {
  const { jobs } = await tile({
    root,
    output: "out.pmtiles",
    summary: "out.json",
    search: true,
    cache: "cache",
    maxZoom: 6,
    ...options,
  });
  return {
    jobs,
    bytes: ["out.pmtiles", "out.json", "out.search"].map((name) => readFileSync(join(root, name), "base64")).join(),
  };
}

async function expectSameAsCold(root, options) {
  const rebuilt = await build(root, options);
  expect(rebuilt.bytes === (await build(root, { ...options, cache: false })).bytes).toBe(true);
  return rebuilt;
}

function sampleFiles(random) {
  const cells = patchwork(random, 0.3, 0.3, 0.05, 6);
  const points = () =>
    Array.from({ length: 150 }, (_, n) => point(0.3 + 0.1 * random(), 0.3 + 0.1 * random(), { name: `Place ${n}` }));
  return {
    "data/cells/west.geojson": cells.slice(0, 18),
    "data/cells/east.geojson": cells.slice(18),
    "data/places/a.geojson": points(),
    "data/places/b.geojson": points(),
  };
}

const asFiles = (sources) =>
  Object.fromEntries(Object.entries(sources).map(([name, features]) => [name, collection(features)]));

test.each([1, 2, 3])("after any run of edits, a rebuild has the bytes of a cold build (seed %i)", async (seed) => {
  const random = seeded(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const sources = sampleFiles(random);
  const root = scratchFolder(asFiles(sources));
  let options = {};
  const anyFile = () => pick(Object.keys(sources));
  const edits = [
    () => (pick(sources[anyFile()]).properties.note = random()),
    () => sources[anyFile()].unshift(polygon([blob(random, 0.3 + 0.1 * random(), 0.33, 0.01)])),
    () => sources[anyFile()].splice(1, 1),
    (step) =>
      (sources[`data/${pick(["cells", "places", "more"])}/${step}.geojson`] = [
        point(random(), 0.4),
        ...sources[anyFile()].slice(0, 3),
      ]),
    () => {
      const name = anyFile();
      if (Object.keys(sources).length > 2 && delete sources[name]) rmSync(join(root, name));
    },
    () =>
      (options = pick([
        { maxZoom: 4 },
        { maxTileFeatures: 60 },
        { generateIds: true },
        { drop: ["name"] },
        { sharedBorders: false },
        { cluster: true },
        { title: "New" },
      ])),
  ];
  for (let step = 0; step < 14; step++) {
    await expectSameAsCold(root, options);
    pick(edits)(step);
    writeFiles(root, asFiles(sources));
  }
});

test("content decides what is rebuilt, not file times", async () => {
  const root = scratchFolder({ "data/a.csv": "lon,lat,n\n1,1,1\n" });
  const path = join(root, "data/a.csv");
  utimesSync(path, 1000, 1000);
  const first = await build(root);
  writeFileSync(path, "lon,lat,n\n1,1,2\n");
  utimesSync(path, 1000, 1000);
  expect((await expectSameAsCold(root)).bytes).not.toBe(first.bytes);
  utimesSync(path, 2000, 2000);
  expect((await build(root)).jobs).toEqual({ run: 0, cached: 1 });
});

function manyPoints(seed, x, count) {
  const random = seeded(seed);
  return `lon,lat\n${Array.from({ length: count }, () => `${(x + 20 * random()).toFixed(5)},${(10 + 20 * random()).toFixed(5)}`).join("\n")}\n`;
}

test("an edit redoes only its own file and tiles, and the tiles whose thinning leans on them", async () => {
  const root = scratchFolder(
    Object.fromEntries([0, 1, 2, 3].map((n) => [`data/all/${n}.csv`, manyPoints(n, -170 + 80 * n, 25_000)])),
  );
  const options = { maxTileFeatures: 2000 };
  const cold = await build(root, options);
  writeFiles(root, { "data/all/0.csv": manyPoints(0, -170, 9000) });
  const { jobs } = await expectSameAsCold(root, options);
  expect(jobs.run).toBeLessThan(0.6 * cold.jobs.run);
  expect(jobs.cached).toBeGreaterThan(3);
});

test("any number of workers gives the same bytes", async () => {
  const root = scratchFolder({
    "data/points.csv": manyPoints(1, 0, 60_000),
    "data/cells.geojson": collection(patchwork(seeded(1), 0.5, 0.42, 0.05, 24)),
  });
  const [one, three] = [
    await build(root, { cache: false, workers: 1 }),
    await build(root, { cache: false, workers: 3 }),
  ];
  expect(one.jobs.run).toBeGreaterThan(8);
  expect(one.bytes === three.bytes).toBe(true);
});

test.each([
  [
    "a flipped bit",
    (file) =>
      writeFileSync(
        file,
        readFileSync(file).map((byte, at, all) => (at === all.length >> 2 ? byte ^ 1 : byte)),
      ),
  ],
  ["half its bytes", (file) => truncateSync(file, statSync(file).size >> 1)],
  ["no bytes", (file) => truncateSync(file, 0)],
  ["another entry's bytes", (file, other) => writeFileSync(file, readFileSync(other))],
  [
    "another version's mark",
    (file) => writeFileSync(file, Buffer.concat([readFileSync(file).subarray(0, -1), Buffer.from("0")])),
  ],
])("a cache entry with %s is made again", async (_, damage) => {
  const root = scratchFolder(asFiles(sampleFiles(seeded(1))));
  const cold = await build(root);
  entriesIn(root).forEach((file, i, all) => damage(file, all[(i + 1) % all.length]));
  const rebuilt = await build(root);
  expect(rebuilt.jobs.run).toBeGreaterThan(5);
  expect(rebuilt.bytes === cold.bytes).toBe(true);
});

test("processes can share a cache", async () => {
  const root = scratchFolder({ "a.csv": manyPoints(1, 0, 5000) });
  const run = (output, ...flags) => runCommand(["tile", "a.csv", "-z5", "-q", "-o", output, ...flags], { cwd: root });
  const results = await Promise.all([
    ...["1", "2", "3"].map((name) => run(`${name}.pmtiles`, "--cache-dir", "cache")),
    run("cold.pmtiles", "--no-cache"),
  ]);
  expect(results.map(({ status, stderr }) => [status, stderr])).toEqual(new Array(4).fill([0, ""]));
  for (const name of ["1", "2", "3"])
    expect(readFileSync(join(root, `${name}.pmtiles`)).equals(readFileSync(join(root, "cold.pmtiles")))).toBe(true);
});

test("the cache keeps what the last build used, no more than its limit besides, and files that are not its own", async () => {
  const root = scratchFolder({ "cache/entries/notes.txt": "mine" });
  const sizes = [];
  for (let step = 0; step < 4; step++) {
    writeFiles(root, { "data/a.csv": manyPoints(step, 0, 500) });
    await build(root, { cacheLimit: 0 });
    sizes.push(entriesIn(root).length);
    for (const file of entriesIn(root)) utimesSync(file, 1000, 1000);
  }
  expect(new Set(sizes).size).toBe(1);
  expect(readFileSync(join(root, "cache/entries/notes.txt"), "utf8")).toBe("mine");
  expect((await build(root, { cacheLimit: 0, title: "Again" })).jobs.run).toBe(0);
});
