import { join } from "node:path";
import { tile } from "tilestage";
import { expect, test } from "vitest";
import { openRasterArchive, PROBES, RASTERS } from "../../support/rasters.js";
import { scratchFolder, seeded, sharedFolder, writeFiles } from "../../support/scratch.js";

const root = sharedFolder();
writeFiles(root, RASTERS);
const tileFile = (input, options) => tile({ root, input, output: "out.pmtiles", cache: false, ...options });

test.each(Object.keys(PROBES))("%s has what GDAL reads, where PROJ puts it", async (name) => {
  const [[west], , [east]] = PROBES[name];
  const pixelDegrees = Math.min(Math.abs(east - west), 360 - Math.abs(east - west)) / 16;
  // A tile's pixel is then well within the source's, so that half a pixel's error would show.
  const zoom = Math.max(0, Math.ceil(Math.log2((6 * 360) / 512 / pixelDegrees)));
  const { output } = await tileFile(name, { minZoom: zoom, maxZoom: zoom });
  const archive = await openRasterArchive(output);
  for (const [longitude, latitude, right] of PROBES[name].filter(([, latitude]) => latitude < 85)) {
    const found = await archive.at([longitude, latitude]);
    if (right === null) expect(found).toBe(null);
    else if (Array.isArray(right)) expect(found).toEqual(right.map((level) => expect.closeTo(level, -1.2)));
    else expect(found).toBeCloseTo(right, name === "float.tif" ? 3 : 4);
  }
});

test("a palette gives classes their colours, and the summary counts them exactly", async () => {
  const [{ kind, colors, bands }] = (await tileFile("palette.tif")).summary.rasters;
  expect([kind, colors]).toEqual(["classes", { 1: "#0000ff", 5: "#008000", 9: "#ffc800" }]);
  expect(bands[0]).toMatchObject({ min: 1, max: 9, count: 40 * 36 - 64, nulls: 64, exact: true });
  const { output } = await tileFile("palette.tif", { raster: { kind: "picture" } });
  expect((await openRasterArchive(output)).metadata.raster.kind).toBe("picture");
});

test("`bands` chooses among bands, and `range` stretches a picture", async () => {
  const [place] = PROBES["planar.tif"];
  const at = async (name, raster) =>
    (await openRasterArchive((await tileFile(name, { raster, maxZoom: 14 })).output)).at(place);
  expect(await at("planar.tif", { bands: [2] })).toBe(33);
  expect(await at("planar.tif", { bands: [3, 2, 1] })).toEqual(
    [199, 33, 42].map((level) => expect.closeTo(level, -1.2)),
  );
  expect(await at("twelve-bits.tif", { kind: "picture", range: [0, 240] })).toEqual(
    Array(3).fill(expect.closeTo(128, -1.5)),
  );
  await expect(at("planar.tif", { bands: [4] })).rejects.toThrow("planar.tif: This raster's bands are 1 to 3.");
});

test("a picture needs a world file or `bounds`", async () => {
  const options = { root: scratchFolder({ "data/scan.png": RASTERS["scan.png"] }) };
  await expect(tileFile("data/scan.png", options)).rejects.toThrow(/scan.png: .*no georeferencing.*raster.bounds/);
  expect((await tileFile(undefined, options)).summary.rasters).toBeUndefined();
  const { summary } = await tileFile(undefined, { ...options, layers: { scan: { raster: { bounds: [1, 2, 5, 6] } } } });
  expect(summary.rasters[0].bounds).toEqual([1, 2, 5, 6]);
});

test.each([
  ["a.tif", RASTERS["world-file.tif"], {}, /a.tif: This image has no georeferencing/],
  ["a.tif", RASTERS["plain.tif"].subarray(0, -20), {}, /a.tif: This TIFF is cut short/],
  ["a.tif", RASTERS["plain.tif"].subarray(0, 30), {}, /a.tif: This TIFF is cut short/],
  [
    "a.tif",
    RASTERS["plain.tif"],
    { raster: { pixelLimit: 1000 } },
    /1,440 pixels, past the limit of 1,000.*pixelLimit/,
  ],
  ["a.tif", RASTERS["plain.tif"], { maxZoom: 24 }, /would make about [\d,]+ tiles. Zoom 11 shows all/],
  ["a.tif", RASTERS["plain.tif"], { crs: "EPSG:4326" }, /not degrees/],
  ["a.tif", RASTERS["plain.tif"], { projection: "antarctic" }, /outside the map/],
  ["a.tif", "version https://git-lfs.github.com/spec/v1\n", {}, /Git LFS/],
  ["a.jpg", RASTERS["photo.jpg"].subarray(0, -50), {}, /JPEG is cut short/],
])("%s is refused, and in `data` stops nothing: %#", async (name, bytes, options, message) => {
  const own = scratchFolder({ [`data/${name}`]: bytes, "data/a.jgw": "1\n0\n0\n-1\n0\n0\n" });
  await expect(tileFile(`data/${name}`, { root: own, ...options })).rejects.toThrow(message);
  if (options.crs) return;
  const { summary } = await tileFile(undefined, { root: own, ...options });
  expect([summary.rasters, summary.notices]).toEqual([undefined, [expect.stringContaining("was not used")]]);
});

test("damage anywhere in a file gives tiles or a clear error", async () => {
  const random = seeded(7);
  const errors = [];
  const names = ["big-endian.tif", "float.tif", "jpeg-mask.tif", "bigtiff.tif", "lerc.tif", "webp.tif", "albers.tif"];
  for (let round = 0; round < 140; round++) {
    const bytes = Buffer.from(RASTERS[names[round % names.length]]);
    for (let left = 2; left > 0; left--) bytes[Math.floor(random() ** 2 * bytes.length)] = 256 * random();
    writeFiles(root, { "damaged.tif": bytes });
    const outcome = await tileFile(join(root, "damaged.tif"), { minZoom: 10, raster: { pixelLimit: 1e5 } }).catch(
      (error) => error,
    );
    if (outcome instanceof Error) errors.push(`${outcome.name} ${outcome.message}`);
  }
  expect(errors.length).toBeGreaterThan(20);
  expect(errors.filter((error) => !error.startsWith("TilestageError damaged.tif"))).toEqual([]);
});
