// A project that installs the package from a git URL, beside both majors of Vite.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { CHECKOUT, places, readTree } from "../framework/project.js";
import { shell, startServer } from "../../support/process.js";
import { writeFiles } from "../../support/scratch.js";
import { drawnFrom, example, folderNamed, freshClone, newPage, once, SLOW } from "./install.js";

/** npm installs a git dependency's devDependencies to compile it. These are most of them, and compiling needs none. */
const UNNEEDED = /^(@arethetypeswrong|@observablehq|axe|fast-check|geos|knip|oxlint|playwright|prettier|publint|vite)/;

async function repository() {
  const clone = freshClone();
  const manifest = JSON.parse(readFileSync(join(clone, "package.json"), "utf8"));
  for (const name in manifest.devDependencies) if (UNNEEDED.test(name)) delete manifest.devDependencies[name];
  writeFiles(clone, { "package.json": manifest });
  const commit = "git -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit -qm test";
  await shell(`git init -q && git add . && ${commit}`, clone);
  return clone;
}

const installed = once(async () => {
  const root = folderNamed("project", { "package.json": { type: "module" } });
  await shell(`npm install "git+${pathToFileURL(await repository())}" vite@8 vite7@npm:vite@7`, root);
  return root;
});

test("an install from a git URL tiles a file", SLOW, async () => {
  const cwd = await installed();
  writeFiles(cwd, { "a.csv": places("Ash") });
  expect(await shell("npx --no tilestage tile a.csv -o a.pmtiles", cwd)).toContain("1 feature in");
});

test("its types check a user's code", SLOW, async () => {
  const cwd = join(await installed(), "typed");
  const compilerOptions = { strict: true, noEmit: true, module: "preserve", skipLibCheck: true };
  writeFiles(cwd, {
    "tsconfig.json": { compilerOptions: { ...compilerOptions, types: ["tilestage/client"] } },
    "main.ts": `import { defineConfig, tile } from "tilestage";
        import { writeTiles } from "tilestage/loaders";
        import tilestage from "tilestage/vite";
        import "tilestage/map";
        import parcels from "./parcels.shp?tiles";
        import { summary } from "virtual:tilestage";
        document.querySelector("tilestage-map")!.summary = summary;
        import { Marker } from "tilestage/map/maplibre-gl";
        const map = document.querySelector("tilestage-map")!.map!;
        new Marker().addTo(map);
        // @ts-expect-error
        map.addLayer({ id: "a", type: "blob", source: "a" });
        const zoom: number = (await tile({ input: "a.csv", output: "a.pmtiles" })).summary.maxZoom;
        // @ts-expect-error
        defineConfig({ maxZoom: "deep" });
        // @ts-expect-error
        tilestage({ maxZoom: "deep" });
        // @ts-expect-error
        writeTiles({ input: 1 });
        // @ts-expect-error
        parcels.summary.layers.toFixed();`,
  });
  expect(await shell(`node "${join(CHECKOUT, "node_modules/typescript/bin/tsc")}"`, cwd)).toBe("");
});

/** The range is past the size from which Vite compresses. */
async function expectRanges(url) {
  const response = await fetch(url, { headers: { range: "bytes=0-1099", "accept-encoding": "gzip" } });
  expect([response.status, response.headers.get("content-encoding")]).toEqual([206, null]);
  expect(Buffer.from(await response.arrayBuffer()).toString("latin1")).toMatch(/^PMTiles[^]{1093}$/);
}

describe.each([
  [8, "vite"],
  [7, "vite7"],
])("Vite %i", SLOW, (_, name) => {
  const script = async () => join(await installed(), "node_modules", name, "bin/vite.js");

  test("dev draws, follows a source and a joined table, and recovers from a bad file", async () => {
    const root = example("vite", await installed(), `${name}-dev`);
    const config = { layers: { airports: { join: { table: "notes.csv", on: "name" } } } };
    const source = { "airports.csv": places("Ash", "Alder") };
    writeFiles(root, { ...source, "tilestage.config.json": config, "notes.csv": "name,note\nAsh,first\n" });
    const server = await startServer([await script(), "--base", "/app/", "--host", "127.0.0.1"], root);
    const { page, faults } = await newPage();
    const draws = (key, value) =>
      page.waitForFunction(
        ([key, value]) =>
          document
            .querySelector("tilestage-map")
            ?.map?.queryRenderedFeatures()
            .some(({ source, properties }) => source === "tilestage" && properties[key] === value),
        [key, value],
        { polling: 200 },
      );

    await page.goto(server.url);
    await draws("note", "first");
    expect(faults).toEqual([]);
    await expectRanges(new URL(await page.$eval("tilestage-map", (map) => map.archive), server.url));
    writeFiles(root, { "airports.csv": places("Ash", "Birch") });
    await draws("name", "Birch");
    writeFiles(root, { "notes.csv": "name,note\nAsh,second\n" });
    await draws("note", "second");

    const overlay = page.locator("vite-error-overlay .message");
    rmSync(join(root, "notes.csv"));
    expect(await overlay.textContent()).toContain("notes.csv");
    await page.reload();
    expect(await overlay.textContent()).toContain("notes.csv");
    writeFiles(root, { "notes.csv": "name,note\nAsh,third\n" });
    await draws("note", "third");
    expect(await overlay.count()).toBe(0);
  });

  test("a build for client and server tiles once, and draws under its base", async () => {
    const root = example("vite", await installed(), `${name}-build`);
    writeFiles(root, {
      "data/trees.geojson": '{"type":"Point","coordinates":[1,2]}',
      "server.js": `import "tilestage/map";
        import { url } from "./airports.csv?tiles";
        import all from "virtual:tilestage";
        console.log(JSON.stringify({ url, layer: all.summary.layers[0].name }));`,
      "vite.config.js": `import tilestage from "tilestage/vite";
        const ssr = { build: { outDir: "server", rollupOptions: { input: "server.js" } } };
        export default { base: "/repo-name/", plugins: [tilestage()], builder: {}, environments: { ssr } };`,
    });
    const output = await shell(`node "${await script()}" build`, root);
    expect(output.match(/12 features in/g)).toHaveLength(1);
    const [archive] = Object.keys(readTree(join(root, "dist"), "**/*.pmtiles"));
    expect(archive).toMatch(/^assets\/airports-[\w-]{8}\.pmtiles$/);
    expect(JSON.parse(await shell("node server/server.js", root))).toEqual({
      url: `/repo-name/${archive}`,
      layer: "trees",
    });
    expect((await drawnFrom(join(root, "dist"))).map(({ properties }) => properties.iata)).toContain("ATL");

    const preview = await startServer([await script(), "preview", "--host", "127.0.0.1"], root);
    await expectRanges(preview.url + archive);
  });
});
