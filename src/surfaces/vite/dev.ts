import type { ErrorPayload, ResolvedConfig, ViteDevServer } from "vite";
import { pathFrom } from "../../pipeline/project/paths.js";
import { watchSnapshots } from "../../pipeline/project/snapshot.js";
import { printable } from "../report/output.js";
import { forVite } from "./errors.js";
import type { Imports } from "./imports.js";
import type { Addresses } from "./module-code.js";
import { serveFiles } from "./serve.js";
import type { Tileset } from "./tileset.js";

const ROUTE = "@tilestage";
const VITE_CLIENT = "@vite/client";

/** Astro keeps its base from Vite's dev server, and only defines this. */
function baseOf({ base, define }: ResolvedConfig): string {
  const defined = /^"(\/.*?)\/?"$/.exec(define?.["import.meta.env.BASE_URL"])?.[1];
  return base === "/" && defined && defined !== "/" ? `${defined}/` : base;
}

export function devAddresses(config: ResolvedConfig, { home }: Imports): Addresses {
  const urlOf = (path: string) => (config.server.origin ?? "") + baseOf(config) + path;
  return {
    declare: (name, file) => `const ${name} = ${JSON.stringify(urlOf(`${ROUTE}/${pathFrom(home, file)}`))};`,
    ofMetadata: ({ path }) => urlOf(`${path}/metadata.json`),
  };
}

export function serveImports({ config, middlewares }: ViteDevServer, { tilesets, home }: Imports): void {
  const downloads = () => [...tilesets.values()].flatMap(({ edition }) => edition?.downloads ?? []);
  middlewares.use(serveFiles(baseOf(config), () => [{ path: ROUTE, dir: home }, ...downloads()]));
}

/** Keeps the open pages in step with the imports' files, until the server closes. */
export function followImports({ config, environments, middlewares, ws }: ViteDevServer, imports: Imports): void {
  const { tilesets, closing } = imports;
  const graphs = Object.values(environments).map(({ moduleGraph }) => moduleGraph);
  const stop = watchSnapshots(
    () => [...tilesets].flatMap(([id, { snapshot }]) => (snapshot ? [[id, snapshot] as const] : [])),
    (id) => void refresh(id, tilesets.get(id)!),
  );
  closing.signal.addEventListener("abort", stop);

  // A page whose rendering failed on the server connects only after Vite has sent the error.
  ws.on("connection", (socket) => {
    for (const id of tilesets.keys()) {
      const overlay = overlayOf(id);
      if (overlay) socket.send(JSON.stringify(overlay));
    }
  });
  // SvelteKit's error page leaves out the base, and without this script it would never reload.
  middlewares.use((request, _response, next) => {
    if (request.url === `/${VITE_CLIENT}`) request.url = config.base + VITE_CLIENT;
    next();
  });

  /** Tiles again, and then updates the open pages, or shows them what is wrong. */
  async function refresh(id: string, tileset: Tileset): Promise<void> {
    for (const graph of graphs) {
      const module = graph.getModuleById(id);
      if (module) graph.invalidateModule(module);
    }
    try {
      await tileset.current(config);
      for (const { hot } of Object.values(environments)) hot.send({ type: "full-reload" });
    } catch {
      const overlay = !closing.signal.aborted && overlayOf(id);
      if (!overlay) return;
      config.logger.error(printable(overlay.err.message), { timestamp: true });
      environments.client.hot.send(overlay);
    }
  }

  /** What is wrong with an import, as long as some module has it. */
  function overlayOf(id: string): ErrorPayload | undefined {
    const { failure } = tilesets.get(id)!;
    if (!failure || !graphs.some((graph) => graph.getModuleById(id)?.importers.size)) return undefined;
    const { message, stack = "" } = forVite(failure, config) as Error;
    return { type: "error", err: { message, stack, plugin: "tilestage" } };
  }
}
