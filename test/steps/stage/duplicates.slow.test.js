import { listMissingFootprints } from "tilestage";
import { describe, expect, test } from "vitest";
import { feature, runCommand, seeded, writeFiles } from "../../support/scratch.js";
import {
  BASE,
  box,
  chain,
  CHAINED,
  flagged,
  FOOTPRINTS,
  inputs,
  NEIGHBOR,
  readJson,
  stageFiles,
} from "../../support/staging.js";

const flagsOf = async (files, config) => flagged((await stageFiles(files, config)).rows);

describe("neighbor", () => {
  const pair = (a, b, config, scores = [2, 1]) =>
    flagsOf(inputs({ a: [box(a, { key: "a", score: scores[0] })], b: [box(b, { key: "b", score: scores[1] })] }), {
      ...NEIGHBOR,
      ...config,
    });
  const [unit, half, small] = [
    [0, 0, 1, 1],
    [0.5, 0, 1.5, 1],
    [0.1, 0.1, 0.2, 0.2],
  ];

  test("the overlap must be more than the tolerance, of both or of either", async () => {
    expect(await pair(unit, half)).toEqual([]);
    expect(await pair(unit, half, { deduplicate_overlap_tolerance: 0.49 })).toEqual(["b"]);
    expect(await pair(unit, small)).toEqual([]);
    expect(await pair(unit, small, { deduplicate_overlap_both: false })).toEqual(["b"]);
  });

  test("centroids are compared in the distance system, and polygons must still intersect", async () => {
    const near = (deduplicate_centroid_tolerance, more) => ({
      deduplicate_overlap_tolerance: null,
      deduplicate_centroid_tolerance,
      ...more,
    });
    expect(await pair(unit, half, near(55_700))).toEqual(["b"]);
    expect(await pair(unit, half, near(55_600))).toEqual([]);
    expect(await pair(unit, half, near(0.5, { deduplicate_distance_crs: null }))).toEqual(["b"]);
    expect(await pair(unit, half, near(0.49, { deduplicate_distance_crs: null }))).toEqual([]);
    expect(await pair(unit, [1.1, 0, 2, 1], near(1e9))).toEqual([]);
    expect(await pair(unit, half, near(1e9, { deduplicate_overlap_tolerance: 0.6 }))).toEqual([]);
  });

  test.each([
    ["numbers", 9, 10],
    ["numbers as text", "9", "10"],
    ["a number and one as text", 9, "10"],
    ["long whole numbers", "9007199254740992", "9007199254740993"],
    ["text", "alpha", "beta"],
    ["dates", "2020-9-30", "2020-10-01"],
    ["times in different zones", "2020-01-01T12:00:00+09:00", "2020-01-01T05:00:00Z"],
  ])("keep rules order %s, and rank a missing value last", async (_, less, more) => {
    const smaller = { deduplicate_keep_rules: [["score", "smaller"]] };
    expect(await pair(unit, unit, {}, [less, more])).toEqual(["a"]);
    expect(await pair(unit, unit, smaller, [more, less])).toEqual(["a"]);
    expect(await pair(unit, unit, {}, [null, less])).toEqual(["a"]);
    expect(await pair(unit, unit, smaller, [undefined, more])).toEqual(["a"]);
  });

  test("ties go to later rules, then the earlier file", async () => {
    const rules = {
      deduplicate_keep_rules: [
        ["score", "larger"],
        ["staging_area", "larger"],
      ],
    };
    expect(await pair(unit, [0, 0, 1, 1.1], rules, [1, 1])).toEqual(["a"]);
    expect(await pair(unit, unit, rules, [1, 1])).toEqual(["b"]);
  });

  test("polygons of one file never match, and invalid ones do not stop the run", async () => {
    const bowTie = (key) =>
      feature(
        "Polygon",
        [
          [
            [0, 0],
            [2, 2],
            [2, 0],
            [0, 1],
            [0, 0],
          ],
        ],
        { key, score: 1 },
      );
    const flat = feature(
      "Polygon",
      [
        [
          [0, 0],
          [1, 1],
          [0, 0],
        ],
      ],
      { key: "flat", score: 1 },
    );
    const { rows } = await stageFiles(inputs({ a: [bowTie("a1"), bowTie("a2")], b: [bowTie("b"), flat] }), NEIGHBOR);
    expect(flagged(rows)).toEqual(["b"]);
    expect(rows.every((row) => Number.isFinite(row.staging_centroid_x + row.staging_area))).toBe(true);
  });

  test("a crowd too large for one job gets the verdicts of the plain rule", async () => {
    const random = seeded(5);
    const all = Array.from({ length: 14_000 }, (_, key) => {
      const [x, y] = [6 * random(), 0.05 * random()];
      return { key, file: "abc"[key % 3], score: Math.floor(20 * random()), x, y };
    });
    const size = 0.01;
    const kept = new Map();
    const expected = [];
    for (const each of all.toSorted((a, b) => b.score - a.score || a.file.localeCompare(b.file) || a.key - b.key)) {
      const column = Math.floor(each.x / size);
      const shared = (other, axis) => Math.max(0, 1 - Math.abs(other[axis] - each[axis]) / size);
      const near = [-1, 0, 1].flatMap((step) => kept.get(column + step) ?? []);
      if (near.some((other) => other.file !== each.file && shared(other, "x") * shared(other, "y") > 0.3))
        expected.push(each.key);
      else kept.set(column, [...(kept.get(column) ?? []), each]);
    }
    const featuresOf = (name) =>
      all
        .filter(({ file }) => file === name)
        .map(({ x, y, key, score }) => box([x, y, x + size, y + size], { key, score }));
    expect(await flagsOf(inputs({ a: featuresOf("a"), b: featuresOf("b"), c: featuresOf("c") }), CHAINED)).toEqual(
      expected.sort(),
    );
  });

  test("a chain of matches is followed through many jobs", async () => {
    const flags = await flagsOf(inputs(chain(13_000, 0.001)), CHAINED);
    expect([flags.length, flags.every((key) => key % 2 === 0)]).toEqual([6500, true]);
  });
});

describe("footprints", () => {
  const old = Object.entries({
    own: [1, 1, 2, 2],
    overlap: [7, 1, 8, 2],
    edge: [5.5, 1, 6.5, 2],
    straddling: [-0.5, 1, 0.5, 2],
    touching: [-1, 4, 0, 5],
    outside: [-3, 1, -2, 2],
    beyond: [12, 1, 13, 2],
  }).map(([key, bounds]) => box(bounds, { key }));
  const sources = inputs({ "x/old": old, new: [box([7, 1, 8, 2], { key: "new" })] });
  const oldFootprint = inputs({ "x/old": [box([0, 0, 10, 10], { score: 1 })] }, "footprints");
  const files = { ...sources, ...oldFootprint, ...inputs({ new: [box([6, 0, 16, 10], { score: 2 })] }, "footprints") };
  const config = { ...FOOTPRINTS, z_range: [0, 5] };

  test("the worse scene gives way where footprints overlap, and outside its own", async () => {
    expect(await flagsOf(files, { ...config, deduplicate_clip_to_footprint: false })).toEqual(["edge", "overlap"]);
    expect(await flagsOf(files, config)).toEqual(["beyond", "edge", "outside", "overlap"]);
    const within = await flagsOf(files, { ...config, deduplicate_clip_method: "within" });
    expect(within).toEqual(["beyond", "edge", "outside", "overlap", "straddling", "touching"]);
    const reversed = { ...config, deduplicate_keep_rules: [["score", "smaller"]] };
    expect(await flagsOf(files, reversed)).toEqual(["beyond", "new", "outside"]);
  });

  test("at staging, duplicates are left out and still counted", async () => {
    const { root, rows, result } = await stageFiles(files, { ...config, deduplicate_at: ["staging"] });
    expect([...new Set(rows.map((row) => row.key))].sort()).toEqual(["new", "own", "straddling", "touching"]);
    expect(result.sources.map((source) => source.duplicates)).toEqual([0, 4]);
    expect(readJson(root, "staged/metadata.json").tiles.map((tile) => tile.path)).toEqual([
      ...new Set(rows.map((row) => row.path)),
    ]);
  });

  test("a source without a footprint is listed and kept", async () => {
    const { root, rows, result } = await stageFiles(
      { ...files, ...inputs({ "y/lost": [box([7, 1, 8, 2], { key: "lost" })] }) },
      config,
    );
    expect(flagged(rows)).not.toContain("lost");
    expect(result.notices).toEqual([expect.stringMatching(/no footprint.*y\/lost\.geojson/)]);
    expect(await listMissingFootprints(BASE, { root })).toEqual(["y/lost.geojson"]);
    writeFiles(root, { "config.json": BASE });
    expect((await runCommand(["stage", "--missing-footprints"], { cwd: root })).stdout).toBe("y/lost.geojson\n");
  });

  test("a keep rule that names no property is refused", async () => {
    const slip = { ...config, deduplicate_keep_rules: [["Score", "larger"]] };
    await expect(flagsOf(files, slip)).rejects.toThrow(
      /deduplicate_keep_rules: No footprint has.*Did you mean "score"/,
    );
    await expect(flagsOf(files, { ...slip, deduplicate_method: "neighbor" })).rejects.toThrow(
      /No source has a property "Score"/,
    );
  });
});
