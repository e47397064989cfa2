import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { openRasterArchive, RASTERS } from "../../support/rasters.js";
import { printed, startScript } from "../../support/process.js";
import { COMMAND, runCommand, scratchFolder, sharedFolder, writeFiles } from "../../support/scratch.js";
import { builtSummary, layerCounts, PAGE, places, readTree, siteProject } from "./project.js";

const STACK = /^\s+at /m;

describe("a site that is built again", () => {
  const OUTSIDE = "https://example.org/maps/it's.pmtiles";
  const folder = sharedFolder();
  let project, first, second;

  async function buildAndRead(...flags) {
    const run = await project.build(...flags);
    expect(run, run.stderr).toMatchObject({ status: 0, stdout: "" });
    return { ...run, dist: readTree(join(folder, "dist")), summary: builtSummary(folder) };
  }

  // A build takes seconds however small the site, so these two carry what several tests look at.
  beforeAll(async () => {
    const files = {
      "data/lakes.csv": 'wkt\n"POLYGON((10 60,10.001 60,10.001 60.001,10 60))"\n',
      "data/b.csv": places("Birch"),
      "relief/0/0/0.png": "A tile",
      "tilestage.config.json": {
        basemap: "relief/{z}/{x}/{y}.png",
        layers: { lakes: { staging: { downloads: true } } },
      },
    };
    project = siteProject(files, folder);
    first = await buildAndRead();

    rmSync(join(folder, "data/lakes.csv"));
    writeFiles(folder, {
      "data/b.csv": places("Birch", "Beech"),
      "data/c/1.csv": places("Cedar"),
      "main/data/a.csv": places("Ash"),
      "main/data/b.csv": places("Birch"),
      "report.md": "Earlier\n",
      "maps/it's.pmtiles": "An archive",
      "maps/dark.json": { sources: { a: { url: "pmtiles://it's.pmtiles" }, b: { url: `pmtiles://${OUTSIDE}` } } },
      "site/more.md": `<tilestage-map basemap="maps/it's.pmtiles"></tilestage-map>`,
      "tilestage.config.json": { basemap: { light: "./maps/it's.pmtiles?v=1", dark: "maps/dark.json" } },
    });
    second = await buildAndRead("--gz-suffix", "--report", "report.md", "--compare", "main");
  });

  test("each build tiles the data as it is now, once, without the network", () => {
    expect(first.stderr).not.toMatch(/fetched|\p{Cc}\[/u);
    expect(first.stderr.match(/2 features in/g)).toHaveLength(1);
    expect(layerCounts(first.summary)).toEqual({ b: 1, lakes: 1 });
    expect(layerCounts(second.summary)).toEqual({ b: 2, c: 1 });
  });

  test("the report adds the changes and the build to its file", () => {
    const report = readFileSync(join(folder, "report.md"), "utf8");
    expect(report).toMatch(/^Earlier\n### Data changes[^]*\| Features \| 2 \| 3 \|[^]*### Map build/);
  });

  test("staged downloads and a local basemap are published where the summary says", () => {
    const { dist, summary } = first;
    const [{ path }] = summary.downloads;
    const { tiles } = JSON.parse(dist[`${path}/metadata.json`]);
    expect(dist[`${path}/${tiles[0].path}`]).toMatch(/^SQLite/);
    expect(dist["relief/0/0/0.png"]).toBe("A tile");
  });

  test("--gz-suffix renames what is read by range", () => {
    const ranged = Object.keys(second.dist).filter((path) => /pmtiles|search/.test(path) && !path.startsWith("maps/"));
    expect(ranged).toEqual([expect.stringMatching(/search\.\w{8}\.bin\.gz$/), expect.stringMatching(/\.pmtiles\.gz$/)]);
    for (const path of ranged) expect(second.dist["index.html"]).toContain(`"./${path}"`);
  });

  test("--gz-suffix renames local basemaps, and every address of them", () => {
    const { dist, summary } = second;
    expect(summary.site.basemap).toEqual({ light: "./maps/it's.pmtiles.gz?v=1", dark: "maps/dark.json" });
    expect([dist["maps/it's.pmtiles"], dist["maps/it's.pmtiles.gz"]]).toEqual([undefined, "An archive"]);
    const { sources } = JSON.parse(dist["maps/dark.json"]);
    expect([sources.a.url, sources.b.url]).toEqual(["pmtiles://it's.pmtiles.gz", `pmtiles://${OUTSIDE}`]);
    expect(dist["more.html"]).toContain(`basemap="maps/it's.pmtiles.gz"`);
  });

  test("a build that fails, is too large or is killed leaves the earlier site", { timeout: 400_000 }, async () => {
    const { root, env, build } = project;
    expect(second.stderr).not.toContain("Warning");
    const earlier = readTree(join(root, "dist"));
    const limit = String(Math.round(1.2 * Object.values(earlier).join("").length));

    writeFiles(root, { "data/cut.geojson": '{"type":"FeatureCollection","features":[{"type":"Fea' });
    const broken = await build("--report", "failure.md");
    expect(broken.status).toBe(1);
    expect(broken.stderr).toContain("data/cut.geojson");
    expect(broken.stderr).not.toMatch(STACK);
    expect(readFileSync(join(root, "failure.md"), "utf8")).toContain("data/cut.geojson");
    rmSync(join(root, "data/cut.geojson"));

    writeFiles(root, { "tilestage.config.json": { maxZoom: 14 }, "data/b.csv": 'wkt\n"LINESTRING(0 0,30 20)"\n' });
    const large = await build("--max-size", limit);
    expect(large.status).toBe(1);
    expect(large.stderr).toMatch(/over the .* of --max-size.\s+The largest files are tiles.*\s+`maxZoom: \d+` in the/);
    const maxZoom = Number(/maxZoom: (\d+)/.exec(large.stderr)[1]);
    writeFiles(root, { "tilestage.config.json": { maxZoom, title: "Later" } });

    const killed = startScript([COMMAND, "build"], root, env);
    await printed(killed, /features in/);
    killed.kill("SIGKILL");
    await killed.closed;
    expect(readTree(join(root, "dist"))).toEqual(earlier);

    // The advice is enough, and leaves the site near its limit.
    const near = await build("--max-size", limit);
    expect(near.status, near.stderr).toBe(0);
    expect(near.stderr).toMatch(/Warning: The site is .*, near the/);
    expect(builtSummary(root).title).toBe("Later");
    expect(readdirSync(root).filter((name) => name.endsWith(".tmp"))).toEqual([]);
  });
});

test("with no data the site builds, and a page's own npm: import is downloaded", async () => {
  const { root, build } = siteProject({ "site/index.md": `${PAGE}\n\`\`\`js\nimport _ from "npm:lodash";\n\`\`\`\n` });
  const { status, stderr } = await build();
  expect(status, stderr).toBe(0);
  expect(builtSummary(root).layers).toEqual([]);
  expect(Object.values(readTree(root, "dist/_npm/lodash@*/*"))).toEqual([expect.stringContaining("from the CDN")]);
});

test.each([
  ["a package that is not installed", { "site/more.md": '```js\nimport "d4";\n```' }, /site\/more.md: It imports "d4"/],
  ["a download that fails", { "site/more.md": '```js\nimport "npm:d3";\n```' }, /need a network/],
  ["a missing attachment", { "site/index.md": '```js\nFileAttachment("gone.json")\n```' }, /gone.json/],
  ["a broken site config", { "observablehq.config.js": "export default {" }, /observablehq.config.js: /],
  ["a mistyped option", { "tilestage.config.json": { maxzom: 3 } }, /maxzom[^]*maxZoom/],
  [
    "an output that holds the user's files",
    { "data/a.csv": "", "observablehq.config.js": 'export default { root: "site", output: "data" }' },
    /data: The site would replace this folder/,
  ],
])("%s fails the build with a message", async (_, files, message) => {
  const { status, stderr } = await siteProject(files).build();
  expect(status).not.toBe(0);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(STACK);
});

test("outside a site, the command says how to make one", async () => {
  const { stderr } = await runCommand(["build"], { cwd: scratchFolder() });
  expect(stderr).toContain("tilestage init");
});

test(
  "a raster's archive is published beside the map's, under the name that the summary gives",
  { timeout: 600_000 },
  async () => {
    const { root, build } = siteProject({ "data/a.csv": places("Ash"), "data/b.tif": RASTERS["cog.tif"] });
    expect((await build("--gz-suffix")).status).toBe(0);
    const [{ path }] = builtSummary(root).rasters;
    expect(path).toMatch(/^tiles-rasters\/b\.\w{8}\.pmtiles\.gz$/);
    expect((await openRasterArchive(join(root, "dist/_file/data/map", path))).metadata.raster.name).toBe("b");
  },
);
