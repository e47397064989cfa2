import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import glob from "fast-glob";
import { CONFIG_NAMES } from "../../../pipeline/options/load-config.js";
import { pathFrom } from "../../../pipeline/project/paths.js";
import { FRAMEWORK_CONFIGS } from "../site/framework.js";
import { planManifest } from "./manifest.js";
import { findPackageManager, isModernYarn } from "./package-manager.js";
import { findRepository } from "./repository.js";
import { planSettings } from "./settings.js";
import { planWorkflow, WORKFLOW } from "./workflow.js";

/** The compiled code lies directly in lib/. */
const PACKAGE_ROOT = fileURLToPath(new URL("..", import.meta.url));
const TEMPLATES = ["site/**", "loaders/**", "observablehq.config.js", "tilestage.config.ts"];
const IGNORED = ["node_modules/", "/dist/", ".tilestage/", ".tilestage-*", ".observablehq/"];
const DATA_NOTE = `Put your geodata here. Each file is a layer named after it, and each subfolder is one layer.

GeoJSON, TopoJSON, Shapefile, GeoPackage, FlatGeobuf, GeoParquet, KML, GPX, CSV and xlsx are read, plain or zipped.
`;

/** Copies the package's own site into a project, leaving every file that is there. */
export function initSite(root: string) {
  const has = (path: string) => existsSync(join(root, path));
  const [written, extended, kept, warnings]: string[][] = [[], [], [], []];
  const repository = findRepository(root);
  const manifest = planManifest(root, PACKAGE_ROOT, repository.root, warnings);
  const manager = findPackageManager(root, repository.root, warnings);
  const settings = planSettings(manager, warnings);
  const template = readFileSync(join(PACKAGE_ROOT, WORKFLOW), "utf8");
  const workflow = planWorkflow(template, { root, repository, manager, script: manifest.scripts.build }, warnings);

  const files = new Map<string, string | Buffer>();
  if (!has("data") || readdirSync(join(root, "data")).length === 0) files.set("data/README.md", DATA_NOTE);
  for (const path of glob.sync(TEMPLATES, { cwd: PACKAGE_ROOT }).sort()) {
    const content = readFileSync(join(PACKAGE_ROOT, path));
    files.set(path === FRAMEWORK_CONFIGS[0] && !manifest.isModule ? "observablehq.config.mjs" : path, content);
  }
  if (workflow.text) files.set(pathFrom(root, workflow.path), workflow.text);
  else kept.push(pathFrom(root, workflow.path));
  if (!manifest.isModule)
    for (const folder of ["site", "loaders"]) files.set(`${folder}/package.json`, '{ "type": "module" }\n');

  for (const [path, content] of files) {
    const otherNames = [CONFIG_NAMES, FRAMEWORK_CONFIGS].find((names) => names.includes(path));
    const existing = (otherNames ?? [path]).find(has);
    if (existing) {
      kept.push(existing);
      continue;
    }
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content, { flag: "wx" });
    written.push(path);
  }

  const change = (path: string, text: string, flag = "w") => {
    (has(path) ? extended : written).push(path);
    writeFileSync(join(root, path), text, { flag });
  };
  const ignored = isModernYarn(manager) ? [...IGNORED, ".yarn/install-state.gz"] : IGNORED;
  const ignoreLines = missingIgnoreLines(join(root, ".gitignore"), ignored);
  if (ignoreLines) change(".gitignore", ignoreLines, "a");
  if (manifest.text) change("package.json", manifest.text);
  if (settings) change(pathFrom(root, settings.path), settings.text);
  return {
    written,
    extended,
    kept,
    warnings,
    scripts: manifest.scripts,
    manager: manager.name,
    branch: repository.branch,
  };
}

function missingIgnoreLines(path: string, wanted: string[]): string {
  const text = existsSync(path) ? readFileSync(path, "utf8") : "";
  const bare = (line: string) => line.trim().replace(/^\/|\/$/g, "");
  const present = new Set(text.split("\n").map(bare));
  const lines = wanted.filter((line) => !present.has(bare(line))).map((line) => `${line}\n`);
  return (lines.length > 0 && /[^\n]$/.test(text) ? "\n" : "") + lines.join("");
}
