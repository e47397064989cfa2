import { statSync } from "node:fs";
import type { RequestListener } from "node:http";
import { type AddressInfo, createServer } from "node:net";
import { join, posix } from "node:path";
import { TilestageError } from "../errors.js";
import { readRuns } from "../loaders/runs.js";
import { sendFile } from "../serve/send-file.js";
import { importFramework, openSite } from "./framework.js";

export interface PreviewOptions {
  host: string;
  /** Default: the first free one from 3000. */
  port?: number;
  open: boolean;
}

/** Starts Framework's preview of the site in the working directory, and gives its URL. */
export async function previewSite({ host, port, open }: PreviewOptions): Promise<string> {
  const { root, watchPath } = await openSite();
  const { preview } = await importFramework("preview");
  if (port !== undefined) port = await tryPort(host, port);
  const { server } = await preview({ config: watchPath, hostname: host, port, open, verbose: false });

  const [framework] = server.listeners("request") as RequestListener[];
  server.off("request", framework).on("request", (request, response) => {
    let path: string;
    try {
      path = decodeURIComponent(new URL(request.url!, "http://localhost").pathname);
    } catch {
      return void response.writeHead(400).end();
    }
    const file = findPublished(root, posix.normalize(path.replaceAll("\\", "/")).slice(1));
    // Framework loads its config for each request, and an edit can leave that broken.
    Promise.resolve(file ? sendFile(request, response, file) : framework(request, response)).catch((error) => {
      console.error(error);
      response.writeHead(500, { "content-type": "text/plain; charset=utf-8" }).end(error.message);
    });
  });
  return `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`;
}

/** Framework crashes on a port that it cannot have. */
function tryPort(host: string, port: number): Promise<number> {
  return new Promise((resolve, reject) => {
    const probe = createServer().listen(port, host, () => {
      const given = (probe.address() as AddressInfo).port;
      probe.close(() => resolve(given));
    });
    probe.on("error", ({ code }: NodeJS.ErrnoException) => {
      const problem = `The preview cannot listen on port ${port} of ${host} (${code}).`;
      reject(new TilestageError("config", { problem, remedy: "Choose another --port or --host." }));
    });
  });
}

/** The file that a build would copy to this path of the site. */
function findPublished(sourceRoot: string, path: string): string | undefined {
  for (const [prefix, source] of readRuns(sourceRoot).flatMap(({ published }) => Object.entries(published))) {
    if (path !== prefix && !path.startsWith(`${prefix}/`)) continue;
    const file = join(source, path.slice(prefix.length));
    try {
      if (statSync(file).isFile()) return file;
    } catch {
      // Framework answers that it is not found.
    }
  }
}
