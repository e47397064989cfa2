import { open } from "node:fs/promises";
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { extname } from "node:path";
import { pipeline } from "node:stream/promises";

const CONTENT_TYPES: Record<string, string> = {
  ".css": "text/css; charset=utf-8",
  ".csv": "text/csv; charset=utf-8",
  ".geojson": "application/geo+json",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json",
  ".mjs": "text/javascript; charset=utf-8",
  ".pmtiles": "application/vnd.pmtiles",
};

/**
 * Answers a GET or HEAD request with a file, or with the range of it that was asked for. It never rejects: a missing
 * file is a 404. The caller decides which paths may be sent.
 */
export async function sendFile(request: IncomingMessage, response: ServerResponse, path: string): Promise<void> {
  // Size and bytes come from one descriptor, so they agree even if a later run replaces the file meanwhile.
  const file = await open(path).catch(() => undefined);
  try {
    const stats = await file?.stat({ bigint: true });
    if (!file || !stats?.isFile()) return sendText(response, 404, "Not found.");
    const size = Number(stats.size);
    const etag = `"${[stats.ino, stats.size, stats.mtimeNs].map((part) => part.toString(36)).join("-")}"`;
    const headers = { "Content-Type": CONTENT_TYPES[extname(path).toLowerCase()] ?? "application/octet-stream" };
    const range = startResponse(request, response, { size, etag, headers });
    if (range) await pipeline(file.createReadStream({ ...range, autoClose: false }), response);
  } catch {
    // Mostly a client that has gone away, as a map does whenever it is panned.
    response.destroy();
  } finally {
    await file?.close().catch(() => {});
  }
}

/** The path of a request's URL, without its query. Nothing if it is malformed. */
export function decodePath(url: string): string | undefined {
  try {
    return decodeURIComponent(url.split("?")[0]);
  } catch {
    return undefined;
  }
}

export function sendText(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, { "Content-Type": "text/plain; charset=utf-8", "X-Content-Type-Options": "nosniff" });
  response.end(`${text}\n`);
}

/** Its end is included, as in HTTP. */
interface ByteRange {
  start: number;
  end: number;
}

/** Writes the status and headers, and gives the bytes that are to follow. With none, the response is ended. */
export function startResponse(
  request: IncomingMessage,
  response: ServerResponse,
  { size, etag, headers }: { size: number; etag: string; headers: OutgoingHttpHeaders },
): ByteRange | undefined {
  // `no-transform` stops compression middleware from gzipping a range.
  const defaults = { ETag: etag, "Accept-Ranges": "bytes", "Cache-Control": "no-cache, no-transform" };
  for (const [name, value] of Object.entries({ ...defaults, "X-Content-Type-Options": "nosniff", ...headers })) {
    if (value !== undefined) response.setHeader(name, value);
  }
  const { "if-match": ifMatch, "if-none-match": ifNoneMatch, "if-range": ifRange = etag } = request.headers;
  if (ifMatch && !lists(ifMatch, etag)) return void response.writeHead(412).end();
  if (ifNoneMatch && lists(ifNoneMatch.replaceAll("W/", ""), etag)) return void response.writeHead(304).end();

  const asked = ifRange === etag ? parseRange(request.headers.range, size) : undefined;
  if (asked && asked.start >= size) return void response.writeHead(416, { "Content-Range": `bytes */${size}` }).end();
  const { start, end } = asked ?? { start: 0, end: size - 1 };
  if (asked) response.setHeader("Content-Range", `bytes ${start}-${end}/${size}`);
  response.writeHead(asked ? 206 : 200, { "Content-Length": end - start + 1 });
  return request.method === "HEAD" || size === 0 ? void response.end() : { start, end };
}

function lists(header: string, etag: string): boolean {
  return header.split(",").some((tag) => tag.trim() === etag || tag.trim() === "*");
}

/** A malformed header, or one with several ranges, gets the whole body, as HTTP allows. */
function parseRange(header: string | undefined, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header?.trim() ?? "") ?? [];
  if (!first) return last ? { start: Math.max(0, size - Number(last)), end: size - 1 } : undefined;
  if (last && Number(last) < Number(first)) return undefined;
  return { start: Number(first), end: Math.min(size - 1, last ? Number(last) : size) };
}
