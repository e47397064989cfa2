import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import glob from "fast-glob";
import { CONFIG_NAMES } from "../build/load-config.js";
import { FRAMEWORK_CONFIGS } from "./framework.js";
import { type ManifestPlan, planManifest } from "./init-manifest.js";

export interface InitResult extends Pick<ManifestPlan, "scripts" | "warnings"> {
  written: string[];
  extended: string[];
  kept: string[];
}

/** The compiled code lies directly in lib/. */
const PACKAGE_ROOT = fileURLToPath(new URL("..", import.meta.url));
const WORKFLOW = ".github/workflows/pages.yml";
const TEMPLATES = ["site/**", "loaders/**", "observablehq.config.js", "tilestage.config.ts", WORKFLOW];
const IGNORED = ["node_modules/", "/dist/", ".tilestage/", ".tilestage-*", ".observablehq/"];
const DATA_NOTE = `Put your geodata here. Each file is a layer named after it, and each subfolder is one layer.

GeoJSON, TopoJSON, Shapefile, GeoPackage, FlatGeobuf, GeoParquet, KML, GPX, CSV and xlsx are read, plain or zipped.
`;

/** Copies the package's own site into a project, leaving every file that is there. */
export function initSite(root: string): InitResult {
  const has = (path: string) => existsSync(join(root, path));
  const manifest = planManifest(root, PACKAGE_ROOT);
  const result: InitResult = { written: [], extended: [], kept: [], ...manifest };

  const files = new Map<string, string | Buffer>();
  if (!has("data") || readdirSync(join(root, "data")).length === 0) files.set("data/README.md", DATA_NOTE);
  for (const path of glob.sync(TEMPLATES, { cwd: PACKAGE_ROOT }).sort()) {
    const content = readFileSync(join(PACKAGE_ROOT, path));
    if (path === WORKFLOW)
      files.set(path, String(content).replace("npm run build", `npm run ${manifest.scripts.build}`));
    else files.set(path === FRAMEWORK_CONFIGS[0] && !manifest.isModule ? "observablehq.config.mjs" : path, content);
  }
  if (!manifest.isModule)
    for (const folder of ["site", "loaders"]) files.set(`${folder}/package.json`, '{ "type": "module" }\n');

  for (const [path, content] of files) {
    const otherNames = [CONFIG_NAMES, FRAMEWORK_CONFIGS].find((names) => names.includes(path));
    const existing = (otherNames ?? [path]).find(has);
    if (existing) {
      result.kept.push(existing);
      continue;
    }
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content, { flag: "wx" });
    result.written.push(path);
  }

  const listFor = (path: string) => (has(path) ? result.extended : result.written).push(path);
  const ignoreLines = missingIgnoreLines(join(root, ".gitignore"));
  if (ignoreLines) {
    listFor(".gitignore");
    appendFileSync(join(root, ".gitignore"), ignoreLines);
  }
  if (manifest.text) {
    listFor("package.json");
    writeFileSync(join(root, "package.json"), manifest.text);
  }
  return result;
}

function missingIgnoreLines(path: string): string {
  const text = existsSync(path) ? readFileSync(path, "utf8") : "";
  const bare = (line: string) => line.trim().replace(/^\/|\/$/g, "");
  const present = new Set(text.split("\n").map(bare));
  const lines = IGNORED.filter((line) => !present.has(bare(line))).map((line) => `${line}\n`);
  return (lines.length > 0 && /[^\n]$/.test(text) ? "\n" : "") + lines.join("");
}
