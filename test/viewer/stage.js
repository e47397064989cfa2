// What the viewer's tests share: small archives, a host, a browser, and ways to look at a map.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { tile } from "tilestage";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchBrowser, openPage } from "../support/browser.js";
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

/** Starts a host and a browser for one test file. */
export function useStage() {
  const stage = { folder: mkdtempSync(join(tmpdir(), "tilestage-viewer-")) };
  let pages = 0;
  beforeAll(async () => {
    [stage.host, stage.browser] = await Promise.all([startHost(stage.folder, { mounts: MOUNTS }), launchBrowser()]);
  });
  afterAll(async () => {
    await Promise.all([stage.browser?.close(), stage.host?.close()]);
    rmSync(stage.folder, { recursive: true, force: true });
  });

  /** Tiles features by layer, and gives the attributes that name the result. */
  stage.tile = async (name, features, { layers = {}, ...options } = {}) => {
    const sources = Object.entries(features).map(([layer, list], index) => {
      const source = `${name}-${index}.geojson`;
      writeFiles(stage.folder, { [source]: collection(list) });
      return [layer, { source, ...(Object.hasOwn(layers, layer) && layers[layer]) }];
    });
    await tile({
      root: stage.folder,
      layers: Object.fromEntries(sources),
      output: `${name}.pmtiles`,
      summary: `${name}.json`,
      searchIndex: `${name}.search`,
      maxZoom: 6,
      search: true,
      generateIds: true,
      cache: false,
      workers: 1,
      ...options,
    });
    return `archive="${name}.pmtiles" summary="${name}.json" search="${name}.search"`;
  };

  /** Writes a page that holds this HTML and the prebuilt module, and gives its name. */
  stage.write = (html) => {
    const name = `page-${++pages}.html`;
    writeFiles(stage.folder, {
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

  /** A page that closes with the test. */
  stage.page = async (options) => {
    const opened = await openPage(stage.browser, options);
    onTestFinished(() => opened.page.close());
    return opened;
  };

  /** Opens one map with these attributes, and waits until it is ready or has failed. */
  stage.open = async (attributes, { fragment = "", host = stage.host, before, ...options } = {}) => {
    const opened = await stage.page(options);
    await before?.(opened.page);
    await opened.page.goto(host.url + stage.write(`<tilestage-map ${attributes}></tilestage-map>`) + fragment);
    await opened.page.waitForFunction(() => events.length > 0);
    return opened;
  };
  return stage;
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
export async function colorAt(page, point) {
  await settled(page);
  return onMap(
    page,
    (map, point) => {
      const pen = new OffscreenCanvas(1, 1).getContext("2d");
      const { x, y } = map.project(point).mult(map.getPixelRatio());
      map.redraw();
      pen.drawImage(map.getCanvas(), -Math.floor(x), -Math.floor(y));
      return `rgb(${pen.getImageData(0, 0, 1, 1).data.slice(0, 3).join(", ")})`;
    },
    point,
  );
}

export const backgrounds = (locator) =>
  locator.evaluateAll((all) => all.map((each) => getComputedStyle(each).backgroundColor));

export async function expectAccessible(page) {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8"));
  const { violations, passes } = await page.evaluate(() => axe.run());
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 120)}`))).toEqual([]);
  expect(passes.map(({ id }) => id)).toContain("color-contrast");
}
