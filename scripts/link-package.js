// Framework bundles a page's imports only from node_modules, so this repository's own site needs the package there.
import { copyFileSync, existsSync, mkdirSync, realpathSync, rmSync, symlinkSync } from "node:fs";

const LINK = "node_modules/tilestage/lib";

export function linkPackage() {
  rmSync("node_modules/tilestage", { recursive: true, force: true });
  mkdirSync("node_modules/tilestage", { recursive: true });
  copyFileSync("package.json", "node_modules/tilestage/package.json");
  symlinkSync("../../lib", LINK, "junction");
}

/** On Windows the link is absolute, so it leads astray in a folder that was moved or copied. */
export function isLinked() {
  return existsSync(LINK) && realpathSync(LINK) === realpathSync("lib");
}
