import { join } from "node:path";
import { build } from "vite";
import { expect, test } from "vitest";
import tilestage from "../../../lib/vite.js";
import { places, readTree } from "../framework/project.js";
import { openRasterArchive, RASTERS } from "../../support/rasters.js";
import { writeFiles } from "../../support/scratch.js";
import { importBuilt, lake, listen, textAt, urlOf, viteProject, WITH_DOWNLOADS } from "./project.js";

const ENTRY = 'export { summary } from "./lakes.csv?tiles";';
const importing = (...ids) => ids.map((id, i) => `import t${i} from "${id}"; window.t${i} = t${i};`).join("\n");

/** Checks that a folder has the downloads whole, and nothing else of staging's. */
function expectDownloads(folder) {
  const { "metadata.json": metadata, ...others } = readTree(join(folder, "staged/lakes"));
  const { tiles } = JSON.parse(metadata);
  expect(Object.keys(others)).toEqual([...tiles.map(({ path }) => path), "staging_summary.csv"]);
  for (const { path, bytes } of tiles) expect(others[path]).toHaveLength(bytes);
}

test("dev serves the downloads as they now are, and nothing beside them", async () => {
  const { root, config } = viteProject({ ...WITH_DOWNLOADS, "entry.js": ENTRY, "lakes.csv": lake("Mere") });
  const server = await listen({ ...config, base: "/app/", appType: "custom" });
  const [{ metadataUrl }] = (await server.ssrLoadModule("/entry.js")).summary.downloads;
  expect(metadataUrl).toBe("/app/staged/lakes/metadata.json");
  const metadata = new URL(metadataUrl, urlOf(server));
  const tile = async () => textAt(JSON.parse(await textAt(metadata)).tiles[0].path, metadata);
  expect(await tile()).toContain("Mere");
  writeFiles(root, { "lakes.csv": lake("Tarn"), ".tilestage/staged/lakes/.lock": "", ".tilestage/staged/lakes2": "" });
  await expect.poll(tile, { timeout: 60_000 }).toContain("Tarn");
  for (const path of [".lock", "../lakes2", "..%2Flakes2", "..%5Clakes2", "..%2F..%2F..%2Flakes.csv"])
    expect((await fetch(new URL(path, metadata))).status, path).toBe(404);
});

test("a client's build publishes the downloads of the server's build before it, as SvelteKit needs", async () => {
  const { root, config } = viteProject({ ...WITH_DOWNLOADS, "entry.js": ENTRY, "lakes.csv": lake("Mere") });
  await build({ ...config, base: "/app/", build: { ssr: "entry.js", ssrEmitAssets: true, outDir: "server" } });
  const { summary } = await importBuilt(root, "server/entry.js");
  expect(summary.downloads).toMatchObject([{ path: "staged/lakes", metadataUrl: "/app/staged/lakes/metadata.json" }]);
  expectDownloads(join(root, "server"));
  await build({ ...config, plugins: [tilestage()] });
  expectDownloads(join(root, "dist"));
  await build(config);
  expect(readTree(root, "dist/staged/**")).toEqual({});
});

test("two imports may publish the same downloads, but not different ones under one name", async () => {
  const { root, config } = viteProject({
    ...WITH_DOWNLOADS,
    "main.js": importing("./data/lakes.csv?tiles", "virtual:tilestage"),
    "data/lakes.csv": lake("Mere"),
    "old/lakes.csv": lake("Tarn"),
  });
  await build(config);
  expectDownloads(join(root, "dist"));
  writeFiles(root, { "main.js": importing("./data/lakes.csv?tiles", "./old/lakes.csv?tiles") });
  await expect(build(config)).rejects.toThrow(/at staged\/lakes(?=.*data\/lakes.csv)(?=.*old\/lakes.csv)/);
});

test("a file's import takes no other staged layer with it", async () => {
  const layers = {
    lakes: { staging: { downloads: true } },
    scenes: { staging: { dir_input: "scenes", ext_input: ".csv", downloads: true } },
  };
  const { config } = viteProject({
    "tilestage.config.json": { layers },
    "entry.js": 'export { summary } from "./a.csv?tiles";',
    "a.csv": places("Ash"),
    "scenes/1.csv": lake("Mere"),
  });
  const { summary } = await (await listen(config)).ssrLoadModule("/entry.js");
  expect([summary.layers.map(({ name }) => name), summary.downloads, summary.notices]).toEqual([["a"], undefined, []]);
});

test("a raster beside features is an asset of its own, whose address is in the summary", async () => {
  const files = { "data/a.csv": places("Ash"), "data/b.tif": RASTERS["cog.tif"] };
  const { root, config } = viteProject({ ...files, "entry.js": 'export { summary } from "virtual:tilestage";' });
  await build({ ...config, build: { ssr: "entry.js", ssrEmitAssets: true } });
  const [{ url }] = (await importBuilt(root, "dist/entry.js")).summary.rasters;
  expect((await openRasterArchive(join(root, "dist", url))).metadata.raster.name).toBe("b");
});
