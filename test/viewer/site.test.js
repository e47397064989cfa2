import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import glob from "fast-glob";
import { expect, onTestFinished, test } from "vitest";
import { CHECKOUT, linkedProject } from "../surfaces/framework/project.js";
import { openPage } from "../support/browser.js";
import { collection, runCommand } from "../support/scratch.js";
import { startHost } from "../support/static-host.js";
import { districts, drawnNames, expectAccessible } from "./maps.js";

const MARKUP = `<img src=x onerror="window.hacked=1">`;

/** Puts Plot in Framework's cache, sparing it the slow bundling of some forty packages. The fresh clone's test does that. */
function cachePlot(root) {
  const plot = join(CHECKOUT, "node_modules/@observablehq/plot");
  const { version } = JSON.parse(readFileSync(join(plot, "package.json"), "utf8"));
  const outfile = join(root, `site/.observablehq/cache/_node/@observablehq/plot@${version}/index.js`);
  buildSync({
    entryPoints: ["@observablehq/plot"],
    absWorkingDir: CHECKOUT,
    outfile,
    bundle: true,
    format: "esm",
    minify: true,
  });
}

/** This repository's own pages, over a little data and with one page of the owner's. */
async function buildSite() {
  const pages = glob.sync(["site/**", "loaders/**", "observablehq.config.js"], { cwd: CHECKOUT });
  const files = {
    ...Object.fromEntries(pages.map((path) => [path, readFileSync(join(CHECKOUT, path))])),
    "site/methods.md": "# How & why\n",
    "data/districts.geojson": collection(districts),
    "data/it's & co.csv": `name,lon,lat,"<b>kind</b>"\n${[1, 2, 3, 4].map((at) => `P${at},${at},1,${at % 2 ? "<script>" : "plain"}\n`).join("")}Lost,,,\n`,
    "tilestage.config.json": {
      title: MARKUP,
      description: MARKUP,
      maxZoom: 4,
      layers: { districts: { staging: { downloads: true, z_range: [0, 3] } } },
    },
  };
  const root = linkedProject(files, ["@observablehq"]);
  cachePlot(root);
  const { status, stderr } = await runCommand(["build"], { cwd: root });
  expect(status, stderr).toBe(0);
  const host = await startHost(join(root, "dist"));
  onTestFinished(host.close);
  return { dist: join(root, "dist"), host };
}

async function expectAccessibleInBothThemes(page) {
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    if (await page.locator("tilestage-map").count()) await page.locator(`.frame[data-theme=${colorScheme}]`).waitFor();
    await expectAccessible(page);
  }
}

test(
  "the built site: a light map page, its embed, the data page, and a message from disk",
  { timeout: 600_000 },
  async () => {
    const { dist, host } = await buildSite();
    const { page, faults } = await openPage();
    await page.goto(host.url);
    expect(await drawnNames(page, "districts")).toHaveLength(12);
    expect(await page.locator("tilestage-map").boundingBox()).toEqual({ x: 0, y: 0, ...page.viewportSize() });
    expect(await page.getByRole("heading").textContent()).toBe(MARKUP);
    const tabs = page.getByRole("navigation").getByRole("link");
    expect(await tabs.allTextContents()).toEqual(["Map", "How & why", "Data"]);

    const isOurs = (path) => /\.m?js$/.test(path) && !/^_observablehq\/|maplibre-gl|\/pmtiles@/.test(path);
    const scripts = [...new Set(host.requests.map(({ path }) => path))].filter(isOurs);
    expect(scripts).toContainEqual(expect.stringMatching(/tilestage@.*\/map\./));
    const size = scripts.reduce((sum, path) => sum + gzipSync(readFileSync(join(dist, path))).length, 0);
    expect(size, scripts.join()).toBeLessThanOrEqual(76_000);
    await expectAccessibleInBothThemes(page);

    await tabs.last().click();
    const rowsOf = (name) =>
      page
        .getByRole("region", { name })
        .locator("tbody tr")
        .evaluateAll((rows) => rows.map(({ cells }) => [...cells].map(({ textContent }) => textContent.trim())));
    await page.getByRole("region", { name: "For QGIS" }).waitFor();
    await page.getByRole("img", { name: /^Rate/ }).waitFor();
    expect(await rowsOf("Attributes of Districts")).toContainEqual([
      "rate",
      "Number",
      "11",
      "1",
      "11",
      "1.5 to 21.5, median 11.5",
    ]);
    expect(await page.getByRole("img", { name: /^<b>kind/ }).textContent()).toContain("<script>");
    expect((await rowsOf("Sources")).map((row) => row.slice(3).join())).toEqual(["12,12,0,0,0", "5,4,1,0,0"]);
    expect(await page.getByText(/1 row skipped/).textContent()).toContain("it's & co.csv");
    expect((await rowsOf("Tiles by zoom")).map(([zoom]) => zoom)).toEqual(["0", "1", "2", "3", "4"]);

    const download = async (link) =>
      Buffer.from(await (await fetch(await link.evaluate(({ href }) => href))).arrayBuffer());
    const archive = page.getByRole("link", { name: /^tiles.pmtiles/ });
    expect((await download(archive)).toString("latin1", 0, 7)).toBe("PMTiles");
    expect(JSON.parse(await download(page.getByRole("link", { name: /^summary.json/ }))).version).toBe(1);
    for (const name of ["For MapLibre", "For Leaflet", "For QGIS"])
      expect(await page.getByRole("region", { name }).textContent()).toContain(
        await archive.evaluate(({ href }) => href),
      );
    await page.getByText("List the files").click();
    const staged = page.getByRole("region", { name: "Staged tiles of districts" }).getByRole("link").first();
    expect((await download(staged)).toString("latin1", 0, 6)).toBe("SQLite");
    await expectAccessibleInBothThemes(page);
    expect(await page.evaluate(() => window.hacked)).toBeUndefined();
    await page.setViewportSize({ width: 360, height: 640 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

    await page.setViewportSize({ width: 900, height: 600 });
    await page.goto(`${host.url}?embed`);
    await page.locator(".bar").waitFor();
    expect(await page.getByRole("navigation").count()).toBe(0);
    await page.getByRole("button", { name: "Zoom in" }).click();
    await page.waitForURL(/\?embed#map=/);
    expect(faults).toEqual([]);

    await page.goto(pathToFileURL(join(dist, "index.html")).href);
    expect(await page.getByRole("alert").innerText()).toContain("cannot be opened from disk");
  },
);
