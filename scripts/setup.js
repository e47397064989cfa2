// Readies a fresh clone: installs the dependencies if any is missing, and compiles src/.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const names = Object.keys({ ...dependencies, ...devDependencies });

if (names.every((name) => existsSync(`node_modules/${name}/package.json`))) await import("./compile.js");
else execSync("npm ci --include=dev --ignore-scripts && npm run prepare", { stdio: "inherit" });
