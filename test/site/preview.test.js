import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { launchBrowser, openPage } from "../support/browser.js";
import { printed, startServer } from "../support/process.js";
import { COMMAND, runCommand, writeFiles } from "../support/scratch.js";
import { places, siteProject } from "./project.js";

test("an open preview follows the data and the config, through a bad file", { timeout: 300_000 }, async () => {
  const { root, env } = siteProject({ "tilestage.config.json": { title: "First" } });
  const server = await startServer([COMMAND, "dev", "--port", "0"], root, env);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const { page } = await openPage(browser);
  const shows = (text) => page.locator("#layers", { hasText: new RegExp(`^${text}\\s*$`) }).waitFor();

  await page.goto(server.url);
  await shows("First");
  writeFiles(root, { "data/a.csv": places("Ash") });
  await shows("First a:1");
  writeFiles(root, { "data/a.csv": places("Ash", "Alder"), "data/b/1.csv": places("Birch") });
  await shows("First a:2 b:1");

  writeFiles(root, { "data/cut.geojson": '{"type":"FeatureCollection","features":[{"type":"Fea' });
  await printed(server, /data\/cut.geojson/);
  await page.locator("#layers .observablehq--error").first().waitFor();
  rmSync(join(root, "data/cut.geojson"));
  rmSync(join(root, "data/a.csv"));
  await shows("First b:1");

  const config = { title: "Second", basemap: "maps/style.json" };
  writeFiles(root, { "tilestage.config.json": config, "maps/style.json": "{}", "maps/private.json": "{}" });
  await shows("Second b:1");
  expect(await (await fetch(`${server.url}maps/style.json`)).text()).toBe("{}");
  expect((await fetch(`${server.url}maps/private.json`)).status).toBe(404);

  const range = await fetch(`${server.url}_file/data/map/tiles.pmtiles`, { headers: { range: "bytes=0-6" } });
  expect([range.status, await range.text()]).toEqual([206, "PMTiles"]);
  expect(server.output).not.toMatch(/^\s+at |fetched/m);

  const second = await runCommand(["dev", "--port", new URL(server.url).port], { cwd: root, env });
  expect(second.stderr).toMatch(/cannot listen on port \d+/);
});
