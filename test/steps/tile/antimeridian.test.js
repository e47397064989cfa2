import { join } from "node:path";
import { expect, test } from "vitest";
import { openArchive } from "../../support/archive.js";
import { collection, feature, runCommand, scratchFolder } from "../../support/scratch.js";
import { drawnArea, square, tiled } from "../../support/tiling.js";

const island = (x, side, name) => feature("Polygon", [square(x, -1, side)], { name });
const islands = [
  island(178.5, 1, "west"),
  island(-179.5, 1, "east"),
  island(181, 0.5, "past"),
  feature("Point", [0, 0], { name: "far" }),
];
const namesOf = (features) => [...new Set(features.map(({ properties }) => properties.name))].sort();

test.each([
  [178, 182],
  [178, -178],
  [-182, -178],
])("a clip box from %i to %i keeps both sides", async (west, east) => {
  const { features, summary } = await tiled(islands, { maxZoom: 3, clip: [west, -2, east, 2] });
  expect(namesOf(await features())).toEqual(["east", "past", "west"]);
  expect(summary.view.bounds).toEqual([178.5, -1, 181.5, 0]);
  expect(summary.sources[0].skipped).toEqual([{ reason: "outside the clip box", count: 1, rows: [4] }]);
});

test("it cuts a shape that crosses, and the view with it", async () => {
  const { features, summary } = await tiled([island(170, 20)], { maxZoom: 5, clip: [179, 0, -178, 1] });
  expect(drawnArea(await features()) * 360 ** 2).toBeCloseTo(3, 1);
  expect(summary.view.bounds).toEqual([179, 0, 182, 1]);
});

test("several boxes on the command line meet across it", async () => {
  const cwd = scratchFolder({ "a.json": collection(islands) });
  const boxes = ["-180,-5,180,5", "170,-5,-170,5", "-185,-5,-179.2,5"].map((box) => `--clip-bounding-box=${box}`);
  await runCommand(["tile", "a.json", "-z3", "-o", "a.pmtiles", "--no-cache", ...boxes], { cwd });
  expect(namesOf(await (await openArchive(join(cwd, "a.pmtiles"))).features())).toEqual(["east", "west"]);
});

test.each([
  [177.2, -179],
  [178.5, -176],
])("the centre of islands at %d and %d is within the bounds", async (...places) => {
  const { header } = await tiled(
    places.map((x) => island(x, 0.5)),
    { maxZoom: 1 },
  );
  expect(header.centerLon).toBeGreaterThanOrEqual(header.minLon);
  expect(header.centerLon).toBeLessThanOrEqual(header.maxLon);
  expect(Math.abs(header.centerLon)).toBeGreaterThan(175);
});

test("the header's zooms are those of the first and last tile", async () => {
  const { header, metadata } = await tiled([{ ...islands[3], tippecanoe: { minzoom: 3, maxzoom: 5 } }], { maxZoom: 7 });
  expect(header).toMatchObject({ minZoom: 3, maxZoom: 5, centerZoom: 5 });
  expect(metadata.vector_layers).toMatchObject([{ minzoom: 3, maxzoom: 5 }]);
});
