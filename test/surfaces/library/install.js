import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, onTestFinished } from "vitest";
import { CHECKOUT } from "../framework/project.js";
import { drawnFeatures, launchBrowser, openPage } from "../../support/browser.js";
import { shell } from "../../support/process.js";
import { writeFiles } from "../../support/scratch.js";
import { startHost } from "../../support/static-host.js";

const home = realpathSync(mkdtempSync(join(tmpdir(), "tilestage-install-")));
afterAll(() => rmSync(home, { recursive: true, force: true, maxRetries: 5 }));

/** Each step happens once, when a test first needs it. */
function once(step) {
  let result;
  return () => (result ??= step());
}

export function folderNamed(name, files = {}) {
  mkdirSync(join(home, name));
  writeFiles(join(home, name), files);
  return join(home, name);
}

/** The checkout as a new git repository. Packing compiles, which must not happen under the other tests' feet. */
export const freshClone = once(async () => {
  const clone = folderNamed("clone");
  const filter = (path) =>
    !/(^|[\\/])(node_modules|\.git|\.tilestage.*|\.observablehq|dist)$|^lib$/.test(path.slice(CHECKOUT.length));
  cpSync(CHECKOUT, clone, { recursive: true, filter });
  const commit = "git -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit -qm test";
  await shell(`git init -q && git add . && ${commit}`, clone);
  // Compiling writes node_modules/tilestage, so the folder itself cannot be shared.
  mkdirSync(join(clone, "node_modules"));
  for (const name of readdirSync(join(CHECKOUT, "node_modules")))
    if (!["tilestage", ".package-lock.json"].includes(name))
      symlinkSync(join(CHECKOUT, "node_modules", name), join(clone, "node_modules", name), "junction");
  return clone;
});

export const tarball = once(async () => {
  const output = await shell("npm pack --pack-destination ..", await freshClone());
  return join(home, /^tilestage-\S+\.tgz$/m.exec(output)[0]);
});

/** An empty folder after `npm install TARBALL`, and the packages that this brought. */
export const installed = once(async () => {
  const root = folderNamed("project", { "package.json": {} });
  await shell(`npm install --engine-strict "${await tarball()}"`, root);
  return { root, packages: await shell("npm ls --all --parseable", root) };
});

/** The same folder after `init`, and with both majors of Vite. Projects in its subfolders share what is installed. */
export const initialised = once(async () => {
  const { root } = await installed();
  await shell("npx --no tilestage init", root);
  await shell("npm install vite@8 vite7@npm:vite@7", root);
  return root;
});

/** A copy of an example, which uses the installed tarball. */
export async function example(name, folder = name) {
  const root = join(await initialised(), "examples", folder);
  cpSync(join(await freshClone(), "examples", name), root, { recursive: true });
  return root;
}

/** Bundling Plot and MapLibre is most of a site's first build, so later sites start from the clone's bundles. */
export async function shareBundles(sourceRoot) {
  const bundles = ".observablehq/cache/_node";
  const made = join(await freshClone(), "site", bundles);
  if (existsSync(made)) cpSync(made, join(sourceRoot, bundles), { recursive: true });
}

export async function newPage() {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const opened = await openPage(browser);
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
