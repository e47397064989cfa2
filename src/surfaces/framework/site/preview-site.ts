import { once } from "node:events";
import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { type AddressInfo, createServer } from "node:net";
import type { Duplex } from "node:stream";
import { AUTHORING_TAG } from "../../../core/authoring.js";
import { TilestageError } from "../../../core/errors.js";
import { findPublished } from "../../serve/published.js";
import { decodePath, sendFile } from "../../serve/send-file.js";
import { markProblem, PROBLEM_SCRIPT, sendProblem } from "../../serve/show-problem.js";
import { publishedBy, readRuns } from "../loaders/runs.js";
import { findFrameworkConfig, importFramework } from "./framework.js";
import { followSite, type PreviewedSite } from "./previewed-site.js";

interface PreviewOptions {
  host: string;
  /** Default: the first free one from 3000. */
  port?: number;
  open: boolean;
}

/** Starts Framework's preview of the site in the working directory, and gives its URL. */
export async function previewSite({ host, port, open }: PreviewOptions): Promise<string> {
  const config = findFrameworkConfig();
  // Without Framework there is nothing to wait for.
  await importFramework("config");
  const site = followSite(config);
  // A broken config is shown in the page.
  await site.sourceRoot().catch(() => {});
  const { preview } = await importFramework("preview");
  if (port !== undefined) port = await tryPort(host, port);
  const { server } = await preview({ config, hostname: host, port, open, verbose: false });

  const [framework] = server.listeners("request") as RequestListener[];
  server.off("request", framework).on("request", (request, response) => {
    answer(site, request, response, framework).catch((error: Error) => sendProblem(request, response, error.message));
  });
  // An open page's socket would crash Framework while the config is broken.
  const [upgrade] = server.listeners("upgrade") as ((...parts: unknown[]) => void)[];
  server.off("upgrade", upgrade).on("upgrade", (request, socket: Duplex, head) => {
    const drop = () => void socket.destroy();
    socket.on("error", drop);
    site.sourceRoot().then(() => upgrade(request, socket, head), drop);
  });
  return `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`;
}

async function answer(site: PreviewedSite, request: IncomingMessage, response: ServerResponse, next: RequestListener) {
  const url = URL.parse(request.url!, "http://localhost");
  const path = url ? decodePath(url.pathname) : undefined;
  if (path === undefined) return void response.writeHead(400).end();
  const root = await site.sourceRoot();
  const file = findPublished(publishedBy(readRuns(root)), path);
  if (file) return sendFile(request, response, file);

  // A page that waits for a file to be mended asks every second, and Framework would run the loader each time.
  const known = request.method === "HEAD" && site.failureOf(root, path);
  if (known && !known.isOutdated) return sendProblem(request, response, known.message);

  beforeEnd(response, (body) => {
    const failure = response.statusCode === 500 && site.failureOf(root, path);
    if (failure) {
      markProblem(response, failure.message);
      return failure.message;
    }
    const isPage = String(response.getHeader("content-type")).startsWith("text/html");
    return isPage ? body.replace(/<meta charset[^>]*>/, (tag) => tag + AUTHORING_TAG + PROBLEM_SCRIPT) : body;
  });
  return next(request, response);
}

/** Framework sends its pages and errors whole, as text. Changing them here reaches sites whatever their own pages. */
function beforeEnd(response: ServerResponse, change: (body: string) => string): void {
  const { end } = response;
  response.end = (body?: unknown, ...rest: unknown[]) =>
    Reflect.apply(end, response, [typeof body === "string" && !response.headersSent ? change(body) : body, ...rest]);
}

/** Framework crashes on a port that it cannot have. */
async function tryPort(host: string, port: number): Promise<number> {
  const probe = createServer().listen(port, host);
  await once(probe, "listening").catch(({ code }: NodeJS.ErrnoException) => {
    const problem = `The preview cannot listen on port ${port} of ${host} (${code}).`;
    throw new TilestageError("config", { problem, remedy: "Choose another --port or --host." });
  });
  const given = (probe.address() as AddressInfo).port;
  await once(probe.close(), "close");
  return given;
}
