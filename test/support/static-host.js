import { readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { gzipSync } from "node:zlib";

/** As a stock nginx, it has none for `.mjs`. */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".json": "application/json",
  ".png": "image/png",
  ".svg": "image/svg+xml",
};

function findFile(folder, path) {
  const local = join(folder, path);
  const candidates = [local, `${local}.html`, join(local, "index.html")];
  return candidates.find((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
}

/**
 * Serves a folder under a sub-path, as one of three kinds of host: "ranges" is correct, "whole" ignores Range, and
 * "gzip" cuts ranges from the gzipped bytes of any binary file that does not end in `.gz`.
 * `mounts` maps further path prefixes to folders. `requests` collects `{ path, query, range }`. Set `isDown` to have it drop every request.
 */
export async function startHost(folder, { kind = "ranges", base = "/repo-name/", mounts = {} } = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    if (host.isDown) return response.destroy();
    const url = new URL(request.url, "http://localhost");
    const path = decodeURIComponent(url.pathname).slice(base.length);
    requests.push({ path, query: url.search, range: request.headers.range });
    const [prefix, root] = Object.entries(mounts).find(([prefix]) => path.startsWith(prefix)) ?? ["", folder];
    const file = url.pathname.startsWith(base) && findFile(root, path.slice(prefix.length));
    if (!file) return response.writeHead(url.pathname === "/favicon.ico" ? 204 : 404).end();

    const type = TYPES[extname(file)];
    const zipped = kind === "gzip" && !type && extname(file) !== ".gz";
    const body = zipped ? gzipSync(readFileSync(file), { level: 1 }) : readFileSync(file);
    const headers = { "content-type": type ?? "application/octet-stream" };
    if (zipped) headers["content-encoding"] = "gzip";
    const range = kind !== "whole" && /bytes=(\d+)-(\d*)/.exec(request.headers.range ?? "");
    if (!range) return response.writeHead(200, { ...headers, "content-length": body.length }).end(body);

    const first = Number(range[1]);
    const last = Math.min(Number(range[2] || Infinity), body.length - 1);
    if (first > last) return response.writeHead(416, { "content-range": `bytes */${body.length}` }).end();
    headers["content-range"] = `bytes ${first}-${last}/${body.length}`;
    response.writeHead(206, { ...headers, "content-length": last - first + 1 }).end(body.subarray(first, last + 1));
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const host = {
    url: `http://127.0.0.1:${server.address().port}${base}`,
    requests,
    close: () => new Promise((closed) => server.close(closed).closeAllConnections()),
  };
  return host;
}
