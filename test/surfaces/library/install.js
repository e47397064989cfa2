import { cpSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { CHECKOUT } from "../framework/project.js";
import { drawnFeatures, openPage } from "../../support/browser.js";
import { sharedFolder, writeFiles } from "../../support/scratch.js";
import { startHost } from "../../support/static-host.js";

export const SLOW = { timeout: 900_000 };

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

/** A copy of the checkout, with nothing installed or compiled. */
export function freshClone() {
  const clone = folderNamed("clone");
  const filter = (path) =>
    !/(^|[\\/])(node_modules|\.git|\.tilestage.*|\.observablehq|dist)$|^(lib|bench[\\/]work)$/.test(
      path.slice(CHECKOUT.length),
    );
  cpSync(CHECKOUT, clone, { recursive: true, filter });
  return clone;
}

/** A copy of an example inside a project, where it uses what the project has installed. */
export function example(name, project, folder = name) {
  const root = join(project, "examples", folder);
  const filter = (path) => !/[\\/](node_modules|\.tilestage|\.observablehq|dist)$/.test(path);
  cpSync(join(CHECKOUT, "examples", name), root, { recursive: true, filter });
  return root;
}

/** A small page, because every pixel of a map is drawn in software. */
export async function newPage() {
  const opened = await openPage({ viewport: { width: 480, height: 400 } });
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
