import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openPage } from "../../support/browser.js";
import { printed, startServer } from "../../support/process.js";
import { COMMAND, runCommand, writeFiles } from "../../support/scratch.js";
import { places, siteProject } from "./project.js";

const problemOf = (page, hasText) => page.getByRole("dialog").getByRole("alert").filter({ hasText }).waitFor();

test("an open preview follows the data and the config, through a bad file", { timeout: 300_000 }, async () => {
  const { root, env } = siteProject({ "tilestage.config.json": { title: "First" } });
  const server = await startServer([COMMAND, "dev", "--port", "0"], root, env);
  const { page } = await openPage();
  const shows = (text) => page.locator("#layers", { hasText: new RegExp(`^${text}\\s*$`) }).waitFor();

  await page.goto(server.url);
  await shows("First");
  writeFiles(root, { "data/a.csv": places("Ash") });
  await shows("First a:1");
  writeFiles(root, { "data/a.csv": places("Ash", "Alder"), "data/b/1.csv": places("Birch") });
  await shows("First a:2 b:1");

  writeFiles(root, { "data/cut.geojson": '{"type":"FeatureCollection","features":[{"type":"Fea' });
  await printed(server, /data\/cut.geojson/);
  await problemOf(page, /^data\/cut.geojson, line 1, column \d+: .*cut short\. Download or export it again\.$/);
  rmSync(join(root, "data/cut.geojson"));
  rmSync(join(root, "data/a.csv"));
  await shows("First b:1");
  await page.getByRole("dialog").waitFor({ state: "detached" });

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

test("a preview starts with a bad config and a bad file, shows each, and recovers", { timeout: 300_000 }, async () => {
  const frame = `import { followData, readConfig } from "tilestage/loaders";
    export default followData({ root: "site", globalStylesheets: [], title: (await readConfig()).title });`;
  const { root, env } = siteProject({
    "observablehq.config.js": frame,
    "tilestage.config.json": { titel: "Trees" },
    "data/a.csv": `<b>bold</b>,${"é".repeat(9000)}\n1,2\n`,
  });
  const server = await startServer([COMMAND, "dev", "--port", "0"], root, env);
  const { page } = await openPage();

  await page.goto(server.url);
  await problemOf(page, /^tilestage.config.json, titel: .*`title`/);
  // A tab that was left open knocks like this.
  const knock = () =>
    new Promise((closed) => (new WebSocket(`ws://${location.host}/_observablehq`).onclose = () => closed()));
  await page.evaluate(knock);

  writeFiles(root, { "tilestage.config.json": { title: "Trees" } });
  await problemOf(page, /^data\/a.csv: .*"<b>bold<\/b>".*`join`/);
  const summary = await fetch(`${server.url}_file/data/map/summary.json`);
  expect([summary.status, await summary.text()]).toEqual([500, expect.stringMatching(/^data\/a.csv: /)]);

  writeFiles(root, { "data/a.csv": places("Ash") });
  await page.getByText("Trees a:1").waitFor();
  await page.getByRole("dialog").waitFor({ state: "detached" });
  expect(server.output).not.toMatch(/^\s+at /m);
});
