import { rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { places } from "../framework/project.js";
import { openPage } from "../../support/browser.js";
import { writeFiles } from "../../support/scratch.js";
import { startHost } from "../../support/static-host.js";
import { lake, listen, textAt, urlOf, viteProject, WITH_DOWNLOADS } from "./project.js";

async function open(url) {
  const { page, faults } = await openPage();
  await page.goto(url);
  return { page, faults };
}

/** The address of a project in dev, or built with a relative base. */
async function publish(mode, files) {
  const { root, config } = viteProject(files);
  if (mode === "dev") return urlOf(await listen({ ...config, base: "/app/" }));
  const input = ["index.html", ...Object.keys(files).filter((name) => name.endsWith(".html"))];
  await build({ ...config, base: "./", build: { rollupOptions: { input: input.map((name) => join(root, name)) } } });
  const host = await startHost(join(root, "dist"));
  onTestFinished(host.close);
  return host.url;
}

test.each(["dev", "build"])("workers import tiles and their downloads, in %s", async (mode) => {
  const worker = (id, key) => `import { url, summary } from "${id}";
    fetch(${key}).then((response) => response.text()).then((text) => postMessage(text));`;
  const url = await publish(mode, {
    ...WITH_DOWNLOADS,
    "a.csv": places("Ash"),
    "data/lakes.csv": lake("Mere"),
    "by-url.js": worker("./a.csv?tiles", "url"),
    "by-query.js": worker("virtual:tilestage", "summary.downloads[0].metadataUrl"),
    "main.js": `import ByQuery from "./by-query.js?worker";
      const workers = [new Worker(new URL("./by-url.js", import.meta.url), { type: "module" }), new ByQuery()];
      window.answers = Promise.all(workers.map((worker) => new Promise((resolve, reject) => {
        worker.onmessage = ({ data }) => resolve(data);
        worker.onerror = reject;
      })));`,
  });
  const { page, faults } = await open(url);
  const [archive, metadata] = await page.evaluate(() => window.answers);
  expect(archive).toMatch(/^PMTiles/);
  expect(await textAt(`staged/lakes/${JSON.parse(metadata).tiles[0].path}`, url)).toMatch(/^SQLite/);
  expect(faults).toEqual([]);
});

test.each(["dev", "build"])("the download links of a page in a subfolder work, in %s", async (mode) => {
  const url = await publish(mode, {
    ...WITH_DOWNLOADS,
    "lakes.csv": lake("Mere"),
    "about/data.html": '<body><script type="module" src="/data.js"></script>',
    "data.js": `import { downloads } from "tilestage/site";
      import { url, summary } from "./lakes.csv?tiles";
      document.body.append(downloads(summary, { archive: url }));`,
  });
  const { page } = await open(`${url}about/data.html`);
  await page.getByText("List the files").click();
  await page.getByRole("link", { name: /\.gpkg$/ }).waitFor();
  const links = await page.$$eval("a", (all) => all.map(({ href }) => href));
  const texts = await Promise.all(links.map((link) => textAt(link)));
  expect(texts).toEqual([/^PMTiles/, /"tiles"/, /lakes\.csv/, /^SQLite/].map((start) => expect.stringMatching(start)));
});

const BAD = "<b>bold</b>,other\n1,2\n";
const overlayOf = (page) => page.locator("vite-error-overlay .message-body");
const shows = (page, text) => overlayOf(page).filter({ hasText: text }).waitFor();

test("dev shows a config and a file that are bad from the start, and recovers from each", async () => {
  const { root, config } = viteProject({
    "tilestage.config.js": 'export { default } from "./options.js";',
    "data/a.csv": places("Ash"),
    "data/bad.csv": BAD,
    "main.js": 'import { summary } from "virtual:tilestage"; document.body.append("Layers: " + summary.layers.length);',
  });
  const { page } = await open(urlOf(await listen(config)));
  await shows(page, /tilestage.config.js.*options.js/);
  writeFiles(root, { "options.js": "export default {};" });
  await shows(page, /data\/bad.csv: .*"<b>bold<\/b>"/);
  rmSync(join(root, "data/bad.csv"));
  await page.getByText("Layers: 1").waitFor();
  expect(await overlayOf(page).count()).toBe(0);
});

test("a server's bare error page shows the message and recovers, as SvelteKit's must", async () => {
  const files = { "a.csv": BAD, "entry.js": 'export { summary } from "./a.csv?tiles";' };
  const { root, config } = viteProject(files, { base: "/app/", appType: "custom" });
  const render = (server) => async (_, response) => {
    const text = await server.ssrLoadModule("/entry.js").then(
      ({ summary }) => `Features: ${summary.layers[0].features}`,
      () => "Internal Error",
    );
    response.setHeader("content-type", "text/html");
    response.end(`<script type="module" src="/@vite/client"></script><body>${text}`);
  };
  config.plugins.push({ name: "framework", configureServer: (server) => () => server.middlewares.use(render(server)) });
  const { page } = await open(urlOf(await listen(config)));
  await shows(page, "a.csv: ");
  writeFiles(root, { "a.csv": places("Ash") });
  await page.getByText("Features: 1").waitFor();
  expect(await overlayOf(page).count()).toBe(0);
});

test("under Astro, whose overlay parses HTML, a message holds no markup", async () => {
  const { config } = viteProject({ "a.csv": BAD, "entry.js": 'import "./a.csv?tiles";' });
  config.plugins.push({ name: "astro:server" });
  const { message } = await (await listen(config)).ssrLoadModule("/entry.js").catch((error) => error);
  const { page } = await open("about:blank");
  await page.setContent(message);
  expect([await page.locator("b").count(), await page.textContent("body")]).toEqual([0, message]);
  expect(message).toContain("bold");
});
