import { createHash } from "node:crypto";
import { join, parse, relative, resolve, sep } from "node:path";
import type { Plugin, ResolvedConfig, ViteDevServer } from "vite";
import { TilestageError } from "../errors.js";
import { watchSnapshots } from "../project/snapshot.js";
import type { ProjectOptions } from "../project/tile-project.js";
import type { Summary } from "../summary/types.js";
import { serveTiles } from "./serve.js";
import { type Edition, Tileset } from "./tileset.js";

/** What `./parcels.shp?tiles` and `virtual:tilestage` give. */
export interface Tiles {
  /** The PMTiles archive. */
  url: string;
  summary: Summary & { searchUrl?: string };
}

export type PluginOptions = ProjectOptions;

const WHOLE_CONFIG = "virtual:tilestage";
const ROUTE = "@tilestage/";

const withSlashes = (path: string) => path.replaceAll(sep, "/");

/** Tiles `./FILE?tiles` imports, and the project's whole config as `virtual:tilestage`. */
export default function tilestage(options: PluginOptions = {}): Plugin {
  /** By module id. */
  const tilesets = new Map<string, Tileset>();
  const closing = new AbortController();
  let config: ResolvedConfig;
  let home: string;
  let stopWatching: (() => void) | undefined;

  /** The id shows no path or extension, so that no plugin for JSON or CSV takes the module for its own. */
  function register(file?: string): string {
    const input = file && withSlashes(relative(config.root, file));
    const key = createHash("sha256")
      .update(JSON.stringify([input]))
      .digest("hex")
      .slice(0, 12);
    const id = `\0tilestage:${key}`;
    if (!tilesets.has(id)) {
      const name = file ? parse(file).name.replace(/[^\w-]+/g, "_") : "tiles";
      const job = { ...options, root: config.root, input, name, folder: join(home, key), signal: closing.signal };
      tilesets.set(id, new Tileset(job, (config.logLevel ?? "info") === "info" ? config.logger : undefined));
    }
    return id;
  }

  /** In a build, Vite's own asset handling hashes the file and places it under `base`. */
  function declareUrl(name: string, path: string): string {
    if (config.command === "build")
      return `import ${name} from ${JSON.stringify(`${withSlashes(path)}?url&no-inline`)};`;
    const url = (config.server.origin ?? "") + config.base + ROUTE + withSlashes(relative(home, path));
    return `const ${name} = ${JSON.stringify(url)};`;
  }

  function moduleCode({ archive, search, summary }: Edition): string {
    return [
      declareUrl("url", archive),
      search ? declareUrl("searchUrl", search) : "const searchUrl = undefined;",
      `const summary = { ...JSON.parse(${JSON.stringify(JSON.stringify(summary))}), searchUrl };`,
      "export { url, summary };",
      "export default { url, summary };",
    ].join("\n");
  }

  return {
    name: "tilestage",
    enforce: "pre",
    // The client and the server of one build share their tiles.
    sharedDuringBuild: true,

    config: () => ({ server: { watch: { ignored: ["**/.tilestage/**"] } } }),

    configResolved(resolved) {
      config = resolved;
      home = join(config.cacheDir, "tilestage", config.command);
    },

    async resolveId(source, importer) {
      if (source === WHOLE_CONFIG) return register();
      // A URL typed into a browser arrives as an import by index.html, and must not open files that Vite would refuse.
      if (!source.endsWith("?tiles") || !importer || (config.command === "serve" && importer.endsWith(".html"))) return;
      const file = await this.resolve(source.slice(0, -"?tiles".length), importer);
      return file && register(file.id);
    },

    async load(id) {
      const tileset = tilesets.get(id);
      if (!tileset) return;
      try {
        return moduleCode(await tileset.current());
      } catch (error) {
        throw forVite(error);
      } finally {
        if (config.command === "build") for (const path in tileset.snapshot?.stamps) this.addWatchFile(path);
      }
    },

    configureServer(server) {
      server.middlewares.use(serveTiles(config.base + ROUTE, home));
      stopWatching?.();
      stopWatching = watchSnapshots(
        () => [...tilesets].flatMap(([id, { snapshot }]) => (snapshot ? [[id, snapshot] as const] : [])),
        (id) => void refresh(server, id, tilesets.get(id)!),
      );
    },

    configurePreviewServer(server) {
      server.middlewares.use(serveTiles(config.base, resolve(config.root, config.build.outDir)));
    },

    closeBundle() {
      if (config.command !== "serve") return;
      stopWatching?.();
      closing.abort();
    },
  };
}

/** Tiles again, and then updates the open pages, or shows them what is wrong. */
async function refresh(server: ViteDevServer, id: string, tileset: Tileset): Promise<void> {
  const environments = Object.values(server.environments);
  for (const { moduleGraph } of environments) {
    const module = moduleGraph.getModuleById(id);
    if (module) moduleGraph.invalidateModule(module);
  }
  try {
    await tileset.current();
    for (const { hot } of environments) hot.send({ type: "full-reload" });
  } catch (error) {
    const { message, stack = "", name } = forVite(error) as Error;
    if (name === "AbortError") return;
    server.config.logger.error(message, { timestamp: true });
    server.environments.client.hot.send({ type: "error", err: { message, stack, plugin: "tilestage" } });
  }
}

/** Vite shows an error's stack, and its `id` as the file at fault. */
function forVite(error: unknown): unknown {
  return error instanceof TilestageError ? Object.assign(error, { stack: "", id: error.details.file }) : error;
}
