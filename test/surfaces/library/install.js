import { cpSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, onTestFinished } from "vitest";
import { CHECKOUT } from "../framework/project.js";
import { drawnFeatures, launchBrowser, openPage } from "../../support/browser.js";
import { shell } from "../../support/process.js";
import { sharedFolder, writeFiles } from "../../support/scratch.js";
import { startHost } from "../../support/static-host.js";

export const SLOW = { timeout: 900_000 };

/** Installing these is half of a clone's install, and neither compiling nor building a site may need them. */
const CHECKING_TOOLS = [
  "@arethetypeswrong/core",
  "axe-core",
  "fast-check",
  "geos-wasm",
  "knip",
  "oxlint",
  "playwright-core",
  "prettier",
  "publint",
  "vite",
  "vitest",
];

const home = sharedFolder();

/** Each step happens once, when a test first needs it. */
export function once(step) {
  let result;
  return () => (result ??= step());
}

export function folderNamed(name, files = {}) {
  mkdirSync(join(home, name));
  writeFiles(join(home, name), files);
  return join(home, name);
}

/** The checkout as a new git repository, with nothing installed or compiled, and without the `unneeded` packages. */
export async function freshClone(unneeded = []) {
  const clone = folderNamed("clone");
  const filter = (path) =>
    !/(^|[\\/])(node_modules|\.git|\.tilestage.*|\.observablehq|dist)$|^(lib|bench[\\/]work)$/.test(
      path.slice(CHECKOUT.length),
    );
  cpSync(CHECKOUT, clone, { recursive: true, filter });
  const manifest = JSON.parse(readFileSync(join(clone, "package.json"), "utf8"));
  for (const name of [...CHECKING_TOOLS, ...unneeded]) delete manifest.devDependencies[name];
  writeFiles(clone, { "package.json": manifest });
  const commit = "git -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit -qm test";
  await shell(`git init -q && git add . && ${commit}`, clone);
  return clone;
}

/** A copy of an example inside a project, where it uses what the project has installed. */
export function example(name, project, folder = name) {
  const root = join(project, "examples", folder);
  const filter = (path) => !/[\\/](node_modules|\.tilestage|\.observablehq|dist)$/.test(path);
  cpSync(join(CHECKOUT, "examples", name), root, { recursive: true, filter });
  return root;
}

let browser;
afterAll(() => browser?.close());

/** A small page, because every pixel of a map is drawn in software. */
export async function newPage() {
  browser ??= await launchBrowser();
  const opened = await openPage(browser, { viewport: { width: 480, height: 400 } });
  onTestFinished(() => opened.page.close());
  opened.page.setDefaultTimeout(240_000);
  return opened;
}

/** Opens a built site under a sub-path, and gives the features that it draws. */
export async function drawnFrom(folder, hostOptions) {
  const host = await startHost(folder, hostOptions);
  onTestFinished(() => host.close());
  const { page, faults } = await newPage();
  await page.goto(host.url);
  const features = await drawnFeatures(page);
  expect(faults).toEqual([]);
  await page.close();
  return features;
}
