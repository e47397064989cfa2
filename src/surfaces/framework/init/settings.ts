import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isMap, parseDocument } from "yaml";
import { isModernYarn, type PackageManager, readData } from "./package-manager.js";

/** The package manager's settings file and its new text, if it needs a change. */
type Change = { path: string; text: string } | undefined;

/** What a package manager must be told before it installs Framework, or lets it build. */
export function planSettings(manager: PackageManager, warnings: string[]): Change {
  const { name, version = "", root } = manager;
  // From version 11, pnpm fails an install over a script that nobody has ruled on. esbuild works without its own.
  if (name === "pnpm" && !(parseInt(version) < 11)) {
    const { allowBuilds, dangerouslyAllowAllBuilds } = readData(root, "pnpm-workspace.yaml");
    if (!dangerouslyAllowAllBuilds && typeof Object(allowBuilds).esbuild !== "boolean")
      return planSetting(join(root, "pnpm-workspace.yaml"), ["allowBuilds", "esbuild"], false, warnings);
  }
  if (!isModernYarn(manager)) return;
  const { nodeLinker } = readData(root, ".yarnrc.yml");
  if (nodeLinker === undefined) return planSetting(join(root, ".yarnrc.yml"), ["nodeLinker"], "node-modules", warnings);
  if (nodeLinker === "pnp")
    warnings.push("Framework needs a node_modules folder. Set `nodeLinker: node-modules` in .yarnrc.yml.");
}

function planSetting(path: string, keys: string[], value: unknown, warnings: string[]): Change {
  const settings = parseDocument(existsSync(path) ? readFileSync(path, "utf8") : "");
  const parents = keys.map((_, depth) => settings.getIn(keys.slice(0, depth)));
  if (settings.errors.length > 0 || parents.some((parent) => parent != null && !isMap(parent)))
    return void warnings.push(`${path} could not be read. Set ${keys.join(".")} to ${value} in it.`);
  if (keys.length > 1 && parents[1] == null && isMap(parents[0])) settings.delete(keys[0]);
  settings.setIn(keys, value);
  return { path, text: settings.toString({ lineWidth: 0 }) };
}
