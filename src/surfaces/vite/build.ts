import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import type { Environment, ResolvedConfig, Rollup } from "vite";
import { TilestageError } from "../../core/errors.js";
import type { Snapshot } from "../../pipeline/project/snapshot.js";
import { copyPublished, type Published } from "../serve/published.js";
import type { Addresses } from "./module-code.js";
import type { Download, Edition } from "./tileset.js";

/** The downloads that each build has imported, its workers' included, by their path in the site. */
const imported = new WeakMap<ResolvedConfig, Map<string, Download>>();

/**
 * By root: what a server's build has published. Frameworks build the server first, and move only its assets folder to
 * the site, so the client's build publishes these too. SvelteKit makes a new plugin object for that build.
 */
const leftByServer = new Map<string, Published>();

/** Vite's own asset handling hashes each file, and writes its address as `base` and the framework ask. */
export function buildAddresses(context: Rollup.PluginContext): Addresses {
  return {
    declare: (name, file) => `import ${name} from ${JSON.stringify(`${file.replaceAll(sep, "/")}?url&no-inline`)};`,
    ofMetadata(download) {
      claimPath(context.environment, download);
      const source = readFileSync(join(download.dir, "metadata.json"));
      return `__VITE_ASSET__${context.emitFile({ type: "asset", fileName: `${download.path}/metadata.json`, source })}__`;
    },
  };
}

function downloadsOf(environment: Environment): Map<string, Download> {
  const own: ResolvedConfig & { mainConfig?: ResolvedConfig | null } = environment.getTopLevelConfig();
  const config = own.mainConfig ?? own;
  if (!imported.has(config)) imported.set(config, new Map());
  return imported.get(config)!;
}

function claimPath(environment: Environment, download: Download): void {
  const downloads = downloadsOf(environment);
  const other = downloads.get(download.path);
  if (other && other.tileset !== download.tileset && other.sources !== download.sources)
    throw new TilestageError("config", {
      problem: `Two imports publish different downloads at ${download.path}: of ${other.sources}, and of ${download.sources}.`,
      remedy: "Give each its own name and `source` under `layers`.",
    });
  downloads.set(download.path, download);
}

/** Copies the staged tiles beside their `metadata.json`. As assets, they would all be held in memory. */
export function writeDownloads(environment: Environment, folder: string, bundle: Rollup.OutputBundle): void {
  const { root, consumer } = environment.config;
  const own = [...downloadsOf(environment).values()].filter(({ path }) => `${path}/metadata.json` in bundle);
  const all = [...(leftByServer.get(root) ?? []), ...own];
  leftByServer.set(root, consumer === "server" ? all : []);
  copyPublished(consumer === "server" ? own : all, folder);
}

/** Vite drops a server build's assets, on the assumption that the client's build has had them too. */
export function warnIfUnpublished(context: Rollup.PluginContext, { archive, summary }: Edition): void {
  const mark = join(dirname(archive), ".published");
  if (context.environment.config.build.emitAssets) writeFileSync(mark, "");
  else if (!existsSync(mark))
    context.warn(
      `No build has published the tiles of ${summary.layers.map(({ name }) => name).join(", ")}, which server code imports. ` +
        "Import them in client code too, or set `build.ssrEmitAssets` and publish the server's assets.",
    );
}

/** What `build --watch` follows. A folder is watched for files that are added to it, unless the build writes there. */
export function watchedPaths({ root, patterns, stamps }: Snapshot, outDir: string): string[] {
  const folders = patterns
    .map((pattern) => resolve(root, pattern))
    .filter(
      (path) => existsSync(path) && statSync(path).isDirectory() && !resolve(root, outDir).startsWith(join(path, sep)),
    );
  return [...Object.keys(stamps), ...folders];
}
