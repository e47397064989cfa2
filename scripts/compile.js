// Compiles src/ into lib/. Bundling keeps start-up short, and every worker thread pays it again.
import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";
import glob from "fast-glob";
import { compileViewer } from "./compile-viewer.js";

const { version, dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** Changes with the engine's code, so that no cache entry outlives the code that made it. */
function engineDigest() {
  const hash = createHash("sha256").update(JSON.stringify(dependencies));
  for (const path of glob.sync("src/**", { ignore: ["src/viewer/**"] }).sort()) hash.update(readFileSync(path));
  return hash.digest("hex").slice(0, 16);
}

// The declarations come from scripts/prepare.js, which runs only on install and pack.
for (const path of glob.sync("lib/*", { onlyFiles: false, ignore: ["lib/types"] })) rmSync(path, { recursive: true });
await build({
  entryPoints: {
    index: "src/index.ts",
    cli: "src/cli/main.ts",
    loaders: "src/loaders/index.ts",
    vite: "src/vite/index.ts",
    worker: "src/build/worker.ts",
  },
  outdir: "lib",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  packages: "external",
  // Inlines constants, which bundling would otherwise turn into variables that hot loops must load.
  minifySyntax: true,
  define: { TILESTAGE_VERSION: JSON.stringify(version), TILESTAGE_ENGINE: JSON.stringify(engineDigest()) },
  logLevel: "warning",
});
await compileViewer();
