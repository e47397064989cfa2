import { rmSync } from "node:fs";
import { join } from "node:path";
import { build, createBuilder, preview } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { layerCounts, places, readTree } from "../framework/project.js";
import { writeFiles } from "../../support/scratch.js";
import { importBuilt, listen, textAt, urlOf, viteProject } from "./project.js";

const ENTRY = 'export { default } from "./a.csv?tiles";';
const PAGE = 'import tiles from "./a.csv?tiles"; window.tiles = tiles;';
const SOON = { timeout: 60_000, interval: 100 };

const tilesOf = async (server) => (await server.ssrLoadModule("/entry.js")).default;
const archivesIn = (root, folder) => Object.keys(readTree(join(root, folder), "**/*.pmtiles"));

async function expectToFollow(server, ...names) {
  writeFiles(server.config.root, { "a.csv": places(...names) });
  await expect.poll(async () => layerCounts((await tilesOf(server)).summary), SOON).toEqual({ a: names.length });
  expect(await textAt((await tilesOf(server)).url, urlOf(server))).toMatch(/^PMTiles/);
}

test("one plugin object serves a server, its restart, and then builds", async () => {
  const { root, config } = viteProject({ "entry.js": ENTRY, "main.js": PAGE });
  const server = await listen(config);
  await expectToFollow(server, "Ash");
  await server.restart();
  await expectToFollow(server, "Ash", "Alder");
  await expectToFollow(server, "Ash", "Alder", "Aspen");
  await server.close();

  await build(config);
  const first = archivesIn(root, "dist");
  expect(first).toHaveLength(1);
  rmSync(join(root, "node_modules/.vite"), { recursive: true });
  await build(config);
  expect(archivesIn(root, "dist")).toEqual(first);
});

test("one plugin object serves several projects at once, each under its own base", async () => {
  const one = viteProject({ "entry.js": ENTRY, "main.js": PAGE, "a.csv": places("Ash") }, { base: "/one/" });
  const { plugins } = one.config;
  const two = viteProject({ "entry.js": ENTRY, "a.csv": places("Birch", "Beech") }, { base: "/two/", plugins });
  const [first, twin, second] = await Promise.all([one, one, two].map(({ config }) => listen(config)));
  const [, ...tiles] = await Promise.all([build(one.config), ...[first, twin, second].map(tilesOf)]);
  expect(tiles.map(({ url, summary }) => [url.slice(0, 5), summary.layers[0].features])).toEqual([
    ["/one/", 1],
    ["/one/", 1],
    ["/two/", 2],
  ]);
  expect(archivesIn(one.root, "dist")).toHaveLength(1);
  await first.close();
  await expectToFollow(twin, "Ash", "Alder", "Aspen");
  await expectToFollow(second, "Birch");
});

test("build --watch follows a new file, and goes on after a bad one", async () => {
  const main = 'import { summary } from "virtual:tilestage"; window.summary = summary;';
  const { root, config } = viteProject({ "main.js": main, "data/ash.csv": places("Ash") });
  const watcher = await build({ ...config, build: { watch: {} } });
  onTestFinished(() => watcher.close());
  const events = [];
  watcher.on("event", (event) => void events.push(event));
  const script = () => events.at(-1)?.code === "END" && Object.values(readTree(root, "dist/assets/*.js")).join();

  await expect.poll(script, SOON).toContain("ash.csv");
  writeFiles(root, { "data/birch.csv": "no,place\n1,2\n" });
  await expect.poll(() => events.find(({ error }) => error)?.error.message, SOON).toContain("data/birch.csv: ");
  writeFiles(root, { "data/birch.csv": places("Birch") });
  await expect.poll(script, SOON).toContain("birch.csv");
});

test("what only server code imports is published with ssrEmitAssets, and warned of without", async () => {
  const warnings = [];
  const { root, config } = viteProject({ "entry.js": ENTRY, "a.csv": places("Ash") }, { base: "/app/" });
  const rollupOptions = { onwarn: ({ message }) => warnings.push(message) };
  const buildServer = (more) =>
    build({ ...config, logLevel: "warn", build: { ssr: "entry.js", rollupOptions, ...more } });

  await buildServer();
  expect(warnings.splice(0).join()).toContain("ssrEmitAssets");
  await buildServer({ ssrEmitAssets: true });
  expect((await importBuilt(root, "dist/entry.js")).default.url).toBe(`/app/${archivesIn(root, "dist")}`);
  await buildServer();
  expect(warnings.join()).not.toContain("ssrEmitAssets");
});

test("the environments of one build share a run and an address", async () => {
  const reports = [];
  const customLogger = { info: (text) => void reports.push(text), warn() {}, warnOnce() {}, error() {} };
  const { root, config } = viteProject({ "entry.js": ENTRY, "main.js": PAGE, "a.csv": places("Ash") });
  const environments = { ssr: { build: { outDir: "server", rollupOptions: { input: join(root, "entry.js") } } } };
  await (await createBuilder({ ...config, logLevel: "info", customLogger, builder: {}, environments })).buildApp();
  expect(reports.filter((text) => text.includes("1 feature in"))).toHaveLength(1);
  expect((await importBuilt(root, "server/entry.js")).default.url).toBe(`/${archivesIn(root, "dist")}`);
});

test("a framework that keeps the base to itself, as Astro does in dev, gets addresses under it", async () => {
  const define = { "import.meta.env.BASE_URL": '"/app"' };
  const server = await listen(viteProject({ "entry.js": ENTRY, "a.csv": places("Ash") }, { define }).config);
  const { url } = await tilesOf(server);
  expect(url).toMatch(/^\/app\/@/);
  for (const asked of [url, url.slice("/app".length)]) expect(await textAt(asked, urlOf(server))).toMatch(/^PMTiles/);
});

test("a preview compresses no range of an archive that a framework serves itself", async () => {
  const { config } = viteProject({ "dist/index.html": "" });
  const send = (_, response) => response.writeHead(206, { "content-type": "text/plain" }).end("x".repeat(2000));
  config.plugins.push({ name: "framework", configurePreviewServer: (server) => () => server.middlewares.use(send) });
  const server = await preview({ ...config, appType: "custom", preview: { host: "127.0.0.1", port: 0 } });
  onTestFinished(() => server.close());
  const encodingOf = async (path) => (await fetch(urlOf(server) + path)).headers.get("content-encoding");
  expect([await encodingOf("a.pmtiles"), await encodingOf("a.txt")]).toEqual([null, "gzip"]);
});
