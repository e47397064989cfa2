// Compiles src/ into lib/. Bundling keeps start-up short, and every worker thread pays it again.
import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import glob from "fast-glob";
import { build } from "rolldown";
import { carryMapLibre, carrySqlite } from "./carry.js";
import { compileViewer } from "./compile-viewer.js";
import { licences, packageFolder } from "./licences.js";
import { linkPackage } from "./link-package.js";

const { version, dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** Bundled, because one of its dependencies asks for Node 22. The part that we use does not need it. */
const STYLE_SPEC = "@maplibre/maplibre-gl-style-spec";
const WITHIN_STYLE_SPEC = ["@mapbox/unitbezier", "json-stringify-pretty-compact", "quickselect", "tinyqueue"];
const SQLITE = "@photostructure/sqlite";

const BASE = /src[\\/](errors|version|suggest)\.ts$/;
const CORE = [
  /src[\\/](store|build[\\/]cache|geometry[\\/]repair)[\\/]/,
  /src[\\/]read[\\/](batch|batch-builder|features|files|formats|limits|names|select|sniff|source|values)\.ts$/,
  /src[\\/](archive[\\/](hash|tile-id|tileset)|build[\\/]jobs|tile[\\/](quadtree|sections|settings))\.ts$/,
];

/** Changes with the engine's code, so that no cache entry outlives the code that made it. */
function engineDigest() {
  const versions = [dependencies, devDependencies[STYLE_SPEC], devDependencies[SQLITE]];
  const hash = createHash("sha256").update(JSON.stringify(versions));
  for (const path of glob.sync("src/**", { ignore: ["src/viewer/**"] }).sort()) hash.update(readFileSync(path));
  return hash.digest("hex").slice(0, 16);
}

// The declarations come from scripts/prepare.js, which runs only on install and pack.
for (const path of glob.sync("lib/*", { onlyFiles: false, ignore: ["lib/types"] })) rmSync(path, { recursive: true });
await build({
  input: {
    index: "src/index.ts",
    cli: "src/cli/main.ts",
    loaders: "src/loaders/index.ts",
    vite: "src/vite/index.ts",
    worker: "src/build/worker.ts",
  },
  platform: "node",
  external: (id) => !id.startsWith(".") && !isAbsolute(id) && !id.startsWith("src/") && id !== STYLE_SPEC,
  transform: {
    target: "node20.19",
    define: { TILESTAGE_VERSION: JSON.stringify(version), TILESTAGE_ENGINE: JSON.stringify(engineDigest()) },
  },
  optimization: { inlineConst: { mode: "all" } },
  output: {
    dir: "lib",
    comments: false,
    paths: { [SQLITE]: "./sqlite/dist/index.js" },
    // Nearly every run needs all of these, and loading a module costs more than parsing a little unused code.
    codeSplitting: {
      groups: [
        { name: "base", test: BASE, priority: 1 },
        { name: "core", test: (id) => CORE.some((pattern) => pattern.test(id)) },
      ],
    },
  },
});
const styleSpec = packageFolder(STYLE_SPEC);
const bundled = [styleSpec, ...WITHIN_STYLE_SPEC.map((name) => packageFolder(name, styleSpec))];
writeFileSync("lib/LICENSES.txt", licences(bundled));
carrySqlite();
carryMapLibre();
linkPackage();
await compileViewer();
