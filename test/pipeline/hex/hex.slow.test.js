import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cellArea, cellToLatLng, getPentagons, latLngToCell, polygonToCells } from "h3-js";
import { hex, tile } from "tilestage";
import { expect, test } from "vitest";
import { collection, feature, runCommand, scratchFolder, seeded } from "../../support/scratch.js";
import { BASE, box, inputs, readCsv, readJson, ring, stageFiles } from "../../support/staging.js";
import { tiled } from "../../support/tiling.js";

const total = (cells, name) => cells.reduce((sum, cell) => sum + cell[name], 0);

async function cellsOf(features, options, files = {}) {
  const root = options.root ?? scratchFolder({ "in.geojson": collection(features), ...files });
  const { output } = await hex({ root, input: "in.geojson", output: "out.geojson", ...options });
  return readJson(output).features.map(({ properties, geometry }) => ({ ...properties, geometry }));
}

/** In km² on WGS 84, by the closed formula for a box of meridians and parallels. */
function areaOf([west, south, east, north]) {
  const e = Math.sqrt(0.00669437999014);
  const zone = (latitude) => {
    const sine = Math.sin((latitude * Math.PI) / 180);
    return sine / (1 - (e * sine) ** 2) + Math.atanh(e * sine) / e;
  };
  return (6356.752314245 ** 2 * (((east - west) * Math.PI) / 180) * (zone(north) - zone(south))) / 2;
}

test("each point is in the cell that H3 gives it, at every resolution", async () => {
  const random = seeded(3);
  const places = Array.from({ length: 4000 }, (_, at) =>
    at % 2 ? [random(), 50 + random()] : [360 * random() - 180, 180 * random() - 90],
  );
  const points = places.map((place, at) => feature("Point", place, { v: at % 5 ? at : null }));
  const resolution = [0, 1, 2, 5, 6];
  const right = new Map();
  for (const [at, [x, y]] of places.entries())
    for (const index of resolution.map((each) => latLngToCell(y, x, each)))
      right.set(index, [...(right.get(index) ?? []), at]);
  const cells = await cellsOf(points, { resolution, sum: ["v"], mean: ["v"] });
  expect(cells).toHaveLength(right.size);
  for (const { h3_index, _count, sum_v, mean_v } of cells) {
    const values = right.get(h3_index).filter((at) => at % 5);
    const sum = values.reduce((a, b) => a + b, 0);
    expect([_count, sum_v, mean_v]).toEqual([
      right.get(h3_index).length,
      sum,
      values.length ? sum / values.length : null,
    ]);
  }
});

const [pentagonY, pentagonX] = cellToLatLng(getPentagons(3)[0]);

test.each([
  ["a pentagon", [pentagonX - 3, pentagonY - 2, pentagonX + 3, pentagonY + 2], [1, 3, 4]],
  ["the antimeridian", [177, -19, 184, -15], [0, 2, 4]],
  ["the North Pole", [-180, 87, 180, 90], [0, 1, 4]],
  ["the South Pole", [-180, -90, 180, -89.999], [9, 11]],
  ["the Earth", [-180, -90, 180, 90], [0, 1]],
  ["a garden", [8, 47, 8.0001, 47.0001], [0, 14, 15]],
])("area is conserved round %s, and whole cells have H3's area", async (_, bounds, resolution) => {
  const all = await cellsOf([box(bounds, { v: 7 })], { resolution, sum: ["v"] });
  for (const level of resolution) {
    const cells = all.filter(({ h3_resolution }) => h3_resolution === level);
    expect([total(cells, "_count"), total(cells, "sum_v")]).toEqual([1, 7]);
    expect(total(cells, "area_km2") / areaOf(bounds)).toBeCloseTo(1, 5);
    for (const { h3_index, area_km2, cell_area_km2, geometry } of cells) {
      // H3 measures on a sphere.
      expect(Math.abs(cell_area_km2 / cellArea(h3_index, "km2") - 1)).toBeLessThan(0.012);
      expect(area_km2 / cell_area_km2).toBeLessThan(1.00001);
      expect(geometry.coordinates.flat(3).every((degrees) => Math.abs(degrees) <= 180)).toBe(true);
    }
  }
  expect(all.some(({ coverage_fraction }) => coverage_fraction > 0.99999)).toBe(true);
});

test("random polygons with holes keep their area, and `viz_count` is that of the centres they cover", async () => {
  const random = seeded(11);
  const shapes = Array.from({ length: 30 }, () => {
    const [x, y, size] = [340 * random() - 170, 150 * random() - 75, 2 * random() ** 3 + 1e-4];
    return [0, 0.3].map((inset) => [
      x + inset * size,
      y + inset * size,
      x + (1 - inset) * size,
      y + (1 - inset) * size,
    ]);
  });
  const polygons = shapes.map((boxes) =>
    feature(
      "Polygon",
      boxes.map((each) => ring(...each)),
    ),
  );
  const cells = await cellsOf(polygons, { resolution: 5 });
  const area = shapes.reduce((sum, [shell, hole]) => sum + areaOf(shell) - areaOf(hole), 0);
  expect([total(cells, "_count"), total(cells, "area_km2") / area]).toEqual([30, expect.closeTo(1, 8)]);
  const centred = polygons.map(({ geometry }) => polygonToCells(geometry.coordinates, 5, true));
  expect(cells.filter(({ viz_count }) => viz_count > 0).map(({ h3_index }) => h3_index)).toEqual(
    expect.arrayContaining(centred.flat()),
  );
  expect(total(cells, "viz_count")).toBe(centred.reduce((sum, { length }) => sum + (length || 1), 0));
  expect(cells.every(({ area_km2 }) => area_km2 > 0)).toBe(true);
});

test("a line's length is split among the cells that it runs through", async () => {
  const cells = await cellsOf(
    [
      feature("LineString", [
        [179, 0],
        [-179, 0],
      ]),
    ],
    { resolution: 5 },
  );
  const sampled = new Map();
  for (let at = 0.5; at < 20_000; at++) {
    const index = latLngToCell(0, 179 + at / 10_000, 5);
    sampled.set(index, (sampled.get(index) ?? 0) + 222.639 / 20_000);
  }
  expect([total(cells, "_count"), total(cells, "length_km")]).toEqual([1, expect.closeTo(222.639, 3)]);
  for (const { h3_index, length_km } of cells) expect(length_km).toBeCloseTo(sampled.get(h3_index) ?? 0, 1.5);
});

test("land gives each cell its land area and shares", async () => {
  const files = { "land.geojson": collection([box([-170, -60, 10, 60])]) };
  const cells = await cellsOf(
    [box([9, 50, 11, 51]), box([20, 50, 20.01, 50.01])],
    { resolution: 6, land: "land.geojson" },
    files,
  );
  const at = (x, y) => cells.find(({ h3_index }) => h3_index === latLngToCell(y, x, 6));
  expect(at(9.5, 50.5)).toMatchObject({ land_fraction: 1, land_coverage_fraction: 1 });
  expect(at(20.005, 50.005)).toMatchObject({ land_area_km2: 0, land_fraction: 0, land_coverage_fraction: null });
  const edge = at(9.5, 50);
  expect(edge.land_coverage_fraction).toBeCloseTo(edge.area_km2 / edge.cell_area_km2, 6);
  const inner = cells.filter(({ coverage_fraction }) => coverage_fraction === 1);
  expect(inner.some(({ land_fraction }) => land_fraction > 0.1 && land_fraction < 0.9)).toBe(true);
});

/** The hole of the second is where its centroid is, and is wider than a tile. */
const STAGED = [
  box([0.1, 0.1, 1.6, 0.9], { v: 1 }),
  feature("Polygon", [ring(10, 10, 15, 15), ring(10.5, 10.5, 14.5, 14.5)], { v: 2 }),
];
const STAGED_AREA = areaOf([0.1, 0.1, 1.6, 0.9]) + areaOf([10, 10, 15, 15]) - areaOf([10.5, 10.5, 14.5, 14.5]);

function expectOnce(cells) {
  expect([total(cells, "_count"), total(cells, "sum_v")]).toEqual([2, 3]);
  expect(total(cells, "area_km2") / STAGED_AREA).toBeCloseTo(1, 6);
}

test("a staged feature counts once, however many tiles have it, and a flagged duplicate not at all", async () => {
  const sources = inputs({
    a: STAGED.map((each) => ({ ...each, properties: { ...each.properties, day: 2 } })),
    b: [box([0.1, 0.1, 1.6, 0.9], { v: 50, day: 1 })],
  });
  const { root } = await stageFiles(sources, {
    deduplicate_method: "neighbor",
    deduplicate_keep_rules: [["day", "larger"]],
    deduplicate_at: ["raster"],
  });
  for (const input of ["staged", "staged/**/*.geojson"])
    expectOnce(await cellsOf([], { root, input, resolution: 3, sum: ["v"] }));
});

test("so does one in plain tiles of several zooms", async () => {
  const root = scratchFolder(inputs({ a: [box([0, 0, 1.5, 0.8], { v: 1 }), STAGED[1]] }));
  await runCommand(["stage", "input", "-o", "tiles", "-Z6", "-z8"], { cwd: root });
  for (const input of ["tiles", "tiles/7"]) {
    const cells = await cellsOf([], { root, input, resolution: 3, sum: ["v"] });
    expect([total(cells, "_count"), total(cells, "sum_v")]).toEqual([2, 3]);
  }
});

test("stage takes viz-staging's flags, and the config's names for its columns", async () => {
  const config = { ...BASE, prop_centroid_within_tile: "home", prop_identifier: "id", tms_id: "WGS1984Quad" };
  const cwd = scratchFolder({
    ...inputs({ a: STAGED.map((each) => ({ ...each, properties: { ...each.properties, w: 5 } })) }),
    "config.json": config,
  });
  const flags =
    "stage --sum-cols v w --mean-cols w --h3-input staged --h3-res 3 --area-epsg 6933 --h3-output h3/out.geojson";
  expect((await runCommand(flags.split(" "), { cwd })).stderr).toContain("Counted 2 features");
  const cells = readJson(cwd, "h3/out.geojson").features.map(({ properties }) => properties);
  expectOnce(cells);
  expect(total(cells, "sum_w")).toBe(10);
  expect((await runCommand(["stage", "--h3-res", "3"], { cwd })).stderr).toContain("Give all of --h3-input");
});

test("the command writes every format, with the same bytes from any number of workers", async () => {
  const cwd = scratchFolder(inputs({ a: [STAGED[0]], b: [STAGED[1]] }));
  const run = (output, ...more) =>
    runCommand(["hex", "input", "-r", "2-3", "--sum", "v", "-o", output, ...more], { cwd });
  await Promise.all([run("a.csv", "--workers", "1"), run("b.csv", "--workers", "3"), run("a.gpkg"), run("a.parquet")]);
  expect(readFileSync(join(cwd, "a.csv"))).toEqual(readFileSync(join(cwd, "b.csv")));
  const rows = readCsv(join(cwd, "a.csv"));
  expect(
    rows.every(
      ({ h3_index, h3_resolution, longitude, latitude }) =>
        h3_index === latLngToCell(+latitude, +longitude, +h3_resolution),
    ),
  ).toBe(true);
  for (const input of ["a.gpkg", "a.parquet"]) {
    const { summary } = await tile({ root: cwd, input, output: "out.pmtiles", maxZoom: 0, cache: false });
    expect(summary.layers[0].features).toBe(rows.length);
  }
});

test.each([
  [{ sum: ["valeu"] }, /No feature has a value for "valeu". Did you mean "value"/],
  [{ mean: ["name"] }, /"name" holds text/],
  [{ resolution: 12 }, /in.geojson: One polygon covers about [\d,]+ cells.*coarser/],
  [{ resolution: 16 }, /resolution/],
  [{ output: "out.shp" }, /no format for cells/],
  [{ output: "in.geojson" }, /one of the sources/],
])("%j is refused", async (options, message) => {
  await expect(cellsOf([box([0, 0, 1, 1], { value: 1, name: "a" })], { resolution: 3, ...options })).rejects.toThrow(
    message,
  );
});

test("`hexagons` shows cells, with all the features counted, until they all fit", async () => {
  const random = seeded(5);
  const points = Array.from({ length: 3000 }, () => feature("Point", [4 * random(), 4 * random()], { v: 2 }));
  const map = await tiled(points, {
    maxZoom: 11,
    maxTileFeatures: 1000,
    minZoom: 2,
    rename: { v: "w" },
    hexagons: { sum: ["w"] },
  });
  const [{ minZoom, hexagons, features }] = map.summary.layers;
  expect([map.summary.layers.length, features, hexagons[0].minZoom, hexagons.at(-1).maxZoom]).toEqual([
    1,
    3000,
    2,
    minZoom - 1,
  ]);
  expect(map.metadata.vector_layers.map(({ id }) => id)).toEqual(["features", ...hexagons.map(({ name }) => name)]);
  for (let zoom = 2; zoom < minZoom; zoom++) {
    const found = await map.features(zoom);
    const { name } = hexagons.find(({ maxZoom }) => maxZoom >= zoom);
    expect(new Set(found.map(({ layer }) => layer))).toEqual(new Set([name]));
    const cells = [...new Map(found.map(({ properties }) => [properties.h3_index, properties])).values()];
    expect([total(cells, "_count"), total(cells, "sum_w")]).toEqual([3000, 6000]);
  }
  expect(await map.features(minZoom)).toHaveLength(3000);

  const crowded = await tiled(points, { maxZoom: 11, maxTileFeatures: 60, hexagons: true });
  const handover = crowded.summary.layers[0].minZoom;
  expect(handover).toBeGreaterThan(minZoom);
  expect(await crowded.features(handover)).toHaveLength(3000);
});

test("the report suggests hexagons for a layer that is mostly thinned", async () => {
  const random = seeded(5);
  const rows = Array.from({ length: 25_000 }, () => `${random().toFixed(4)},${random().toFixed(4)}`);
  const cwd = scratchFolder({ "a.csv": `lon,lat\n${rows.join("\n")}`, "c.json": { maxTileFeatures: 2000 } });
  const report = async (...more) =>
    (await runCommand(["tile", "a.csv", "-c", "c.json", "-z11", "-o", "a.pmtiles", ...more], { cwd })).stderr;
  expect(await report()).toMatch(/Try .*`hexagons: true`/);
  expect(await report("--hexagons")).toMatch(/^(?![^]*Try)[^]*Hexagons +a is H3 cells/);
});

test("an invalid polygon has the area that tiles show, at every resolution", async () => {
  const bowTie = feature("Polygon", [
    [
      [0, 0],
      [0.01, 0.01],
      [0.01, 0],
      [0, 0.01],
      [0, 0],
    ],
  ]);
  const overlapping = feature("MultiPolygon", [[ring(1, 0, 1.02, 0.01)], [ring(1.01, 0, 1.03, 0.01)]]);
  const cells = await cellsOf([bowTie, overlapping], { resolution: [0, 9] });
  for (const level of [0, 9]) {
    const area = total(
      cells.filter(({ h3_resolution }) => h3_resolution === level),
      "area_km2",
    );
    expect(area / areaOf([0, 0, 0.01, 0.01])).toBeCloseTo(3.5, 5);
  }
});

test("a long edge is measured along its course in degrees", async () => {
  // A degree of the 70th parallel is 38.187 km.
  const cells = await cellsOf(
    [
      feature("LineString", [
        [-60, 70],
        [60, 70],
      ]),
    ],
    { resolution: 1 },
  );
  expect(total(cells, "length_km") / 120).toBeCloseTo(38.187, 2);
});

test("a large polygon among specks is not cut into millions of cells", async () => {
  const specks = Array.from({ length: 300 }, (_, at) => box([at / 300, 2, at / 300 + 1e-5, 2 + 1e-5]));
  const { summary } = await tiled([box([0, 0, 1, 1]), ...specks], { hexagons: true });
  expect(Math.max(...summary.layers[0].hexagons.map(({ features }) => features))).toBeLessThan(200_000);
});
