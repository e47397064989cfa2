import { cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { VERSION } from "../../../core/version.js";
import { touch, watchSnapshots } from "../../../pipeline/project/snapshot.js";
import { forgetOutput, frameworkCache, readRuns } from "./runs.js";

/** These are minified and import nothing. Framework would spend half of a first build on bundling them again. */
const READY_MODULES = {
  "maplibre-gl": "maplibre-gl/index.js",
  "maplibre-gl-assets": "map/maplibre-gl-assets.js",
  "natural-earth": "map/natural-earth.js",
  cog: "map/cog.js",
  projected: "map/projected.js",
};

const followed = new Set<string>();

/**
 * Wraps Observable Framework's config, so that a build never reuses tiles of earlier data, and an open preview changes
 * with the data. Framework by itself watches only a loader's own file.
 *
 * ```js
 * export default followData({ root: "src" });
 * ```
 */
export function followData<FrameworkConfig extends { root?: string }>(config: FrameworkConfig): FrameworkConfig {
  const sourceRoot = resolve(config.root ?? (existsSync("docs") ? "docs" : "src"));
  // A preview loads its config again after each edit.
  if (followed.has(sourceRoot)) return config;
  followed.add(sourceRoot);

  for (const { loader } of readRuns(sourceRoot)) forgetOutput(sourceRoot, loader);
  renewViewer(sourceRoot);
  const snapshots = () => readRuns(sourceRoot).map(({ loader, snapshot }) => [loader, snapshot] as const);
  watchSnapshots(snapshots, (loader) => touch(join(sourceRoot, loader)));
  return config;
}

/** Framework keeps a package's bundles by version number, which a `git pull` or a git install leaves as it was. */
function renewViewer(sourceRoot: string): void {
  const bundles = join(frameworkCache(sourceRoot), "_node");
  for (const name of existsSync(bundles) ? readdirSync(bundles) : [])
    if (name.startsWith("tilestage@")) rmSync(join(bundles, name), { recursive: true, force: true });
  for (const [name, file] of Object.entries(READY_MODULES))
    cpSync(new URL(file, import.meta.url), join(bundles, `tilestage@${VERSION}`, "map", `${name}.js`));
}
