import { cpSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { writeScenes } from "../../../bench/scenes.js";
import { runCommand, scratchFolder } from "../../support/scratch.js";
import { filesIn, query, readCsv, readJson, stagedRows } from "../../support/staging.js";

// Every fifth polygon of what pdgstaging 0.9.2 made of the same 1,600.
const EXPECTED = readCsv(fileURLToPath(new URL("../../fixtures/staging/pdgstaging-scenes.csv", import.meta.url)));

test.each(["plain", "footprints", "neighbor"])(
  "the %s config gives pdgstaging's tiles, measures and flags",
  async (name) => {
    const cwd = scratchFolder();
    writeScenes(cwd, 1600);
    expect(await runCommand(["stage", "-c", `${name}.json`], { cwd })).toMatchObject({ status: 0, stdout: "" });
    const tiles = filesIn(join(cwd, "staged")).filter((path) => path.endsWith(".gpkg"));
    expect(readJson(cwd, "staged/metadata.json").tiles.map((tile) => tile.path)).toEqual(tiles);
    const rows = tiles.flatMap((path) =>
      query(join(cwd, "staged", path), `SELECT * FROM "${basename(path, ".gpkg")}"`),
    );
    expect(rows).toHaveLength(1638);
    expect(new Set(rows.map((row) => row.staging_identifier)).size).toBe(1600);
    let otherFlags = 0;
    for (const expected of EXPECTED) {
      const copies = rows.filter((row) => row.key === expected.key);
      const [row] = copies;
      expect(
        copies
          .map((copy) => copy.staging_tile)
          .sort()
          .join(";"),
      ).toBe(expected.tiles);
      expect(row).toMatchObject({ staging_filename: expected.filename, staging_centroid_tile: expected.centroid_tile });
      expect(row.staging_identifier).toMatch(/^[\da-f]{8}-[\da-f]{4}-8[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
      expect(row.staging_area / expected.area).toBeCloseTo(1, 5);
      expect(row.staging_centroid_x).toBeCloseTo(+expected.centroid_x, 8);
      expect(row.staging_centroid_y).toBeCloseTo(+expected.centroid_y, 8);
      if (String(row.staging_duplicated) !== String(expected[`duplicated_${name}`])) otherFlags++;
    }
    // pdgstaging's neighbor verdicts depend on the order of its files and tiles.
    expect(otherFlags).toBeLessThanOrEqual(name === "neighbor" ? 1 : 0);
    const summary = readCsv(join(cwd, "staging_summary.csv"));
    expect(summary.reduce((sum, row) => sum + +row.num_polygons, 0)).toBe(1638);
    expect(new Set(summary.map((row) => [row.filename, row.tile_x, row.tile_y].join())).size).toBe(summary.length);
  },
);

test("the example runs", async () => {
  const cwd = scratchFolder();
  cpSync(fileURLToPath(new URL("../../../examples/scenes", import.meta.url)), cwd, { recursive: true });
  const { stderr } = await runCommand(["stage", "-c", "config.json"], { cwd });
  const duplicates = new Set(
    stagedRows(join(cwd, "staged"))
      .filter((row) => row.staging_duplicated)
      .map((row) => row.staging_identifier),
  );
  expect(duplicates.size).toBeGreaterThan(0);
  expect(stderr).toContain(`Found ${duplicates.size} duplicates`);
  expect(await runCommand(["tile", "-o", "scenes.pmtiles", "--summary", "summary.json"], { cwd })).toMatchObject({
    status: 0,
  });
  expect(readJson(cwd, "summary.json").sources.reduce((sum, source) => sum + source.duplicates, 0)).toBe(
    duplicates.size,
  );
});
