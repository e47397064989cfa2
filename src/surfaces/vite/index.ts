import type { Plugin, ResolvedConfig } from "vite";
import { AUTHORING } from "../../core/authoring.js";
import type { MapSummary } from "../../core/summary/map-summary.js";
import type { ProjectOptions } from "../../pipeline/project/tile-project.js";
import { buildAddresses, warnIfUnpublished, watchedPaths, writeDownloads } from "./build.js";
import { devAddresses, followImports, serveImports } from "./dev.js";
import { forVite } from "./errors.js";
import { createImports, type Imports } from "./imports.js";
import { moduleCode } from "./module-code.js";
import { servePreview } from "./serve.js";

/** What `./parcels.shp?tiles` and `virtual:tilestage` give. */
export interface Tiles {
  /** The PMTiles archive. */
  url: string;
  summary: MapSummary;
}

export type PluginOptions = ProjectOptions;

const WHOLE_CONFIG = "virtual:tilestage";

/**
 * Tiles `./FILE?tiles` imports, and the project's whole config as `virtual:tilestage`. One plugin object may serve
 * any number of servers and builds, so each hook takes the config from its own context.
 */
export default function tilestage(options: PluginOptions = {}): Plugin {
  /** A dev server's imports end with it. Builds share theirs, so that a client, its workers and a server tile once. */
  const sessions = new Map<ResolvedConfig | string, Imports>();

  function importsOf(config: ResolvedConfig): Imports {
    const key = config.command === "serve" ? config : JSON.stringify([config.root, config.cacheDir]);
    if (!sessions.has(key)) sessions.set(key, createImports(config, options));
    return sessions.get(key)!;
  }

  const modules: Plugin = {
    name: "tilestage",
    enforce: "pre",

    async resolveId(source, importer) {
      if (source !== WHOLE_CONFIG && !source.endsWith("?tiles")) return;
      const config = this.environment.getTopLevelConfig();
      if (source === WHOLE_CONFIG) return importsOf(config).register();
      // A URL typed into a browser arrives as an import by index.html, and must not open files that Vite would refuse.
      if (!importer || (config.command === "serve" && importer.endsWith(".html"))) return;
      const file = await this.resolve(source.slice(0, -"?tiles".length), importer);
      return file && importsOf(config).register(file.id);
    },

    async load(id) {
      const config = this.environment.getTopLevelConfig();
      const tileset = id.startsWith("\0tilestage:") && importsOf(config).tilesets.get(id);
      if (!tileset) return;
      try {
        const edition = await tileset.current(config);
        if (config.command === "serve") return moduleCode(edition, devAddresses(config, importsOf(config)));
        warnIfUnpublished(this, edition);
        return moduleCode(edition, buildAddresses(this));
      } catch (error) {
        throw forVite(error, config);
      } finally {
        if (config.command === "build" && tileset.snapshot)
          for (const path of watchedPaths(tileset.snapshot, config.build.outDir)) this.addWatchFile(path);
      }
    },
  };

  return {
    ...modules,
    sharedDuringBuild: true,

    // A build bundles each worker apart, with plugins of its own.
    config: () => ({ server: { watch: { ignored: ["**/.tilestage/**"] } }, worker: { plugins: () => [modules] } }),

    configureServer(server) {
      serveImports(server, importsOf(server.config));
      followImports(server, importsOf(server.config));
    },

    transformIndexHtml: (_, { server }) => (server ? [{ tag: "meta", attrs: { name: AUTHORING } }] : []),

    configurePreviewServer: servePreview,

    writeBundle({ dir }, bundle) {
      if (dir) writeDownloads(this.environment, dir, bundle);
    },

    closeBundle() {
      const config = this.environment.getTopLevelConfig();
      sessions.get(config)?.closing.abort();
      sessions.delete(config);
    },
  };
}
