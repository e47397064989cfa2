import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { drawnFeatures, openPage } from "../support/browser.js";
import { writeFiles } from "../support/scratch.js";
import { startHost } from "../support/static-host.js";
import { box, colorAt, drawnNames, expectSoon, MOUNTS, onMap, pixelOf, REGION, sharpen, useMaps } from "./maps.js";

const maps = useMaps();
const message = (page) => page.getByRole("alert").getByRole("heading").textContent();
let region;

beforeAll(async () => {
  // Large enough that the first range does not hold it all.
  region = await maps.tile("region", REGION, { maxZoom: 8, compression: "none" });
});

test("importing the viewer where there is no DOM does nothing", () => {
  expect(createRequire(import.meta.url)("tilestage/map")).toHaveProperty("TilestageMap");
});

describe("hosts", () => {
  test.for([
    ["ranges", 0],
    ["whole", 0],
    ["gzip", 1],
  ])("a host of the kind %s draws and searches, with %i whole download", async ([kind, downloads]) => {
    const host = await startHost(maps.folder, { kind, mounts: MOUNTS });
    onTestFinished(host.close);
    const { page } = await maps.open(`${region.replace(".pmtiles", ".pmtiles?token=a%2Fb")} basemap="none"`, { host });
    expect(await drawnNames(page, "districts")).toHaveLength(12);
    await page.getByRole("combobox", { name: "Search by name" }).fill("zur");
    await page.getByRole("option", { name: /Zürich/ }).click();
    await page.getByRole("heading", { name: "Zürich" }).waitFor();

    const reads = host.requests.filter(({ path }) => path === "region.pmtiles");
    expect(new Set(reads.map(({ query }) => query))).toEqual(new Set(["?token=a%2Fb"]));
    expect(reads.filter(({ range }) => !range)).toHaveLength(downloads);
    if (kind === "whole") expect(reads).toHaveLength(1);
    if (kind === "ranges") expect(reads.length).toBeGreaterThan(4);
  });

  test("a lost connection does not give up ranges, and is reported if it lasts", async () => {
    const { page } = await maps.show(`${region} basemap="none"`);
    maps.host.requests.length = 0;
    await page.route("**/region.pmtiles", (route) => route.abort());
    await onMap(page, (map) => void map.jumpTo({ zoom: 7, center: [4, 4] }));
    await page.getByText("Part of the map could not be loaded").waitFor();
    await page.unroute("**/region.pmtiles");
    await page.route("**/region.pmtiles", (route) => route.abort(), { times: 1 });
    await onMap(page, (map) => void map.jumpTo({ zoom: 8, center: [-4, -4] }));
    expect(await drawnNames(page, "towns")).toEqual(["São Tomé"]);
    expect(maps.host.requests.filter(({ range }) => !range)).toEqual([]);
  });
});

describe("it says why it cannot draw", () => {
  test("for a missing, wrong or empty archive", async () => {
    writeFiles(maps.folder, { "page.pmtiles": "<!doctype html>Sign in", "empty.json": { version: 1, layers: [] } });
    const { page } = await maps.show(`archive="gone.pmtiles?token=secret" basemap="none"`);
    expect(await message(page)).toBe("gone.pmtiles was not found.");
    expect(JSON.stringify(await page.evaluate(() => events))).toMatch(/^(?!.*secret).*"error".*was not found/);

    const map = page.locator("tilestage-map");
    await map.evaluate((element) => (element.archive = "page.pmtiles"));
    await expectSoon(() => message(page)).toBe("page.pmtiles is not a PMTiles archive that can be read.");
    await map.evaluate((element) => (element.summary = "empty.json"));
    await page.getByText(/Add .* to the data\/ folder/).waitFor();
    await map.evaluate((element) => void Object.assign(element, { archive: "region.pmtiles", summary: "gone.json" }));
    expect(await drawnNames(page, "districts")).toHaveLength(12);
  });

  test("a preview's reason for a failure is shown, as text", async () => {
    const reason = 'data/é.csv: The columns are "<b>a</b>".';
    const headers = { "tilestage-problem": encodeURIComponent(reason) };
    const before = (page) => page.route("**/region.pmtiles", (route) => route.fulfill({ status: 500, headers }));
    const { page } = await maps.show(region, { before });
    expect(await page.getByRole("alert").locator("p").textContent()).toBe(reason);
  });

  test("without WebGL", async () => {
    const before = (page) =>
      page.addInitScript(() => {
        const { getContext } = HTMLCanvasElement.prototype;
        HTMLCanvasElement.prototype.getContext = function (type, options) {
          return type.startsWith("webgl") ? null : getContext.call(this, type, options);
        };
      });
    const { page } = await maps.open(region, { before });
    expect(await message(page)).toContain("needs WebGL");
  });

  test("when the worker was not published", async () => {
    const before = (page) =>
      page.context().route("**/maplibre-gl-worker.js", (route) => route.fulfill({ status: 404 }));
    const { page } = await maps.open(`${region} basemap="none"`, { before });
    expect(await page.getByRole("alert").textContent()).toMatch(/worker/i);
  });

  test("from disk", async () => {
    const { page } = await openPage();
    const module = readFileSync(join(MOUNTS["lib/"], "tilestage-map.js"), "utf8");
    await page.goto(pathToFileURL(join(maps.folder, maps.write(`<tilestage-map ${region}></tilestage-map>`))).href);
    await page.addScriptTag({ type: "module", content: module });
    expect(await message(page)).toBe("This map cannot be opened from disk.");
  });
});

describe("the element", () => {
  test("draws, colours and lights an archive that has no summary and no ids", async () => {
    await maps.tile("bare", REGION, { generateIds: false });
    for (const summary of ["", `summary="bare.json"`]) {
      const { page, faults } = await maps.show(`archive="bare.pmtiles" ${summary} basemap="none"`);
      expect(new Set((await drawnFeatures(page)).map(({ layer }) => layer))).toEqual(new Set(Object.keys(REGION)));
      expect(await page.locator(".key > p").textContent()).toBe("Rate");
      await sharpen(page);
      const unlit = await colorAt(page, [2, 1]);
      const [x, y] = await pixelOf(page, [1, 1]);
      await expectSoon(() => page.mouse.move(x, y).then(() => colorAt(page, [2, 1]))).not.toBe(unlit);
      expect(faults).toEqual([]);
    }
  });

  test("takes its summary as JSON in the attribute, as a page rendered on a server gives it", async () => {
    const summary = { ...JSON.parse(readFileSync(join(maps.folder, "region.json"))), title: "From the server" };
    const json = JSON.stringify(summary).replace(/[&"]/g, (character) => `&#${character.charCodeAt(0)};`);
    const { page, faults } = await maps.show(`archive="region.pmtiles" summary="${json}" basemap="none"`);
    await page.getByRole("heading", { name: "From the server" }).waitFor();
    expect(faults).toEqual([]);
  });

  test("starts where there is data: at the first zoom, and across the antimeridian", async () => {
    await maps.tile("deep", REGION, { minZoom: 6 });
    const { page } = await maps.show(`archive="deep.pmtiles" basemap="none"`);
    expect(await drawnNames(page, "districts")).not.toEqual([]);
    await page.getByRole("button", { name: "Zoom out" }).click();
    await page.getByText("Zoom in to see this layer.").first().waitFor();

    const islands = [box(176, -18, 179, -16, { name: "West" }), box(-179, -18, -177, -16, { name: "East" })];
    const pacific = await maps.show(`${await maps.tile("pacific", { islands })} basemap="none"`);
    expect(await drawnNames(pacific.page, "islands")).toEqual(["East", "West"]);
    expect(await onMap(pacific.page, (map) => map.getZoom())).toBeGreaterThan(4);
  });

  test("several share a page; each can move, change its view, and go without a trace", async () => {
    const { page, faults } = await openPage();
    const summary = { ...JSON.parse(readFileSync(join(maps.folder, "region.json"))), searchUrl: "region.search" };
    const html = `<tilestage-map id="a" style="height: 300px" ${region} basemap="none"></tilestage-map>
      <tilestage-map id="b" style="height: 300px" view="3,3,5,5" basemap="none"></tilestage-map>
      <script>Object.assign(b, { archive: "region.pmtiles", summary: ${JSON.stringify(summary)} })</script>`;
    await page.goto(maps.host.url + maps.write(html));
    await page.waitForFunction(() => events.length === 2);
    expect(await page.getByRole("search").count()).toBe(2);
    const towns = async (id) =>
      (await drawnFeatures(page, id)).filter(({ layer }) => layer === "towns").map(({ properties }) => properties.name);
    expect(await towns("#b")).toEqual(["Zürich"]);
    await page.evaluate(() => (b.view = "7/-4/-4"));
    await expectSoon(() => towns("#b")).toEqual(["São Tomé"]);
    expect(await towns("#a")).toHaveLength(2);

    const after = await page.evaluate(async () => {
      const [first, { map }] = [a, a];
      const removed = map.once("remove");
      document.body.append(first);
      await new Promise(requestAnimationFrame);
      const survivesMove = first.map === map;
      (window.detached = first).remove();
      await removed;
      return { survivesMove, map: first.map, canvases: first.shadowRoot.querySelectorAll("canvas").length };
    });
    expect(after).toEqual({ survivesMove: true, map: undefined, canvases: 0 });
    await page.evaluate(() => document.body.prepend(detached));
    expect(await towns("#a")).toHaveLength(2);
    expect(page.url()).not.toContain("#");
    expect(faults).toEqual([]);
  });
});

describe("basemaps", () => {
  const SAHARA = [2, 26];
  const ATLANTIC = [-20, -10];
  const wide = () => `${region} view="2.5/5/-10"`;
  const layerIds = (page) => onMap(page, (map) => map.getLayersOrder());
  const mockStyle = (color) => ({
    version: 8,
    glyphs: "fonts/{fontstack}/{range}.pbf",
    sources: {
      streets: {
        type: "vector",
        url: `pmtiles://${maps.host.url}region.pmtiles`,
        attribution: `<a href="https://example.org/">© Mock</a>`,
      },
    },
    layers: [
      { id: "ground", type: "background", paint: { "background-color": color } },
      { id: "names", type: "symbol", source: "streets", "source-layer": "towns", layout: { "icon-image": "" } },
      { id: "streets", type: "line", source: "streets", "source-layer": "roads" },
    ],
  });

  test("the built-in one shows land and sea, and follows the page's theme", async () => {
    const { page, faults } = await maps.show(wide());
    expect([await colorAt(page, SAHARA), await colorAt(page, ATLANTIC)]).toEqual([
      "rgb(250, 250, 248)",
      "rgb(226, 232, 236)",
    ]);
    expect(await page.locator(".credits").textContent()).toBe("Natural Earth");
    await page.emulateMedia({ colorScheme: "dark" });
    await expectSoon(() => colorAt(page, SAHARA)).toBe("rgb(37, 42, 48)");
    await page.evaluate(() => (document.body.style.color = "black"));
    await expectSoon(() => colorAt(page, SAHARA)).toBe("rgb(250, 250, 248)");
    expect(faults).toEqual([]);
  });

  test("the OpenFreeMap preset has a style for each theme, whose labels go above the data", async () => {
    const before = (page) =>
      page.route("https://tiles.openfreemap.org/styles/*", (route) =>
        route.fulfill({
          json: mockStyle(route.request().url().endsWith("/dark") ? "navy" : "yellow"),
          headers: { "access-control-allow-origin": "*" },
        }),
      );
    const { page, faults } = await maps.show(`${wide()} basemap="openfreemap"`, { before });
    await expectSoon(() => colorAt(page, SAHARA)).toBe("rgb(255, 255, 0)");
    const ids = await layerIds(page);
    expect([ids[0], ids[1], ids.at(-1)]).toEqual(["ground", "streets", "names"]);
    await page.getByRole("link", { name: "© Mock" }).waitFor();
    await page.emulateMedia({ colorScheme: "dark" });
    await expectSoon(() => colorAt(page, SAHARA)).toBe("rgb(0, 0, 128)");
    expect(await drawnNames(page, "districts")).toHaveLength(12);
    expect(faults).toEqual([]);
  });

  test("an XYZ raster and a PMTiles archive draw under the data", async () => {
    const before = async (page) => {
      const red = await page.evaluate(() => {
        const canvas = Object.assign(document.createElement("canvas"), { width: 1, height: 1 });
        Object.assign(canvas.getContext("2d"), { fillStyle: "red" }).fillRect(0, 0, 1, 1);
        return canvas.toDataURL().split(",")[1];
      });
      await page.route("**/xyz/*/*/*.png", (route) => route.fulfill({ body: Buffer.from(red, "base64") }));
    };
    await maps.tile(
      "ground",
      { earth: [box(-10, 10, 10, 30, {})], water: [box(-30, -20, -10, 0, {})] },
      { maxZoom: 3 },
    );
    const { page } = await maps.show(`${wide()} basemap="xyz/{z}/{x}/{y}.png"`, { before });
    await expectSoon(() => colorAt(page, SAHARA)).toBe("rgb(255, 0, 0)");
    await page.locator("tilestage-map").evaluate((element) => (element.basemap = "ground.pmtiles"));
    await expectSoon(() => colorAt(page, ATLANTIC)).toBe("rgb(226, 232, 236)");
    expect(await colorAt(page, SAHARA)).toBe("rgb(250, 250, 248)");
    expect(await layerIds(page)).toContain("basemap/water/fill");
  });

  test("the built-in basemap takes over when OpenFreeMap gives a style and no tiles", async () => {
    const sources = { streets: { type: "vector", tiles: ["https://tiles.openfreemap.org/{z}/{x}/{y}.pbf"] } };
    const json = {
      version: 8,
      sources,
      layers: [{ id: "roads", type: "line", source: "streets", "source-layer": "roads" }],
    };
    const headers = { "access-control-allow-origin": "*" };
    const before = (page) =>
      page.route("https://tiles.openfreemap.org/**", (route) =>
        route.fulfill(route.request().url().includes("styles") ? { json, headers } : { status: 503, headers }),
      );
    const { page } = await maps.show(`${region} basemap="openfreemap"`, { before });
    await expectSoon(() => layerIds(page)).toContain("basemap/land");
  });

  test.for(["gone.json", "invalid.json", "down/{z}/{x}/{y}.png", "hangs.json"])(
    "the data draws although %s fails",
    async (basemap) => {
      writeFiles(maps.folder, {
        "invalid.json": { version: 8, sources: {}, layers: [{ id: "a", type: "nonsense" }] },
        // The built-in basemap takes over, and a whole Earth is slow to draw.
        "sea.json": { version: 1, unit: 1, land: [], lakes: [], countries: [], states: [] },
      });
      const before = (page) =>
        page.route(/hangs|down/, (route) => route.request().url().includes("down") && route.abort());
      const { page } = await maps.show(`${region} basemap="${basemap}" natural-earth="sea.json"`, { before });
      if (basemap !== "hangs.json") await page.getByText("The basemap could not be loaded.").waitFor();
      await page.getByRole("checkbox", { name: "Towns" }).uncheck();
      expect(await drawnNames(page, "districts")).toHaveLength(12);
      expect(await drawnNames(page, "towns")).toEqual([]);
    },
  );
});
