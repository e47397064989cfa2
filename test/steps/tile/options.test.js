import { expect, test } from "vitest";
import { isValid } from "../../support/geos.js";
import { collection, feature, seeded } from "../../support/scratch.js";
import { drawnArea, placeOf, point, polygon, square, tiled } from "../../support/tiling.js";

const crowd = (count, random = seeded(1)) =>
  Array.from({ length: count }, (_, n) => point(0.3 + 0.4 * random(), 0.3 + 0.4 * random(), { n, people: 3 }));
const total = (features, key, fallback) =>
  features.reduce((sum, { properties }) => sum + (properties[key] ?? fallback), 0);

test("layers and features keep to their own zooms", async () => {
  const files = {
    "data/late.geojson": collection([point(0.3, 0.3)]),
    "data/own.geojson": collection([{ ...point(0.6, 0.6), tippecanoe: { minzoom: 1, maxzoom: 2 } }]),
  };
  const { features, metadata } = await tiled(undefined, { files, maxZoom: 3, layers: { late: { minZoom: 2 } } });
  const layersAt = async (zoom) => (await features(zoom)).map(({ layer }) => layer).sort();
  expect(await Promise.all([0, 1, 2, 3].map(layersAt))).toEqual([[], ["own"], ["late", "own"], ["late"]]);
  expect(metadata.vector_layers).toMatchObject([
    { id: "late", minzoom: 2, maxzoom: 3 },
    { id: "own", minzoom: 1, maxzoom: 2 },
  ]);
});

test("a large polygon's runs follow its zooms", async () => {
  const cover = (zooms, name) => ({ ...polygon([square(0.1, 0.1, 0.8)], { name }), tippecanoe: zooms });
  const { tile } = await tiled([cover({ maxzoom: 4 }, "far"), cover({ minzoom: 4 }, "near")], { maxZoom: 5 });
  const namesAt = async (z) => (await tile(z, 2 ** (z - 1), 2 ** (z - 1))).map(({ properties }) => properties.name);
  expect(await Promise.all([3, 4, 5].map(namesAt))).toEqual([["far"], ["far", "near"], ["near"]]);
});

test("an attribute can be left out of the lower zooms", async () => {
  const named = [point(0.3, 0.3, { name: "a", rank: 1 }), polygon([square(0.1, 0.1, 0.8)], { name: "b", rank: 4 })];
  const filter = ["attribute-filter", "name", [">=", ["zoom"], ["get", "rank"]]];
  const { tile } = await tiled(named, { maxZoom: 5, filter });
  const namesAt = async (z) =>
    (await tile(z, Math.floor(0.3 * 2 ** z), Math.floor(0.3 * 2 ** z)))
      .map(({ properties }) => properties.name ?? properties.rank)
      .join();
  expect(await Promise.all([0, 1, 3, 4, 5].map(namesAt))).toEqual(["1,4", "a,4", "a,4", "a,b", "a,b"]);
  await expect(tiled(named, { filter, transform: (same) => same })).rejects.toThrow("attribute-filter");
});

test("clusters count and accumulate every point once, and part at the last zoom", async () => {
  const { features } = await tiled(crowd(3000), { maxZoom: 4, cluster: true, accumulate: { people: "sum", n: "max" } });
  for (const zoom of [0, 1, 2, 3]) {
    const clusters = await features(zoom);
    expect(clusters.length).toBeLessThan(2000);
    expect([total(clusters, "point_count", 1), total(clusters, "people")]).toEqual([3000, 9000]);
    expect(Math.max(...clusters.map(({ properties }) => properties.n))).toBe(2999);
  }
  expect(await features(4)).toHaveLength(3000);
});

test.each([
  [{ maxTileFeatures: 200 }, undefined],
  [{ maxTileFeatures: 200, thinned: "cluster" }, 3000],
  [{ dropRate: 2.5 }, undefined],
])("what thinning takes away is accumulated into what stays, with %o", async (options, counted) => {
  const { features } = await tiled(crowd(3000), { maxZoom: 3, accumulate: { people: "sum" }, ...options });
  for (const zoom of [0, 1]) {
    const kept = await features(zoom);
    expect(kept.length).toBeLessThan(900);
    expect(total(kept, "people")).toBe(9000);
    expect(total(kept, "point_count", 1)).toBe(counted ?? kept.length);
  }
});

test("thinned features can give their geometry to others", async () => {
  const squares = Array.from({ length: 400 }, (_, n) =>
    polygon([square(0.2 + (n % 20) * 0.02, 0.2 + Math.floor(n / 20) * 0.02, 0.01)], { n }),
  );
  const kept = await (await tiled(squares, { maxZoom: 0, maxTileFeatures: 50, thinned: "coalesce" })).features();
  expect(kept.length).toBeLessThanOrEqual(50);
  expect(drawnArea(kept)).toBeCloseTo(0.04, 3);
});

test("dropRate keeps a share of points, each of which stays at the deeper zooms", async () => {
  const { features, summary } = await tiled(crowd(4000), { maxZoom: 3, dropRate: 2, baseZoom: 2 });
  const kept = await Promise.all(
    [0, 1, 2].map(async (zoom) => new Set((await features(zoom)).map(({ properties }) => properties.n))),
  );
  expect(kept.map(({ size }) => Math.round(size / 100))).toEqual([10, 20, 40]);
  expect([...kept[0]].every((n) => kept[1].has(n))).toBe(true);
  expect(summary.zooms[0].thinned).toBe(4000 - kept[0].size);
});

test("coalescing unites polygons that have the same attributes", async () => {
  const strip = ["a", "a", "b", "a"].map((kind, n) => polygon([square(0.25 + n / 16, 0.25, 1 / 16)], { kind }));
  const kept = await (await tiled(strip, { maxZoom: 0, coalesce: true })).features();
  expect(kept.map(({ properties, paths }) => [properties.kind, paths.length, isValid(paths)])).toEqual([
    ["a", 2, true],
    ["b", 1, true],
  ]);
  expect(drawnArea(kept)).toBe(4 / 256);
});

test("a label point lies inside its polygon, even where the centroid does not", async () => {
  const frame = polygon([square(0.2, 0.2, 0.2), square(0.21, 0.21, 0.14)], { name: "frame" });
  const labels = await (await tiled([frame], { maxZoom: 2, labelPoints: true })).features();
  expect(labels).toMatchObject([{ type: 1, properties: { name: "frame" } }]);
  expect(Math.max(...placeOf(labels[0]))).toBeGreaterThan(0.36);
  expect(Math.max(...placeOf(labels[0]))).toBeLessThan(0.39);
});

test("features are in the order of their source, or of their attributes", async () => {
  const points = crowd(4).map((one, n) => ({ ...one, properties: { n, size: [5, undefined, 20, 5][n] } }));
  const order = async (orderBy) =>
    (await (await tiled(points, { maxZoom: 0, orderBy })).features()).map(({ properties }) => properties.n);
  expect(await order(undefined)).toEqual([0, 1, 2, 3]);
  expect(await order("size")).toEqual([1, 0, 3, 2]);
  expect(
    await order([
      { attribute: "size", descending: true },
      { attribute: "n", descending: true },
    ]),
  ).toEqual([1, 2, 3, 0]);
});

test("a clip box cuts features, the bounds and the ledger", async () => {
  const line = feature("LineString", [
    [-20, 0],
    [20, 0],
  ]);
  const { features, summary } = await tiled([line, feature("Point", [50, 50])], {
    maxZoom: 0,
    clip: [-10, -10, 10, 10],
  });
  expect((await features())[0].toGeoJSON().geometry.coordinates.map(([longitude]) => Math.round(longitude))).toEqual([
    -10, 10,
  ]);
  expect([summary.bounds[0], summary.bounds[2]]).toEqual([-10, 10]);
  expect(summary.sources[0].skipped).toEqual([{ reason: "outside the clip box", count: 1, rows: [2] }]);
});

test("generated ids differ across files and from the ids that features bring, at every zoom", async () => {
  const [first, second] = [crowd(40), crowd(40, seeded(2))];
  first[7].id = 3;
  const files = { "data/all/a.geojson": collection(first), "data/all/b.geojson": collection(second) };
  const { features } = await tiled(undefined, { files, maxZoom: 2, generateIds: true });
  const idsAt = async (zoom) => (await features(zoom)).map(({ id }) => id).sort((a, b) => a - b);
  expect(new Set(await idsAt(0)).size).toBe(80);
  expect(await idsAt(2)).toEqual(await idsAt(0));
  expect((await idsAt(0))[0]).toBe(3);
});

test("values of every type come back as they went in", async () => {
  const properties = {
    zero: 0,
    big: 2 ** 53 - 1,
    low: -(2 ** 53) + 1,
    minus: -7,
    half: 0.5,
    tenth: 0.1,
    huge: 1e300,
    no: false,
    text: "Łódź 🌍".repeat(40),
    empty: "",
  };
  expect((await (await tiled([point(0.3, 0.3, properties)], { maxZoom: 0 })).features())[0].properties).toEqual(
    properties,
  );
});

test.each([
  [{ minZoom: 5, maxZoom: 2 }, /minZoom.*past the last/],
  [{ clip: [10, 0, 0, 10] }, /clip.*empty/],
  [{ maxzoom: 3 }, /maxZoom/],
  [{ shard: { index: 3, count: 2 } }, /shard/],
])("%o is refused", async (options, message) => {
  await expect(tiled(crowd(1), options)).rejects.toThrow(message);
});
