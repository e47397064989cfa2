import { resolve } from "node:path";
import type { Connect, PreviewServer } from "vite";
import { findPublished } from "../serve/published.js";
import { sendFile } from "../serve/send-file.js";

/**
 * Serves the files that `find` gives for paths under the base. Vite's own server would compress their ranges, which a
 * browser cannot then read.
 */
export function serveFiles(base: string, find: (path: string) => string | undefined): Connect.NextHandleFunction {
  return (request, response, next) => {
    const path = pathUnder(base, request.url ?? "");
    const file = path && find(path);
    if (file) void sendFile(request, response, file);
    else next();
  };
}

export function servePreview({ config, middlewares }: PreviewServer): void {
  const site = resolve(config.root, config.build.outDir);
  const serve = serveFiles(config.base, (path) => findPublished([["", site]], path));
  middlewares.use((request, response, next) => {
    if (!/\.(pmtiles|search)(\?|$)/.test(request.url ?? "")) return next();
    // For a framework that serves the file itself, from a folder of its own.
    delete request.headers["accept-encoding"];
    serve(request, response, next);
  });
}

/** A framework, or the server that Vite is mounted in, may have taken the base off already. */
function pathUnder(base: string, url: string): string | undefined {
  const [pathname] = url.split("?");
  try {
    return decodeURIComponent(pathname.slice(pathname.startsWith(base) ? base.length : 1));
  } catch {
    return undefined;
  }
}
