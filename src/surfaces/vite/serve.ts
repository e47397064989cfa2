import { resolve } from "node:path";
import type { Connect, PreviewServer } from "vite";
import { findPublished, type Published } from "../serve/published.js";
import { decodePath, sendFile } from "../serve/send-file.js";

/**
 * Serves the files that are published under the base. Vite's own server would compress their ranges, which a
 * browser cannot then read.
 */
export function serveFiles(base: string, published: () => Published): Connect.NextHandleFunction {
  return (request, response, next) => {
    const { url = "" } = request;
    // A framework, or the server that Vite is mounted in, may have taken the base off already.
    const path = decodePath(url.slice(url.startsWith(base) ? base.length : 1));
    const file = path && findPublished(published(), path);
    if (file) void sendFile(request, response, file);
    else next();
  };
}

export function servePreview({ config, middlewares }: PreviewServer): void {
  const site = resolve(config.root, config.build.outDir);
  const serve = serveFiles(config.base, () => [{ path: "", dir: site }]);
  middlewares.use((request, response, next) => {
    if (!/\.(pmtiles|search)(\?|$)/.test(request.url ?? "")) return next();
    // For a framework that serves the file itself, from a folder of its own.
    delete request.headers["accept-encoding"];
    serve(request, response, next);
  });
}
