import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { mergeTiles, tile } from "tilestage";
import { expect, test } from "vitest";
import { geoTiff, openRasterArchive, RASTERS } from "../../support/rasters.js";
import { runCommand, scratchFolder, writeFiles } from "../../support/scratch.js";
import { serving } from "../../support/web.js";

const TOWNS = "name,lon,lat\nAsh,1,1\nElm,2,2\n";
const flat = (bounds, value) => geoTiff(64, 64, bounds, () => value);

async function tiledRaster(files, options) {
  const root = scratchFolder(files);
  const result = await tile({ root, input: Object.keys(files), output: "out.pmtiles", cache: false, ...options });
  return { ...result, ...(await openRasterArchive(result.output)) };
}

test("the last zoom shows every pixel, and lower zooms average values without the gaps among them", async () => {
  // Each pixel is a 1024th of the world, as at zoom 1.
  const stripes = (column, row) => (row >= 60 && row < 90 ? NaN : column % 2 ? 1000.5 : 2000.5);
  const map = await tiledRaster({ "a.tif": geoTiff(128, 128, [0, -22.5, 45, 22.5], stripes) });
  expect(map.header).toMatchObject({ minZoom: 0, maxZoom: 1, tileType: 4, tileCompression: 1 });
  expect(new Set((await map.all(1, 1, 0)).map((value) => value.toFixed(3)))).toEqual(new Set(["1000.500", "2000.500"]));
  expect(new Set((await map.all(0, 0, 0)).map((value) => value.toFixed(3)))).toEqual(new Set(["1500.500"]));
  expect(await map.at([20, -4], 0)).toBe(null);
  const [{ min, max, count, nulls, histogram }] = map.summary.rasters[0].bands;
  expect([min, max, count, nulls]).toEqual([1000.5, 2000.5, 98 * 128, 30 * 128]);
  expect(histogram.counts.filter(Boolean)).toEqual([49 * 128, 49 * 128]);
});

test("classes are never averaged, and the commonest stands for its neighbours", async () => {
  const files = {
    "a.tif": geoTiff(256, 256, [0, 0, 10, 10], (column, row) =>
      column % 4 === 1 && row % 4 === 1 ? 90 : column < 128 ? 10 : 40,
    ),
  };
  const map = await tiledRaster(files);
  expect(map.summary.rasters[0].kind).toBe("classes");
  expect(map.summary.notices).toEqual([expect.stringContaining("`raster.kind`")]);
  expect(new Set(await map.all(0, 0, 0))).toEqual(new Set([10, 40]));
  const averaged = await tiledRaster(files, { raster: { kind: "measurement" } });
  expect(await averaged.at([2, 5], 0)).toBeCloseTo(15, -0.5);
});

test("a lower last zoom still averages all the pixels, and `precision` rounds values", async () => {
  const files = { "a.tif": geoTiff(512, 512, [0, 0, 10, 10], (column) => (column % 2 ? 0.123 : 10)) };
  const map = await tiledRaster(files, { maxZoom: 1, raster: { precision: 0.5 } });
  expect([map.header.maxZoom, map.metadata.blueFactor]).toEqual([1, 0.5]);
  expect(await map.at([5, 5])).toBeCloseTo(5, -0.3);
});

test("a projected map has each value where its projection puts it, round the pole too", async () => {
  const files = { "a.tif": geoTiff(360, 40, [-180, 50, 180, 90], (column, row) => column + row / 100) };
  const map = await tiledRaster(files, { projection: "auto", maxZoom: 2 });
  expect(map.metadata.projection.name).toBe("arctic");
  // EPSG:3413 has 45° W straight down, and 75.5° N is 1,579 km from the pole.
  const position = (turn) => {
    const [x, y] = [Math.sin(turn), -Math.cos(turn)].map((share) => (share * 1579e3 * 2 * Math.PI) / 40_075_017);
    return [x, Math.atan(Math.sinh(y))].map((radians) => (radians * 180) / Math.PI);
  };
  for (const longitude of [-179.5, -44.5, 60.5, 179.5])
    expect(await map.at(position(((longitude + 45) * Math.PI) / 180))).toBeCloseTo(longitude + 179.5 + 0.14, 2);
  expect(await map.at([0, 0])).not.toBe(null);
});

test("a folder is a mosaic with no seam, where the later file lies on top, and an edit redoes only its tiles", async () => {
  const root = scratchFolder({
    "data/m/a.tif": flat([0, 0, 1, 1], 1.5),
    "data/m/b.tif": flat([1, 0, 2, 1], 2.5),
    "data/m/c.tif": geoTiff(64, 64, [0, 0, 1, 1], (column) => (column < 32 ? 3.5 : NaN)),
    "data/m/far.tif": geoTiff(64, 64, [100, 0, 101, 1], (column) => 2 + column / 64),
  });
  const options = { root, output: "out.pmtiles", raster: { precision: 0.01 } };
  const first = await tile(options);
  const archive = await openRasterArchive(first.output);
  const across = await Promise.all([0.2, 0.7, 0.995, 1, 1.005, 1.9, 2.1].map((x) => archive.at([x, 0.5])));
  expect(across.map((value) => value && +value.toFixed(2))).toEqual([3.5, 1.5, 1.5, 2.5, 2.5, 2.5, null]);
  expect(first.summary.sources.map(({ layer }) => layer)).toEqual(["m", "m", "m", "m"]);

  expect((await tile(options)).jobs.run).toBe(0);
  writeFiles(root, { "data/m/far.tif": geoTiff(64, 64, [100, 0, 101, 1], (column) => 3 - column / 64) });
  const edited = await tile(options);
  expect(edited.jobs.cached).toBeGreaterThan(0);
  await tile({ ...options, output: "cold.pmtiles", cache: false, workers: 2 });
  expect(readFileSync(edited.output).equals(readFileSync(join(root, "cold.pmtiles")))).toBe(true);
});

test("beside features, each raster has an archive of its own, from shards too", async () => {
  const root = scratchFolder({
    "data/towns.csv": TOWNS,
    "data/towns.tif": flat([0, 0, 4, 4], 1.5),
    "data/z.tif": RASTERS["cog-jpeg.tif"],
    "data/logo.png": RASTERS["scan.png"],
  });
  const options = { root, cache: false, maxZoom: 6, crs: "EPSG:4326" };
  const { summary, rasters } = await tile({ ...options, output: "one/map.pmtiles" });
  expect(summary.layers.map(({ name }) => name)).toEqual(["towns"]);
  expect(summary.rasters.map(({ name, kind, maxZoom }) => [name, kind, maxZoom])).toEqual([
    ["z", "picture", 2],
    ["towns.tif", "measurement", 4],
  ]);
  expect(rasters).toEqual(summary.rasters.map(({ path }) => join(root, "one", path)));
  expect(await (await openRasterArchive(rasters[1])).at([1, 1])).toBeCloseTo(1.5, 4);

  for (const index of [1, 2]) await tile({ ...options, output: `${index}.shard`, shard: { index, count: 2 } });
  expect((await mergeTiles({ root, shards: ["2.shard", "1.shard"], output: "two/map.pmtiles" })).summary).toEqual(
    summary,
  );
  for (const { path } of summary.rasters)
    expect(readFileSync(join(root, "two", path))).toEqual(readFileSync(join(root, "one", path)));
});

test("a raster at a URL is fetched and tiled, whatever it is called", async () => {
  const { origin } = await serving(() => flat([0, 0, 4, 4], 1.5));
  for (const input of [`${origin}/heights.tif`, `${origin}/heights?id=3`])
    expect((await tiledRaster({}, { input })).summary.rasters[0].name).toBe("heights");
  await expect(tiledRaster({}, { input: `${origin}/a.tif`, raster: { inPlace: true } })).rejects.toThrow(
    /does not send ranges/,
  );
});

test("the command writes a folder of WebP, and what reads only features says so", async () => {
  const cwd = scratchFolder({ "a.tif": flat([0, 0, 4, 4], 1.5), "b.csv": TOWNS });
  const said = async (line) => (await runCommand(line.split(" "), { cwd })).stderr;
  for (let turn = 0; turn < 2; turn++)
    expect(await said("tile a.tif -e tiles -z1")).toMatch(/1 raster in 2 tiles[^]*values from 1.5 to 1.5/);
  expect(readdirSync(join(cwd, "tiles/0/0"))).toEqual(["0.webp"]);
  expect(await said("decode tiles")).toContain("holds WEBP tiles");
  expect(await said("stats a.tif")).toContain("a.tif: This is a raster");
  expect(await said("tile a.tif b.csv -l both -o a.pmtiles")).toContain("Put them in two layers");
  expect(await said("tile a.tif --bands red -o a.pmtiles")).toContain('--bands takes N[,N,N], not "red"');
});

test("a wild value gives way to the rest, with a notice", async () => {
  const map = await tiledRaster({
    "a.tif": geoTiff(64, 64, [0, 0, 64, 64], (column, row) => (column + row ? column / 64 : -1e20)),
  });
  expect(await map.at([10.5, 5])).toBeCloseTo(10 / 64, 2);
  expect(map.summary.notices).toEqual([expect.stringMatching(/cut off at .*raster.noData/)]);
});

test("large codes are classes too, and are counted exactly", async () => {
  const map = await tiledRaster({
    "a.tif": geoTiff(300, 300, [0, 0, 60, 60], (column) => [110_000, 120_000, 210_000][column % 3]),
  });
  const [{ kind, bands }] = map.summary.rasters;
  expect([kind, bands[0].commonest.map(({ count }) => count)]).toEqual(["classes", [30_000, 30_000, 30_000]]);
  expect(new Set(await map.all(0, 0, 0))).toEqual(new Set([110_000, 120_000, 210_000]));
});

test("a picture is stretched by the data that it has, however little, and a file with none changes nothing", async () => {
  const files = {
    "m/a.tif": geoTiff(100, 2000, [0, 0, 5, 60], (column, row) => (row < 60 ? 5000 + column : NaN)),
    "m/b.tif": flat([5, 0, 9, 60], NaN),
  };
  const map = await tiledRaster(files, { input: "m", raster: { kind: "picture" }, maxZoom: 3 });
  expect((await map.at([2.5, 59.2]))[0]).toBeCloseTo(128, -1.3);
});

test("GDAL's .aux.xml says what is no data, and scales values", async () => {
  const band =
    '<PAMRasterBand band="1"><NoDataValue>-9.999E+03</NoDataValue><Offset>200</Offset><Scale>0.5</Scale></PAMRasterBand>';
  const files = {
    "a.tif": geoTiff(2, 1, [0, 0, 20, 10], (column) => [-9999, 7][column]),
    "a.tif.aux.xml": `<PAMDataset>${band}</PAMDataset>`,
  };
  const map = await tiledRaster(files);
  expect([await map.at([5, 5]), await map.at([15, 5])]).toEqual([null, expect.closeTo(203.5, 3)]);
});

test("bounds reach round the antimeridian, and an empty raster gets a notice", async () => {
  for (const bounds of [
    [0, -80, 360, 80],
    [175, 0, 185, 5],
  ]) {
    const { header } = await tiledRaster({ "a.tif": flat(bounds, 1.5) }, { maxZoom: 0 });
    expect([header.minLon, header.maxLon]).toEqual([-180, 180]);
  }
  const { summary } = await tiledRaster({ "a.tif": flat([0, 0, 1, 1], 1.5) }, { clip: [5, 5, 6, 6] });
  expect(summary.notices).toEqual([expect.stringContaining('None of the raster "a" is on the map')]);
});

test("a found raster gives way to a layer or a table of its name", async () => {
  const image = flat([0, 0, 5, 5], 1.5);
  const towns = { type: "GeometryCollection", geometries: [{ type: "Point", coordinates: [1, 1] }] };
  const root = scratchFolder({
    "data/both.topojson": JSON.stringify({ type: "Topology", arcs: [], objects: { elms: towns, oaks: towns } }),
    ...Object.fromEntries(["data/elms.tif", "data/heat.tif", "data/towns.tif", "b.tif"].map((path) => [path, image])),
    "a.csv": TOWNS,
  });
  const layers = { towns: { source: "a.csv" }, heat: { source: "b.tif" } };
  const { summary, rasters } = await tile({ root, layers, output: "out.pmtiles", cache: false, maxZoom: 2 });
  expect(summary.layers.map(({ name }) => name)).toEqual(["towns", "elms", "oaks"]);
  expect(summary.rasters.map(({ name }) => name)).toEqual(["heat", "data/elms.tif", "data/heat.tif", "data/towns.tif"]);
  expect(new Set(rasters).size).toBe(4);
});
