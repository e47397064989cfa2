import { expect, test } from "vitest";
import { startServer } from "../support/process.js";
import { geoTiff, PROBES, RASTERS } from "../support/rasters.js";
import { COMMAND, feature, seeded, writeFiles } from "../support/scratch.js";
import { openPage } from "../support/browser.js";
import {
  backgrounds,
  box,
  clickAt,
  colorAt,
  expectAccessible,
  expectSoon,
  onMap,
  pixelOf,
  settled,
  useMaps,
} from "./maps.js";
import { tile } from "tilestage";

const maps = useMaps();
const channels = (color) => color.match(/\d+/g).map(Number);

async function withRaster(name, bytes, options, layers = {}) {
  writeFiles(maps.folder, { [`${name}.tif`]: bytes });
  const all = { [name]: { source: `${name}.tif`, ...options }, ...layers };
  await tile({
    root: maps.folder,
    layers: all,
    output: `${name}.pmtiles`,
    summary: `${name}.json`,
    basemap: false,
    cache: false,
  });
  return `archive="${name}.pmtiles" summary="${name}.json"`;
}

const HEIGHTS = geoTiff(40, 40, [0, 0, 10, 10], (column, row) => (row < 10 ? NaN : 10 * column + 0.25));

test("values take the legend's colours under the features, are read at the pointer, and fade", async () => {
  writeFiles(maps.folder, { "dot.geojson": feature("Point", [8, 2], { name: "Peak" }) });
  const style = { breaks: [100, 300], colors: ["#ff0000", "#00ff00", "#0000ff"], units: { value: "m" } };
  const attributes = await withRaster("heights", HEIGHTS, style, { dot: { source: "dot.geojson", color: "#000000" } });
  const { page, faults } = await maps.open(`${attributes} hash`);
  const ground = await colorAt(page, [5, -0.2]);
  const found = [];
  for (const place of [
    [1, 5],
    [5, 5],
    [9, 5],
    [5, 7.55],
    [5, 7.45],
    [8, 2],
  ])
    found.push(await colorAt(page, place));
  expect(found.slice(0, 5)).toEqual(["rgb(255, 0, 0)", "rgb(0, 255, 0)", "rgb(0, 0, 255)", ground, "rgb(0, 255, 0)"]);
  expect(Math.max(...channels(found[5]))).toBeLessThan(60);
  expect(await backgrounds(page.locator(".bar i"))).toEqual(found.slice(0, 3));

  await page.mouse.move(...(await pixelOf(page, [5.1, 5])));
  await expectSoon(() => page.locator(".tooltip").textContent()).toBe("Heights: 200.25 m");
  await clickAt(page, [1.1, 5]);
  expect(await page.getByRole("dialog").locator("dd").textContent()).toBe("40.25 m");
  await expectAccessible(page);

  await page.getByRole("slider", { name: "Opacity of Heights" }).fill("50");
  await expectSoon(() => page.url()).toContain("opacity=heights:0.5");
  await page.reload();
  expect(channels(await colorAt(page, [9, 5]))[0]).toBeCloseTo(channels(ground)[0] / 2, -1);
  await page.getByRole("checkbox", { name: "Heights" }).uncheck();
  expect(await colorAt(page, [9, 5])).toBe(ground);
  expect(faults).toEqual([]);
});

test("classes have their own colours and names, and nothing between them", async () => {
  const cover = geoTiff(8, 8, [0, 0, 8, 8], (column) => [1, 9, 5, 1][column >> 1]);
  const style = {
    colors: { 1: "#ff0000", 5: "#00ff00", 9: "#0000ff" },
    valueNames: { value: { 1: "Town", 5: "Wood", 9: "Lake" } },
  };
  const { page } = await maps.show(await withRaster("cover", cover, style));
  expect(await page.locator(".legend li").allTextContents()).toEqual(["Town", "Wood", "Lake"]);
  const seen = new Set();
  for (let x = 1.5; x < 2.5; x += 0.1) seen.add(await colorAt(page, [x, 4]));
  expect([...seen]).toEqual(["rgb(255, 0, 0)", "rgb(0, 0, 255)"]);
});

test("heights are shaded, and lift the map in 3D", async () => {
  const ridge = geoTiff(40, 40, [0, 0, 0.1, 0.1], (column) => 3000 - 100 * Math.abs(column - 20));
  const { page, faults } = await maps.show(await withRaster("ridge", ridge, { relief: "terrain", colorBy: false }));
  const [west, east] = [await colorAt(page, [0.025, 0.05]), await colorAt(page, [0.075, 0.05])];
  expect(channels(west)[0]).toBeGreaterThan(channels(east)[0] + 5);
  // Nothing is shaded past the raster's edge, or along it.
  expect(await colorAt(page, [0.075, -0.0004])).toBe(await colorAt(page, [0.075, -0.002]));
  expect(channels(await colorAt(page, [0.075, 0.002]))[0]).toBeCloseTo(channels(east)[0], -1);
  await page.getByRole("button", { name: "3D" }).click();
  await expectSoon(() => onMap(page, (map) => map.queryTerrainElevation([0.02625, 0.05]))).toBeCloseTo(2000, -2);
  expect(faults).toEqual([]);
});

test.each(["cog.tif", "cog-jpeg.tif"])("%s is drawn in place, by ranges", async (name) => {
  // Padded, since a file that is smaller than the first request is fetched whole.
  writeFiles(maps.folder, { [name]: Buffer.concat([RASTERS[name], Buffer.alloc(1 << 17)]) });
  maps.host.requests.length = 0;
  const { page, faults } = await maps.show(
    await withRaster("remote", "", { source: maps.host.url + name, raster: { inPlace: true } }),
  );
  const ground = await colorAt(page, [-0.1, 3]);
  for (const [x, y, right] of PROBES[name].slice(2, 5)) {
    const color = await colorAt(page, [x, y]);
    if (right === null) expect(color).toBe(ground);
    else if (Array.isArray(right)) expect(channels(color)).toEqual(right.map((level) => expect.closeTo(level, -1)));
    else {
      await clickAt(page, [x, y]);
      await expectSoon(() => page.getByRole("dialog").locator("dd").textContent()).toBe(String(right));
      await page.getByRole("button", { name: "Close" }).click();
    }
  }
  expect(maps.host.requests.filter(({ path, range }) => path === name && !range)).toEqual([]);
  expect(faults).toEqual([]);
});

test.each([["served.pmtiles"], ["served.mbtiles"], ["served.tif", "dots.csv"]])("serve shows %s", async (...inputs) => {
  writeFiles(maps.folder, { "served.tif": HEIGHTS, "dots.csv": "lon,lat\n1,1\n" });
  if (inputs.length === 1) await tile({ root: maps.folder, input: "served.tif", output: inputs[0], cache: false });
  const { url } = await startServer([COMMAND, "serve", "--port", "0", ...inputs], maps.folder);
  const { page, faults } = await openPage();
  await page.goto(url);
  const color = await colorAt(page, [9.8, 5]);
  expect((await backgrounds(page.locator(".bar i"))).at(-1)).toBe(color);
  await clickAt(page, [5.1, 5]);
  expect(await page.getByRole("dialog").locator("dd").textContent()).toBe("200.25");
  expect(faults).toEqual([]);
});

test.each([true, false])(
  "hexagons have a legend and popups, and give way to the features (summary: %s)",
  async (hasSummary) => {
    const random = seeded(2);
    const ponds = Array.from({ length: 400 }, () => [4 * random(), 4 * random()]).map(([x, y]) =>
      box(x, y, x + 0.05, y + 0.05, {}),
    );
    const attributes = await maps.tile(
      "ponds",
      { ponds: [box(1.9, 1.9, 2.1, 2.1, {}), ...ponds] },
      { maxZoom: 8, layers: { ponds: { hexagons: { maxZoom: 6 } } } },
    );
    const { page, faults } = await maps.show(`${hasSummary ? attributes : 'archive="ponds.pmtiles"'} view="5/2/2"`);
    const drawn = async () => (
      await settled(page),
      onMap(page, (map) => [...new Set(map.queryRenderedFeatures().flatMap(({ sourceLayer }) => sourceLayer ?? []))])
    );
    const card = page.locator(".layer:visible");
    expect(await drawn()).toEqual(["ponds_h3_5"]);
    expect(await card.textContent()).toMatch(/Ponds.*Hexagons of about 250 km².*Share covered.*%/);
    await clickAt(page, [2, 2]);
    expect(await page.getByRole("dialog").textContent()).toMatch(/Share covered[\d.]+%.*Features\d/);

    await page.getByRole("checkbox", { name: "Ponds" }).uncheck();
    await onMap(page, (map) => void map.jumpTo({ zoom: 7.2 }));
    expect(await drawn()).toEqual([]);
    await page.getByRole("checkbox", { name: "Ponds" }).check();
    expect(await drawn()).toEqual(["ponds"]);
    expect(await card.textContent()).not.toContain("Hexagons");
    expect(faults).toEqual([]);
  },
);
