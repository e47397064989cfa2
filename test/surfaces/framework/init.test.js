import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCommand, scratchFolder } from "../../support/scratch.js";
import { CHECKOUT, readTree } from "./project.js";

const init = (cwd) =>
  runCommand(["init"], { cwd, env: { npm_config_user_agent: "", GIT_CONFIG_GLOBAL: "", GIT_CONFIG_NOSYSTEM: "1" } });

test("init writes the repository's own site, and a second run changes nothing", async () => {
  const root = scratchFolder({
    "package.json": { dependencies: { tilestage: "file:../tilestage.tgz" } },
    "package-lock.json": "{}",
  });
  const { status, stderr } = await init(root);
  expect(status).toBe(0);
  expect(stderr).toMatch(/the workflow cannot reach[^]*Next steps[^]*npm run build/);

  const tree = readTree(root);
  const {
    "package.json": manifest,
    "package-lock.json": _,
    ".gitignore": ignored,
    "data/README.md": note,
    ...copies
  } = tree;
  expect(Object.keys(copies)).toEqual(
    expect.arrayContaining([".github/workflows/pages.yml", "loaders/map.js", "site/index.md", "tilestage.config.ts"]),
  );
  for (const [path, text] of Object.entries(copies)) expect(text).toBe(readFileSync(join(CHECKOUT, path), "latin1"));
  expect(JSON.parse(manifest)).toMatchObject({
    type: "module",
    scripts: { build: "tilestage build", dev: "tilestage dev" },
    devDependencies: { "@observablehq/framework": "1.13.4" },
  });
  expect(ignored).toContain(".tilestage/\n");
  expect(note).toContain("Put your geodata here");

  await init(root);
  expect(readTree(root)).toEqual(tree);
});

test("init keeps a project's files, scripts, versions and module type", async () => {
  const own = { "site/index.md": "# Mine", "tilestage.config.json": "{}", "data/a.csv": "x,y", "tool.js": "" };
  const manifest = { scripts: { build: "make" }, dependencies: { "@observablehq/plot": "0.6.0" } };
  const root = scratchFolder({ ...own, "package.json": JSON.stringify(manifest, null, "\t"), ".gitignore": "dist" });
  expect((await init(root)).stderr).toContain("npm run build:map");

  const tree = readTree(root);
  expect(tree).toMatchObject(own);
  expect(Object.keys(tree).filter((path) => /config|README/.test(path))).toEqual([
    "observablehq.config.mjs",
    "tilestage.config.json",
  ]);
  expect(JSON.parse(tree["package.json"])).toEqual({
    ...manifest,
    scripts: { build: "make", "build:map": "tilestage build", dev: "tilestage dev" },
    devDependencies: { "@observablehq/framework": "1.13.4", "playwright-core": expect.any(String) },
  });
  expect(tree["package.json"]).toMatch(/^\{\n\t"/);
  expect(tree[".gitignore"]).toMatch(/^dist\nnode_modules\/\n\.tilestage/);
  expect(tree[".github/workflows/pages.yml"]).toContain("npm run build:map --");
});

test("init writes nothing beside a package.json that it cannot read", async () => {
  const root = scratchFolder({ "package.json": "{,}" });
  expect((await init(root)).stderr).toMatch(/package.json, line 1/);
  expect(readTree(root)).toEqual({ "package.json": "{,}" });
});
