import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { type AddressInfo, isIP } from "node:net";
import { TilestageError } from "../../core/errors.js";
import { note } from "../report/output.js";
import { route } from "./routes.js";
import { sendText } from "./send-file.js";
import type { ServedMap } from "./served-map.js";

const USUAL_PORT = 8080;
const PORTS_TO_TRY = 20;

interface ServerOptions {
  host: string;
  /** Default: the first free one from 8080. */
  port?: number;
  /** The origin whose pages may read, or `*`. */
  cors: string;
  /** Host names to answer to, besides `host`, localhost and numeric addresses. */
  allowedHosts: string[];
}

export async function startServer(maps: ServedMap[], options: ServerOptions): Promise<{ url: string; close(): void }> {
  const server = createServer((request, response) => {
    answer(request, response, maps, options).catch((error: Error) => {
      note(error.message);
      if (response.headersSent) response.destroy();
      else sendText(response, 500, "This cannot be read. The server's terminal says why.");
    });
  });
  await listen(server, options);
  const { address, port } = server.address() as AddressInfo;
  const host = address === "0.0.0.0" || address === "::" ? "localhost" : isIP(address) === 6 ? `[${address}]` : address;
  return { url: `http://${host}:${port}/`, close: () => server.close().closeAllConnections() };
}

async function answer(request: IncomingMessage, response: ServerResponse, maps: ServedMap[], options: ServerOptions) {
  if (!isOurHost(request.headers.host, options)) {
    return sendText(response, 403, "This host name is not allowed. Start the server with --allow-host NAME.");
  }
  response.setHeader("Access-Control-Allow-Origin", options.cors);
  response.setHeader("Access-Control-Expose-Headers", "Accept-Ranges, Content-Length, Content-Range, ETag");
  if (request.method === "GET" || request.method === "HEAD") return route(request, response, maps);
  response.setHeader("Allow", "GET, HEAD, OPTIONS");
  if (request.method !== "OPTIONS") return sendText(response, 405, "This server only reads.");
  response.setHeader("Access-Control-Allow-Methods", "GET, HEAD");
  response.setHeader("Access-Control-Allow-Headers", "Range, If-Match, If-None-Match, If-Range, Cache-Control");
  response.writeHead(204).end();
}

/** Anyone can point a name of their own at this machine (DNS rebinding), but not an address or localhost. */
function isOurHost(header = "", { host, allowedHosts }: ServerOptions): boolean {
  const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(header.toLowerCase()) ?? [];
  const name = bracketed ?? plain ?? "";
  return (
    isIP(name) !== 0 ||
    /(^|\.)localhost$/.test(name) ||
    [host, ...allowedHosts].some((known) => known.toLowerCase() === name)
  );
}

async function listen(server: Server, { host, port }: ServerOptions): Promise<void> {
  for (let tried = 0; ; tried++) {
    try {
      await once(server.listen(port ?? USUAL_PORT + tried, host), "listening");
      return;
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EADDRINUSE" && port === undefined && tried < PORTS_TO_TRY) continue;
      const cause = code === "EADDRINUSE" ? "it is in use" : code;
      throw new TilestageError("output", {
        problem: `Port ${port ?? USUAL_PORT} of ${host} cannot be listened on (${cause}).`,
        remedy: "Choose another with --port or --host.",
      });
    }
  }
}
