import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import glob from "fast-glob";
import { runCommand, scratchFolder, writeFiles } from "../../support/scratch.js";

export const CHECKOUT = fileURLToPath(new URL("../../..", import.meta.url));

/** Stands in for the network: a CDN that has one version of one library, and nothing else. */
const NETWORK = `globalThis.fetch = async (url) => {
  console.warn("fetched " + url);
  if (!/\\/lodash@[1-9][\\d.]+\\/\\+esm$/.test(url)) throw new TypeError("fetch failed");
  return new Response("export default 'from the CDN';", { headers: { "content-type": "application/javascript" } });
};`;

export const PAGE = `\`\`\`js
const summary = await FileAttachment("data/map/summary.json").json();
const urls = [FileAttachment("data/map/tiles.pmtiles").href, FileAttachment("data/map/search.bin").href];
\`\`\`

<p id="layers">\${summary.title} \${summary.layers.map((layer) => layer.name + ":" + layer.features).join(" ")}</p>
`;

export const places = (...names) => `name,lon,lat\n${names.map((name, i) => `${name},${i},${40 + i}\n`).join("")}`;

/** A folder in which these packages are installed, by links to the checkout. */
export function linkedProject(files, packages = [], root = scratchFolder()) {
  writeFiles(root, { "package.json": { type: "module" }, ...files });
  mkdirSync(join(root, "node_modules"));
  symlinkSync(CHECKOUT, join(root, "node_modules/tilestage"), "junction");
  for (const name of packages)
    symlinkSync(join(CHECKOUT, "node_modules", name), join(root, "node_modules", name), "junction");
  return root;
}

/** A site with the real loader and a page too plain to take long to build. */
export function siteProject(files, folder) {
  const copy = (path) => ({ [path]: readFileSync(join(CHECKOUT, path)) });
  const site = {
    ...copy("loaders/map.js"),
    ...copy("site/data/map.tar.js"),
    "observablehq.config.js": `import { followData } from "tilestage/loaders";
      export default followData({ root: "site", globalStylesheets: [] });`,
    "site/index.md": PAGE,
    "network.js": NETWORK,
  };
  const root = linkedProject({ ...site, ...files }, ["@observablehq"], folder);
  const env = { NODE_OPTIONS: `--import ${pathToFileURL(join(root, "network.js"))}` };
  return { root, env, build: (...flags) => runCommand(["build", ...flags], { cwd: root, env }) };
}

/** Every file under a folder, by its path there. */
export function readTree(cwd, pattern = "**") {
  const paths = glob.sync(pattern, { cwd, dot: true }).sort();
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(cwd, path), "latin1")]));
}

export const builtSummary = (root) => JSON.parse(Object.values(readTree(root, "dist/_file/**/summary.*.json"))[0]);
export const layerCounts = ({ layers }) => Object.fromEntries(layers.map(({ name, features }) => [name, features]));
