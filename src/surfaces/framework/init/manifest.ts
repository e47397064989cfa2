import { existsSync, readFileSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import glob from "fast-glob";
import { TilestageError } from "../../../core/errors.js";
import { parseJson } from "../../../pipeline/options/load-config.js";
import { pathFrom } from "../../../pipeline/project/paths.js";

interface Manifest {
  private?: boolean;
  type?: string;
  scripts?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

interface ManifestPlan {
  /** The new package.json, unless it needs no change. */
  text?: string;
  /** The names of the scripts, which differ from the usual ones if those were taken. */
  scripts: { build: string; dev: string };
  /** Whether the project's `.js` files are ES modules. */
  isModule: boolean;
}

/** What a site needs besides tilestage, in the versions that the package's own site uses. */
const SITE_PACKAGES = ["@observablehq/framework", "@observablehq/plot", "playwright-core"];

/** Adds what a site needs to a project's package.json, and changes nothing that is in it. */
export function planManifest(root: string, packageRoot: string, repository: string, warnings: string[]): ManifestPlan {
  const path = join(root, "package.json");
  const source = existsSync(path) ? readFileSync(path, "utf8") : '{ "private": true }';
  const manifest = parseJson(source, "package.json") as Manifest;
  if (typeof manifest !== "object" || manifest === null || Array.isArray(manifest))
    throw new TilestageError("config", { file: "package.json", problem: "This must hold a JSON object." });
  const before = JSON.stringify(manifest);

  // A type would change the meaning of scripts that the project already has.
  if (glob.sync("**/*.js", { cwd: root, ignore: ["**/node_modules"], suppressErrors: true }).length === 0)
    manifest.type ??= "module";
  const scripts = { build: addScript(manifest, "build"), dev: addScript(manifest, "dev") };
  const installed = { ...manifest.dependencies, ...manifest.devDependencies };
  const versions = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")).devDependencies;
  for (const name of SITE_PACKAGES) if (!installed[name]) (manifest.devDependencies ??= {})[name] = versions[name];
  warnings.push(...checkOrigin(installed.tilestage, root, repository));

  const indent = /^[ \t]+(?=")/m.exec(source)?.[0] ?? "  ";
  return {
    text: JSON.stringify(manifest) === before ? undefined : `${JSON.stringify(manifest, null, indent)}\n`,
    scripts,
    isModule: manifest.type === "module",
  };
}

function addScript(manifest: Manifest, command: string): string {
  const scripts = (manifest.scripts ??= {});
  const line = `tilestage ${command}`;
  const name = [undefined, line].includes(scripts[command]) ? command : `${command}:map`;
  scripts[name] ??= line;
  return name;
}

/** The workflow installs from package.json, on a machine that has only the repository. */
function checkOrigin(origin: string | undefined, root: string, repository: string): string[] {
  if (!origin) return ["package.json does not list tilestage. Install it here, from its git URL or a packed tarball."];
  // Yarn records a tarball's path bare.
  const path = origin.replace(/^(git\+file|file|link|portal):/, "");
  if (!isAbsolute(path) && !pathFrom(repository, resolve(root, path)).startsWith("..")) return [];
  return [
    `tilestage was installed from ${path}, which the workflow cannot reach. Before publishing, install it from a ` +
      "public git URL, or from a tarball that is committed with this project.",
  ];
}
