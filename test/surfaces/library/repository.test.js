import { cpSync, readFileSync, realpathSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CHECKOUT } from "../framework/project.js";
import { shell } from "../../support/process.js";
import { scratchFolder } from "../../support/scratch.js";

const read = (path) => readFileSync(join(CHECKOUT, path), "utf8");

function copySetup(root) {
  for (const name of ["setup.js", "link-package.js"])
    cpSync(join(CHECKOUT, "scripts", name), join(root, "scripts", name));
}

test("the lockfile names no registry, and nothing in it needs Node 22", () => {
  const packages = Object.values(JSON.parse(read("package-lock.json")).packages);
  expect(
    packages.filter(({ resolved, engines }) => resolved || /^\D*(2[1-9]|[3-9]\d)/.test(engines?.node ?? "")),
  ).toEqual([]);
});

test("in a copy of a clone, a link that leads to the original is made again", async () => {
  const outputs = [
    "lib/cli.js",
    "lib/map/index.js",
    "lib/standalone/LICENSES.txt",
    "node_modules/tilestage/package.json",
  ];
  const files = Object.fromEntries([...outputs, "src/surfaces/library/index.ts"].map((path) => [path, ""]));
  const root = scratchFolder({ ...files, "package.json": { type: "module" } });
  copySetup(root);
  for (const path of outputs) utimesSync(join(root, path), 4e9, 4e9);
  symlinkSync(join(CHECKOUT, "lib"), join(root, "node_modules/tilestage/lib"), "junction");
  await shell("node scripts/setup.js", root);
  expect(realpathSync(join(root, "node_modules/tilestage/lib"))).toBe(join(root, "lib"));
});

test("in a clone with nothing installed, the first command installs the devDependencies and compiles", async () => {
  const root = scratchFolder({
    "package.json": { type: "module", devDependencies: { tool: "file:tool" }, scripts: { prepare: "node compile.js" } },
    "tool/package.json": { name: "tool", version: "1.0.0" },
    "tool/index.js": 'console.log("Compiled.");',
    "compile.js": 'import "tool";',
    "package-lock.json": {
      lockfileVersion: 3,
      packages: { "node_modules/tool": { resolved: "tool", link: true }, tool: { version: "1.0.0" } },
    },
  });
  copySetup(root);
  expect(await shell("node scripts/setup.js", root, { NODE_ENV: "production" })).toContain("Compiled.");
});

test("the options reference and the JSON Schema are current", async () => {
  await expect(shell("node scripts/reference.js --check", CHECKOUT)).resolves.toBe("");
});
