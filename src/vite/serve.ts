import { statSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import type { Connect } from "vite";
import { sendFile } from "../serve/send-file.js";

/**
 * Serves the archives and search indexes in a folder. Vite's own server would compress their ranges, which a browser
 * cannot then read.
 */
export function serveTiles(prefix: string, folder: string): Connect.NextHandleFunction {
  return (request, response, next) => {
    const path = findFile(request.url ?? "", prefix, resolve(folder));
    if (path) void sendFile(request, response, path);
    else next();
  };
}

function findFile(url: string, prefix: string, folder: string): string | undefined {
  const [pathname] = url.split("?");
  if (!pathname.startsWith(prefix) || !/\.(pmtiles|search)$/.test(pathname)) return undefined;
  try {
    const path = join(folder, decodeURIComponent(pathname.slice(prefix.length)));
    return path.startsWith(folder + sep) && statSync(path).isFile() ? path : undefined;
  } catch {
    return undefined;
  }
}
