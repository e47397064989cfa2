// What the viewer's tests share: small archives, a host, and ways to look at a map.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { tile } from "tilestage";
import { afterAll, beforeAll, expect } from "vitest";
import { openLastingPage, openPage } from "../support/browser.js";
import { collection, feature, writeFiles } from "../support/scratch.js";
import { startHost } from "../support/static-host.js";

export const MOUNTS = { "lib/": fileURLToPath(new URL("../../lib/standalone", import.meta.url)) };

export const box = (west, south, east, north, properties) => {
  const ring = [west, south, east, south, east, north, west, north, west, south];
  return feature("Polygon", [[0, 2, 4, 6, 8].map((at) => ring.slice(at, at + 2))], properties);
};

/** Twelve districts, 4 by 3 and 4° wide, around 0° 0°. The sixth lies across both axes, and so in four tiles. */
export const districts = Array.from({ length: 12 }, (_, index) => {
  const [x, y] = [(index % 4) * 4 - 6, Math.floor(index / 4) * 4 - 6];
  const rate = index === 11 ? null : index * 2 + 1.5;
  return box(x, y, x + 4, y + 4, { id: index + 1, name: `District ${index + 1}`, rate, zone: "abc"[index % 3] });
});

export const REGION = {
  districts,
  towns: [
    feature("Point", [4, 4], { name: "Zürich", people: 400_000, web: "https://example.org/zurich" }),
    feature("Point", [-4, -4], { name: "São Tomé", people: 70_000 }),
  ],
  roads: [
    feature(
      "LineString",
      [
        [3, 4],
        [9, 4],
      ],
      { name: "North road" },
    ),
  ],
};

const element = (attributes) => `<tilestage-map ${attributes}></tilestage-map>`;

/** Undoes what a test may have done to the shared page. */
async function reset(page) {
  await page.evaluate(() => {
    document.querySelector("main").replaceChildren();
    document.body.removeAttribute("style");
    history.replaceState(null, "", location.pathname);
    events.length = 0;
  });
  await page.unrouteAll({ behavior: "ignoreErrors" });
  await page.emulateMedia({ colorScheme: "light" });
  await page.mouse.move(0, 0);
}

/** Starts a host for one test file. */
export function useMaps() {
  const maps = { folder: mkdtempSync(join(tmpdir(), "tilestage-viewer-")) };
  let pages = 0;
  let shared;
  beforeAll(async () => {
    maps.host = await startHost(maps.folder, { mounts: MOUNTS });
  });
  afterAll(async () => {
    await Promise.all([shared?.page.close(), maps.host?.close()]);
    rmSync(maps.folder, { recursive: true, force: true });
  });

  /** Tiles features by layer, and gives the attributes that name the result. */
  maps.tile = async (name, features, { layers = {}, ...options } = {}) => {
    const sources = Object.entries(features).map(([layer, list], index) => {
      const source = `${name}-${index}.geojson`;
      writeFiles(maps.folder, { [source]: collection(list) });
      return [layer, { source, ...(Object.hasOwn(layers, layer) && layers[layer]) }];
    });
    await tile({
      root: maps.folder,
      layers: Object.fromEntries(sources),
      output: `${name}.pmtiles`,
      summary: `${name}.json`,
      searchIndex: `${name}.search`,
      maxZoom: 6,
      search: true,
      generateIds: true,
      cache: false,
      ...options,
    });
    return `archive="${name}.pmtiles" summary="${name}.json" search="${name}.search"`;
  };

  /** Writes a page that holds this HTML and the prebuilt module, and gives its name. */
  maps.write = (html) => {
    const name = `page-${++pages}.html`;
    writeFiles(maps.folder, {
      [name]: `<!doctype html><html lang="en"><title>Test</title><meta charset="utf-8">
        <meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
        <style>body { margin: 0 } tilestage-map { height: 100vh }</style>
        <script>
          window.events = [];
          for (const type of ["ready", "click", "error"])
            addEventListener("tilestage-" + type, ({ detail }) => events.push({ type, ...detail, map: undefined }));
        </script>
        <script type="module" src="lib/tilestage-map.js"></script><main>${html}</main>`,
    });
    return name;
  };

  /** Opens one map with these attributes in a page of its own, and waits until it is ready or has failed. */
  maps.open = async (attributes, { fragment = "", host = maps.host, before, ...options } = {}) => {
    const opened = await openPage(options);
    await before?.(opened.page);
    await opened.page.goto(host.url + maps.write(element(attributes)) + fragment);
    await opened.page.waitForFunction(() => events.length > 0);
    return opened;
  };

  /** As `open`, but in a page that the file's tests share, where MapLibre has been compiled. It cannot be reloaded. */
  maps.show = async (attributes, { before } = {}) => {
    if (!shared) {
      shared = await openLastingPage();
      await shared.page.goto(maps.host.url + maps.write(""));
    }
    const { page, faults } = shared;
    await reset(page);
    faults.length = 0;
    await before?.(page);
    await page.evaluate((html) => (document.querySelector("main").innerHTML = html), element(attributes));
    await page.waitForFunction(() => events.length > 0);
    return shared;
  };
  return maps;
}

/** Polls for as long as a slow machine may need. */
export const expectSoon = (read) => expect.poll(read, { timeout: 60_000, interval: 100 });

/** Runs `read(map, argument)` in the page. */
export async function onMap(page, read, argument) {
  const map = await page.waitForFunction(() => document.querySelector("tilestage-map")?.map);
  return map.evaluate(read, argument);
}

/** Waits until the map has drawn all that it has been told to. */
export function settled(page) {
  return onMap(page, async (map) => {
    await new Promise(requestAnimationFrame);
    await new Promise((idle) => map.once("idle", idle).triggerRepaint());
  });
}

/** Draws the map at full density, for a test that looks at thin lines. */
export const sharpen = (page) => onMap(page, (map) => map.setPixelRatio(1));

/** The names of a layer's drawn features, each once. */
export async function drawnNames(page, layer) {
  await settled(page);
  const names = await onMap(
    page,
    (map, layer) =>
      map.queryRenderedFeatures().flatMap((each) => (each.sourceLayer === layer ? [each.properties.name] : [])),
    layer,
  );
  return [...new Set(names)].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
}

export const pixelOf = (page, point) => onMap(page, (map, point) => Object.values(map.project(point)), point);

export async function clickAt(page, point) {
  await settled(page);
  await page.mouse.click(...(await pixelOf(page, point)));
}

/** The colour on the map's canvas at a place, as CSS writes it. */
export function colorAt(page, point) {
  const read = async (map, point) => {
    const pen = new OffscreenCanvas(1, 1).getContext("2d");
    await new Promise(requestAnimationFrame);
    // As `settled`, but within the page: WebGL's picture can be read only in the task that drew it.
    await new Promise((idle) => map.once("idle", idle).triggerRepaint());
    const { x, y } = map.project(point).mult(map.getPixelRatio());
    pen.drawImage(map.getCanvas(), -Math.floor(x), -Math.floor(y));
    return `rgb(${pen.getImageData(0, 0, 1, 1).data.slice(0, 3).join(", ")})`;
  };
  return onMap(page, read, point);
}

export const backgrounds = (locator) =>
  locator.evaluateAll((all) => all.map((each) => getComputedStyle(each).backgroundColor));

export async function expectAccessible(page) {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8"));
  const { violations, passes } = await page.evaluate(() => axe.run());
  // The tests' own pages have no heading.
  const found = violations.filter(({ id }) => id !== "page-has-heading-one" || !/page-\d/.test(page.url()));
  expect(found.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 120)}`))).toEqual([]);
  expect(passes.map(({ id }) => id)).toContain("color-contrast");
}
