// From a fresh clone to its tarball, and on to the sites that use that. One file, so that each step happens once.
import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { checkPackage, createPackageFromTarballData } from "@arethetypeswrong/core";
import { publint } from "publint";
import { describe, expect, test } from "vitest";
import { pinLibraries } from "../../../src/surfaces/framework/site/library-pins.ts";
import { builtSummary, CHECKOUT, layerCounts, PAGE, places, readTree } from "../framework/project.js";
import { shell } from "../../support/process.js";
import { writeFiles } from "../../support/scratch.js";
import { drawnFrom, example, folderNamed, freshClone, once, SLOW } from "./install.js";

/** The README's first command, in a clone that has the checkout's dependencies. */
const builtClone = once(async () => {
  const clone = freshClone();
  // Compiling writes node_modules/tilestage, so the folder itself cannot be shared.
  mkdirSync(join(clone, "node_modules"));
  for (const name of readdirSync(join(CHECKOUT, "node_modules")))
    if (!["tilestage", ".package-lock.json"].includes(name))
      symlinkSync(join(CHECKOUT, "node_modules", name), join(clone, "node_modules", name), "junction");
  await shell("npm run prepare", clone);
  await shell("npm run build", clone);
  return clone;
});

const tarball = once(async () => {
  const clone = await builtClone();
  const output = await shell("npm pack --ignore-scripts --pack-destination ..", clone);
  return join(clone, "..", /^tilestage-\S+\.tgz$/m.exec(output)[0]);
});

/** An empty folder after `npm install TARBALL`, with the packages that this brought and its lockfile's entries. */
const installed = once(async () => {
  const root = folderNamed("project", { "package.json": {} });
  await shell(`npm install --engine-strict "${await tarball()}"`, root);
  const locked = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8")).packages;
  return { root, locked, packages: await shell("npm ls --all --parseable", root) };
});

/** The same folder after `init`. Projects in its subfolders share what is installed. */
const initialised = once(async () => {
  const { root } = await installed();
  await shell("npx --no tilestage init", root);
  await shell("npm install", root);
  return root;
});

/** Bundling Plot is a third of a site's first build, so later sites start from the clone's bundles. */
async function shareBundles(sourceRoot) {
  const bundles = ".observablehq/cache/_node";
  cpSync(join(await builtClone(), "site", bundles), join(sourceRoot, bundles), { recursive: true });
}

/** Does something while a file or folder has another name. */
async function whileRenamed(path, work) {
  renameSync(path, `${path}-moved`);
  try {
    return await work(`${path}-moved`);
  } finally {
    renameSync(`${path}-moved`, path);
  }
}

const namesOf = (features) => [...new Set(features.map(({ properties }) => properties.name))].sort();

describe("a fresh clone", SLOW, () => {
  test("builds a site that draws every layer in data/", async () => {
    const clone = await builtClone();
    const drawn = new Set((await drawnFrom(join(clone, "dist"))).map(({ layer }) => layer));
    expect(drawn).toEqual(new Set(Object.keys(layerCounts(builtSummary(clone)))));
  });

  test("builds again in another place", async () => {
    // The data page imports the package by the same link as the map's page, and takes half as long without it.
    const build = (moved) => whileRenamed(join(moved, "site/index.md"), () => shell("npm run build", moved));
    expect(await whileRenamed(await builtClone(), build)).toContain("Built the site");
  });
});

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
    const { locked: packages } = await installed();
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
    // So is H3, and the codecs are found where they are installed.
    expect(await shell("npx --no tilestage hex a.csv -r 3 -o cells.csv", cwd)).toContain("Counted 2 features");
    cpSync(join(CHECKOUT, "test/fixtures/rasters/jpeg-mask.tif"), join(cwd, "a.tif"));
    expect(await shell("npx --no tilestage tile a.tif -o a.pmtiles", cwd)).toContain("1 raster in");
  });

  test("names the command that installs a missing peer, in a notice if the file was merely found", async () => {
    const cwd = join((await installed()).root, "peers");
    const gml = readFileSync(join(CHECKOUT, "test/fixtures/long-tail/towns.gml"));
    const script = `import { tile } from "tilestage";
      process.env.PATH = "";
      for (const input of [undefined, "data/b.gml", "data/c.sql"]) {
        const outcome = await tile({ input, output: "a.pmtiles" }).catch((error) => error);
        console.log(outcome.summary ? outcome.summary.notices.join("") : "Refused: " + outcome.message);
      }`;
    writeFiles(cwd, { "data/a.csv": places("Ash"), "data/b.gml": gml, "data/c.sql": "select 1", "main.mjs": script });
    expect(await shell("node main.mjs", cwd)).toMatch(
      /^(?=.*save-dev gdal3.js)(?=.*save-dev @duckdb).*\nRefused: .*save-dev gdal3.js.*\nRefused: .*save-dev @duckdb/,
    );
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
  test("an init site draws its data, built as the workflow builds it", async () => {
    const root = await initialised();
    // Nearer together, they would get streets from another host.
    writeFiles(root, { "data/trees.csv": "name,lon,lat\nAsh,0,40\nAlder,10,50\n" });
    await shareBundles(join(root, "site"));
    await shell("npm run build -- --gz-suffix", root);
    expect(namesOf(await drawnFrom(join(root, "dist"), { kind: "gzip" }))).toEqual(["Alder", "Ash"]);
  });

  test("a loader in a Framework project draws, and Framework's own build picks up new data", async () => {
    const root = example("framework", await initialised());
    pinLibraries(join(root, "src"));
    await shareBundles(join(root, "src"));
    const build = `node "${join(await initialised(), "node_modules/@observablehq/framework/dist/bin/observable.js")}" build`;
    const env = { OBSERVABLE_TELEMETRY_DISABLE: "true" };
    // The first build is only to leave tiles in Framework's cache, which a page without MapLibre does sooner.
    const page = readFileSync(join(root, "src/index.md"));
    writeFiles(root, { "src/index.md": PAGE });
    await shell(build, root, env);
    expect(layerCounts(builtSummary(root))).toEqual({ airports: 12 });

    writeFiles(root, {
      "src/index.md": page,
      "data/airports.csv": places("Ash", "Alder"),
      "tilestage.config.js": 'console.log("Not data."); export default {};',
    });
    await shell(build, root, env);
    expect(namesOf(await drawnFrom(join(root, "dist")))).toEqual(["Alder", "Ash"]);
  });
});
