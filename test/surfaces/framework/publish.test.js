import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { drawnFeatures, openPage } from "../../support/browser.js";
import { runCommand, scratchFolder, writeFiles } from "../../support/scratch.js";
import { startHost } from "../../support/static-host.js";
import { builtSummary, CHECKOUT, places, readTree, siteProject } from "./project.js";

const SLOW = { timeout: 600_000 };
const sizeOf = (png) => [16, 20].map((at) => readFileSync(png).readUInt32BE(at));
const soon = (read) => expect.poll(read, { timeout: 60_000, interval: 200 });

async function expectBuilt(building) {
  const { status, stderr } = await building;
  expect(status, stderr).toBe(0);
  return stderr;
}

test("render draws a project or a source with its legend, at the size and view asked for", SLOW, async () => {
  const layers = { a: { color: "#ff0000" } };
  const cwd = scratchFolder({
    "data/a.csv": places("Ash", "Elm"),
    "tilestage.config.json": { layers, basemap: false },
  });
  const render = (line, env) => runCommand(["render", ...line.split(" ")], { cwd, env });
  await expectBuilt(render("-o far.png --size 700x400 --view 8/-40/100"));
  await expectBuilt(render("-o near.png --size 700x400 --view 8/40/0 --dark"));
  await expectBuilt(render("data/a.csv -o source.png --size 300x200 --scale 2"));
  expect([sizeOf(join(cwd, "far.png")), sizeOf(join(cwd, "source.png"))]).toEqual([
    [700, 400],
    [600, 400],
  ]);
  const { page } = await openPage();
  const look = (name) =>
    page.evaluate(
      async (bytes) => {
        const pen = new OffscreenCanvas(700, 400).getContext("2d");
        pen.drawImage(await createImageBitmap(new Blob([Uint8Array.from(bytes)])), 0, 0);
        const hasRed = (...box) =>
          pen.getImageData(...box).data.some((red, at, all) => at % 4 === 0 && red > 200 && all[at + 1] < 60);
        return {
          legend: hasRed(0, 0, 340, 150),
          dot: hasRed(345, 195, 10, 10),
          isDark: pen.getImageData(500, 300, 1, 1).data[0] < 99,
        };
      },
      [...readFileSync(join(cwd, name))],
    );
  expect(await look("far.png")).toEqual({ legend: true, dot: false, isDark: false });
  expect(await look("near.png")).toEqual({ legend: true, dot: true, isDark: true });

  const earlier = readFileSync(join(cwd, "far.png"));
  expect((await render("-o far.png", { CHROME_PATH: join(cwd, "none") })).stderr).toMatch(/no browser.*Install Chrome/);
  expect((await render("-o far.png --size 9x9")).status).toBe(2);
  expect((await render("-o far.png --view paris")).status).toBe(2);
  expect(readFileSync(join(cwd, "far.png"))).toEqual(earlier);
});

test("with an address, pages get tags and a cached picture; with no browser, the tags alone", SLOW, async () => {
  const config = {
    title: 'Trees "&" <b>',
    description: "From [the city](https://example.org/).",
    url: "https://example.org/repo",
  };
  const { root, env, build } = siteProject({
    "data/a.csv": places("Ash"),
    "site/more/page.md": "# More",
    "tilestage.config.json": config,
  });
  const blind = () => runCommand(["build"], { cwd: root, env: { ...env, CHROME_PATH: join(root, "none") } });
  const { page } = await openPage();
  const tagsOf = (path) =>
    page.evaluate(
      (html) => {
        const tags = new DOMParser().parseFromString(html, "text/html").querySelectorAll("meta[property]");
        return Object.fromEntries([...tags].map((tag) => [tag.getAttribute("property").slice(3), tag.content]));
      },
      readFileSync(join(root, "dist", path), "utf8"),
    );
  expect(await expectBuilt(blind())).toContain("The map has no picture");
  expect(await tagsOf("index.html")).toEqual({
    type: "website",
    url: "https://example.org/repo/",
    title: config.title,
    description: "From the city.",
  });

  writeFiles(root, { "base/data/a.csv": places("Ash", "Elm") });
  await expectBuilt(build("--compare", "base", "--pictures", "pictures"));
  const { image, url } = await tagsOf("more/page.html");
  expect(url).toBe("https://example.org/repo/more/page.html");
  const pictures = [image.replace(config.url, "dist"), "pictures/before.png", "pictures/after.png"].map((path) =>
    join(root, path),
  );
  expect(pictures.map(sizeOf)).toEqual(Array(3).fill([1200, 630]));
  expect(readFileSync(pictures[1]).equals(readFileSync(pictures[2]))).toBe(false);
  expect(await expectBuilt(blind())).not.toContain("no picture");
  expect((await tagsOf("index.html")).image).toBe(image);
});

test("downloads are published, and give way to the size limit", SLOW, async () => {
  const rows = Array.from({ length: 8000 }, (_, at) => `${"Long name ".repeat(20)},${at / 1e3},40`);
  const { root, build } = siteProject({
    "data/a.csv": ["name,lon,lat", ...rows].join("\n"),
    "tilestage.config.json": { maxZoom: 0 },
  });
  const listed = () => builtSummary(root).layers[0].downloads.map(({ path }) => path);
  const published = () => Object.keys(readTree(join(root, "dist"), "downloads/**"));
  await expectBuilt(build());
  expect([listed(), published()]).toEqual(Array(2).fill(["downloads/map/a.csv", "downloads/map/a.geojson"]));
  expect(await expectBuilt(build("--max-size", "4MB"))).toMatch(/left out: downloads\/map\/a.geojson \(/);
  expect([listed(), published()]).toEqual(Array(2).fill(["downloads/map/a.csv"]));
});

test("an offline site outlives its host, is replaced whole, asks when large, and lets go", SLOW, async () => {
  const index = readFileSync(join(CHECKOUT, "site/index.md"), "utf8").replace(/^map\.append.*/m, "");
  const { root, build } = siteProject({ "site/index.md": index });
  const served = join(root, "served");
  const deploy = async (offline, ...names) => {
    writeFiles(root, { "data/a.csv": places(...names), "tilestage.config.json": { offline, maxZoom: 9 } });
    await expectBuilt(build());
    rmSync(served, { recursive: true, force: true });
    cpSync(join(root, "dist"), served, { recursive: true });
  };
  await deploy(true, "Ash", "Elm");
  const host = await startHost(served);
  onTestFinished(host.close);
  const { page } = await openPage();
  const stored = () => page.evaluate(() => caches.keys());
  const isControlled = () =>
    page.evaluate(async () => (await navigator.serviceWorker.getRegistration())?.active?.state === "activated");
  const names = async () =>
    [...new Set((await drawnFeatures(page)).map(({ properties }) => properties.name))].sort((a, b) =>
      a.localeCompare(b),
    );
  const withoutHost = async (visit) => {
    host.isDown = true;
    await page.reload();
    await visit();
    host.isDown = false;
  };
  await page.goto(host.url);
  await soon(isControlled).toBe(true);
  const manifest = await page.evaluate(async () => (await fetch(document.querySelector("[rel=manifest]").href)).json());
  expect(manifest.icons.map(({ src }) => sizeOf(join(served, src))[0])).toEqual([192, 512]);
  await withoutHost(async () => {
    await page.getByRole("combobox").fill("elm");
    await page.getByRole("option").click();
    await page.getByRole("dialog").getByRole("heading", { name: "Elm" }).waitFor();
    expect(await names()).toEqual(["Elm"]);
  });

  const [first] = await stored();
  await deploy(true, "Oak");
  await page.goto(host.url);
  expect(await names()).toEqual(["Oak"]);
  await soon(async () => (await stored()).map((name) => name === first)).toEqual([false]);
  await withoutHost(async () => expect(await names()).toEqual(["Oak"]));

  await deploy({ askAbove: 1000 }, "Oak");
  await page.goto(host.url);
  await soon(stored).toEqual([]);
  await page.getByRole("button", { name: "Keep it" }).click();
  await soon(async () => (await stored()).length).toBe(1);
  await soon(isControlled).toBe(true);

  await deploy(false, "Oak");
  await page.goto(host.url);
  await soon(stored).toEqual([]);
  await soon(() => page.evaluate(async () => (await navigator.serviceWorker.getRegistrations()).length)).toBe(0);
  expect(existsSync(join(served, "manifest.webmanifest"))).toBe(false);
});
