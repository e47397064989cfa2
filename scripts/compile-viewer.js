// Compiles src/viewer into lib/map, for bundlers and Framework, and lib/standalone, for plain HTML.
import { copyFileSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build, transform } from "esbuild";
import { packNaturalEarth } from "./natural-earth.js";

const { resolve } = createRequire(import.meta.url);

/** A style sheet is imported as its text, for the element's shadow root. */
const cssAsText = {
  name: "css-as-text",
  setup({ onLoad }) {
    onLoad({ filter: /\.css$/ }, async ({ path }) => {
      const { code } = await transform(readFileSync(path, "utf8"), { loader: "css", minify: true });
      return { contents: code, loader: "text" };
    });
  },
};

/** Framework resolves imports as `require` does, and MapLibre's own name answers only to `import`. */
const mapLibreByPath = {
  name: "maplibre-by-path",
  setup({ onResolve }) {
    onResolve({ filter: /^maplibre-gl$/ }, () => ({ path: "maplibre-gl/dist/maplibre-gl.mjs", external: true }));
  },
};

const browser = { bundle: true, format: "esm", target: "es2022", plugins: [cssAsText], logLevel: "warning" };

/** Framework bundles a page's imports only from node_modules, so this repository's own site needs the package there. */
function linkPackage() {
  rmSync("node_modules/tilestage", { recursive: true, force: true });
  mkdirSync("node_modules/tilestage", { recursive: true });
  copyFileSync("package.json", "node_modules/tilestage/package.json");
  symlinkSync(join(process.cwd(), "lib"), "node_modules/tilestage/lib", "junction");
}

export async function compileViewer() {
  linkPackage();
  for (const folder of ["lib/map", "lib/standalone"]) mkdirSync(folder, { recursive: true });
  const worker = readFileSync(resolve("maplibre-gl/dist/maplibre-gl-worker.mjs"), "utf8").replace(
    /\/\/# sourceMap.*/,
    "",
  );
  const earth = packNaturalEarth();
  writeFileSync("lib/map/maplibre-gl-worker.js", `export default ${JSON.stringify(worker)};\n`);
  writeFileSync("lib/map/natural-earth.js", `export default JSON.parse(${JSON.stringify(earth)});\n`);
  for (const [name, type] of Object.entries({ "maplibre-gl-worker": "string", "natural-earth": "unknown" }))
    writeFileSync(`lib/map/${name}.d.ts`, `declare const data: ${type};\nexport default data;\n`);
  writeFileSync("lib/map/natural-earth.json", earth);
  writeFileSync("lib/standalone/maplibre-gl-worker.js", worker);

  await Promise.all([
    build({
      ...browser,
      entryPoints: { index: "src/viewer/index.ts", site: "src/viewer/page/index.ts" },
      outdir: "lib/map",
      // Framework keeps one file for each import, so what loads later is imported by the package's own name.
      external: ["pmtiles", "tilestage/map/*"],
      plugins: [cssAsText, mapLibreByPath],
    }),
    build({
      ...browser,
      entryPoints: ["src/viewer/standalone.ts"],
      outfile: "lib/standalone/tilestage-map.js",
      minify: true,
      alias: {
        "tilestage/map/natural-earth": "./lib/map/natural-earth.js",
        // Never reached: this module names the worker's file.
        "tilestage/map/maplibre-gl-worker": "data:text/javascript,export default ''",
      },
    }),
  ]);
}
