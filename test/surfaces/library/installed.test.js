// One file, so that every test here shares one tarball and one install.
import { cpSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { checkPackage, createPackageFromTarballData } from "@arethetypeswrong/core";
import { publint } from "publint";
import { describe, expect, test } from "vitest";
import { pinLibraries } from "../../../src/surfaces/framework/site/library-pins.ts";
import { builtSummary, CHECKOUT, layerCounts, places, readTree } from "../framework/project.js";
import { shell } from "../../support/process.js";
import { writeFiles } from "../../support/scratch.js";
import {
  drawnFrom,
  example,
  folderNamed,
  freshClone,
  initialised,
  installed,
  shareBundles,
  tarball,
} from "./install.js";
import { testVite } from "./vite.js";

const SLOW = { timeout: 900_000 };
const namesOf = (features) => [...new Set(features.map(({ properties }) => properties.name))].sort();

describe("the tarball", SLOW, () => {
  test("passes publint and are-the-types-wrong", async () => {
    const bytes = new Uint8Array(readFileSync(await tarball()));
    const { messages } = await publint({ pack: { tarball: bytes.buffer }, strict: true, level: "warning" });
    expect(messages).toEqual([]);

    const { problems, entrypoints } = await checkPackage(createPackageFromTarballData(bytes));
    expect(Object.keys(entrypoints)).toEqual(expect.arrayContaining([".", "./vite", "./loaders", "./map"]));
    // The package is ES modules only, as in that tool's `esm-only` profile.
    expect(problems.filter(({ resolutionKind }) => !["node10", "node16-cjs"].includes(resolutionKind))).toEqual([]);
  });

  test("brings no tests, sample data, Vite or Framework", async () => {
    const { root, packages } = await installed();
    const paths = Object.keys(readTree(join(root, "node_modules/tilestage")));
    expect(paths).toContain("schema.json");
    expect(paths.filter((path) => /^(test|data|bench|src|examples)\/|\.observablehq/.test(path))).toEqual([]);
    expect(packages).toMatch(/[\\/]proj4$/m);
    expect(packages).not.toMatch(/[\\/](vite|framework)$/m);
  });

  test("brings no install script, which would stop pnpm, and no engine above our own", async () => {
    const { packages } = JSON.parse(readFileSync(join((await installed()).root, "package-lock.json"), "utf8"));
    expect(Object.keys(packages)).toContain("node_modules/proj4");
    const isDemanding = ({ hasInstallScript, engines }) =>
      hasInstallScript || /^\D*(2[1-9]|[3-9]\d)/.test(engines?.node ?? "");
    expect(Object.keys(packages).filter((name) => isDemanding(packages[name]))).toEqual([]);
  });

  test("tiles from the command and from the library", async () => {
    const cwd = join((await installed()).root, "plain");
    const script = `import { tile } from "tilestage";
      const { summary } = await tile({ input: "a.csv", output: "library.pmtiles" });
      console.log(summary.layers[0].features);`;
    writeFiles(cwd, { "a.csv": places("Ash", "Alder"), "main.mjs": script });
    await shell("npx --no tilestage tile a.csv -o command.pmtiles", cwd);
    expect(readFileSync(join(cwd, "command.pmtiles"), "latin1")).toMatch(/^PMTiles/);
    expect((await shell("node main.mjs", cwd)).trim()).toBe("2");

    // SQLite and MapLibre's expressions are carried in the package.
    writeFiles(cwd, { "c.json": { filter: ["==", ["upcase", ["get", "name"]], "ASH"] } });
    expect(await shell("npx --no tilestage tile a.csv -c c.json -o a.mbtiles", cwd)).toContain("1 feature in");
  });

  test("has types that check a user's code", async () => {
    const cwd = join(await initialised(), "typed");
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

  test("draws in a plain HTML page, from the prebuilt module", async () => {
    const { root } = await installed();
    const cwd = join(root, "html");
    const page = `<!doctype html><script type="module" src="viewer/tilestage-map.js"></script>
      <tilestage-map archive="a.pmtiles"></tilestage-map>`;
    writeFiles(cwd, { "a.csv": places("Ash", "Alder"), "index.html": page });
    cpSync(join(root, "node_modules/tilestage/lib/standalone"), join(cwd, "viewer"), { recursive: true });
    await shell("npx --no tilestage tile a.csv -o a.pmtiles", cwd);
    expect(namesOf(await drawnFrom(cwd))).toEqual(["Alder", "Ash"]);
  });
});

describe("sites", SLOW, () => {
  test("a fresh clone builds a site that draws every layer in data/", async () => {
    const clone = await freshClone();
    await shell("npm run build", clone);
    const drawn = new Set((await drawnFrom(join(clone, "dist"))).map(({ layer }) => layer));
    expect(drawn).toEqual(new Set(Object.keys(layerCounts(builtSummary(clone)))));
  });

  test("a built clone builds in another place", async () => {
    const clone = await freshClone();
    renameSync(clone, `${clone}-moved`);
    try {
      expect(await shell("npm run build", `${clone}-moved`)).toContain("Built the site");
    } finally {
      renameSync(`${clone}-moved`, clone);
    }
  });

  test("an init site draws its data, built as the workflow builds it", async () => {
    const root = await initialised();
    writeFiles(root, { "data/trees.csv": places("Ash", "Alder") });
    await shareBundles(join(root, "site"));
    await shell("npm run build -- --gz-suffix", root);
    expect(namesOf(await drawnFrom(join(root, "dist"), { kind: "gzip" }))).toEqual(["Alder", "Ash"]);
  });

  test("a loader in a Framework project draws, and Framework's own build picks up new data", async () => {
    const root = await example("framework");
    pinLibraries(join(root, "src"));
    await shareBundles(join(root, "src"));
    const build = `node "${join(await initialised(), "node_modules/@observablehq/framework/dist/bin/observable.js")}" build`;
    const env = { OBSERVABLE_TELEMETRY_DISABLE: "true" };
    await shell(build, root, env);
    expect(layerCounts(builtSummary(root))).toEqual({ airports: 12 });

    writeFiles(root, {
      "data/airports.csv": places("Ash", "Alder"),
      "tilestage.config.js": 'console.log("Not data."); export default {};',
    });
    await shell(build, root, env);
    expect(namesOf(await drawnFrom(join(root, "dist")))).toEqual(["Alder", "Ash"]);
  });
});

describe.each([
  [8, "vite"],
  [7, "vite7"],
])("Vite %i", SLOW, (_, name) => {
  testVite(name);
});

test("an install from a git URL tiles a file", SLOW, async () => {
  const cwd = folderNamed("from-git", { "package.json": {}, "a.csv": places("Ash") });
  await shell(`npm install "git+${pathToFileURL(await freshClone())}"`, cwd);
  expect(await shell("npx --no tilestage tile a.csv -o a.pmtiles", cwd)).toContain("1 feature in");
});
