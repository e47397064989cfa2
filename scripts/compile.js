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
/** Bundled, because its package is over ten times the size of its code. */
const H3 = "h3-js";
const SQLITE = "@photostructure/sqlite";

/** Matches the files of src/ whose paths start so, with either kind of slash. */
const under = (...starts) => new RegExp(`src/(${starts.join("|")})`.replaceAll("/", "[\\\\/]"));
const BASE = under("core/(errors|version|suggest).ts");
const CORE = under(
  "core/(geometry/repair/|grid/(tile-id|world).ts|bytes/buffer.ts|mvt/values.ts)",
  "core/features/(batch|batch-builder|geojson|limits|select|values).ts",
  "steps/(store/|read/(files|formats|open|names|sniff|source).ts|archive/(batches|tileset).ts|tile/(quadtree|sections|settings).ts)",
  "pipeline/(cache/|jobs/registry.ts)",
);

/** Changes with the engine's code, so that no cache entry outlives the code that made it. */
function engineDigest() {
  const versions = [dependencies, ...[STYLE_SPEC, H3, SQLITE].map((name) => devDependencies[name])];
  const hash = createHash("sha256").update(JSON.stringify(versions));
  for (const path of glob.sync(["src/**", "boundaries/*.gz"], { ignore: ["src/viewer/**"] }).sort())
    hash.update(readFileSync(path));
  return hash.digest("hex").slice(0, 16);
}

// The declarations come from scripts/prepare.js, which runs only on install and pack.
for (const path of glob.sync("lib/*", { onlyFiles: false, ignore: ["lib/types"] })) rmSync(path, { recursive: true });
await build({
  input: {
    index: "src/surfaces/library/index.ts",
    cli: "src/surfaces/cli/main.ts",
    loaders: "src/surfaces/framework/loaders/index.ts",
    vite: "src/surfaces/vite/index.ts",
    peer: "src/steps/peers/peer.ts",
    worker: "src/pipeline/workers/worker.ts",
  },
  platform: "node",
  external: (id) => !id.startsWith(".") && !isAbsolute(id) && !id.startsWith("src/") && id !== STYLE_SPEC && id !== H3,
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
        { name: "core", test: CORE },
      ],
    },
  },
});
const styleSpec = packageFolder(STYLE_SPEC);
const bundled = [styleSpec, ...WITHIN_STYLE_SPEC.map((name) => packageFolder(name, styleSpec))];
writeFileSync("lib/LICENSES.txt", licences([...bundled, packageFolder(H3)]));
carrySqlite();
carryMapLibre();
linkPackage();
await compileViewer();
