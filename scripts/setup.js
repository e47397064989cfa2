// Readies a clone: installs the dependencies if any is missing, and compiles src/ if it has changed.
import { execSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { isLinked, linkPackage } from "./link-package.js";

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const names = Object.keys({ ...dependencies, ...devDependencies });

const INPUTS = ["package.json", "package-lock.json", "tsconfig.json"];
const OUTPUTS = [
  "lib/cli.js",
  "lib/map/index.js",
  "lib/standalone/LICENSES.txt",
  "node_modules/tilestage/package.json",
];

/** Compiling empties lib/, which a preview or another build may be running from, so it is done only when needed. */
function isCompiled() {
  const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  const timeOf = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return (
    Math.min(...OUTPUTS.map(timeOf)) > Math.max(...[...INPUTS, ...filesIn("src"), ...filesIn("scripts")].map(timeOf))
  );
}

if (!names.every((name) => existsSync(`node_modules/${name}/package.json`))) {
  execSync("npm ci --include=dev --ignore-scripts && npm run prepare", { stdio: "inherit" });
} else if (!isCompiled()) await import("./compile.js");
else if (!isLinked()) linkPackage();
