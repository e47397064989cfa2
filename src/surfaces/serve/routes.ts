import { hash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { isTile } from "../../core/grid/tile-id.js";
import { compressionOf, decompress } from "../../steps/archive/decompress.js";
import { listPage, mapPage, VIEWER_FOLDER } from "./pages.js";
import { decodePath, sendFile, sendText, startResponse } from "./send-file.js";
import type { ServedMap } from "./served-map.js";
import type { TileSource } from "./tile-source.js";

/** Beside this module once it is compiled. */
const VIEWER = fileURLToPath(new URL("standalone/", import.meta.url));

const TILE_PATH = /^(\d+)\/(\d+)\/(\d+)(?:\.(?:pbf|mvt|png|jpeg|webp|avif))?$/;
const JSON_TYPE = { "Content-Type": "application/json" };
const HTML = { "Content-Type": "text/html; charset=utf-8" };

/**
 * A URL only ever picks from lists of names, or gives three numbers: no part of it becomes a path on disk.
 *
 *     /                    the viewer, or a list when there are several maps
 *     /NAME/               the viewer
 *     /NAME.json           TileJSON; of a single map, also /tiles.json
 *     /NAME/z/x/y.pbf      a tile; of a single map, also /z/x/y.pbf
 *     /NAME/summary.json   the summary, of a map that was built here
 *     /NAME.pmtiles        the archive
 *     /PATH                a raster's archive, as the summary names it
 */
export async function route(request: IncomingMessage, response: ServerResponse, maps: ServedMap[]): Promise<void> {
  const send = (text: string, headers: OutgoingHttpHeaders) => sendBytes(request, response, Buffer.from(text), headers);
  const path = decodePath(request.url!)?.slice(1);
  if (path === undefined) return sendText(response, 400, "This URL is malformed.");
  if (path === "" && maps.length > 1) return send(listPage(maps.map(({ name }) => name)), HTML);
  if (path.startsWith(`${VIEWER_FOLDER}/`)) {
    const file = readdirSync(VIEWER).find((name) => path === `${VIEWER_FOLDER}/${name}`);
    if (file) return sendFile(request, response, join(VIEWER, file));
  }
  for (const map of maps) {
    const { name } = map;
    const alone = maps.length === 1;
    if (path === `${name}.json` || (alone && path === "tiles.json")) {
      const { description, imageType = "pbf" } = await map.current();
      const tiles = [`http://${request.headers.host}/${encodeURIComponent(name)}/{z}/{x}/{y}.${imageType}`];
      const json = { name, ...description, tilejson: "3.0.0", scheme: "xyz", tiles };
      return send(JSON.stringify(json), JSON_TYPE);
    }
    const archive = path === `${name}.pmtiles` && (await map.current()).archive;
    if (archive) return sendFile(request, response, archive);
    const raster = map.hasSummary && path.endsWith(".pmtiles") && rasterAt(await map.current(), path);
    if (raster) return sendFile(request, response, raster);
    const named = path.startsWith(`${name}/`) ? [path.slice(name.length + 1)] : [];
    for (const rest of alone ? [...named, path] : named) {
      if (rest === "") return send(mapPage(name, map.hasSummary), HTML);
      const summary = rest === "summary.json" && (await map.current()).summary;
      if (summary) return send(JSON.stringify(summary), JSON_TYPE);
      const [z, x, y] = TILE_PATH.exec(rest)?.slice(1).map(Number) ?? [];
      if (isTile(z, x, y)) return sendTile(request, response, await map.current(), [z, x, y]);
    }
  }
  sendText(response, 404, "Not found.");
}

/** A built site may have added `.gz` to its name. */
function rasterAt({ summary, archive }: TileSource, asked: string): string | undefined {
  const path = summary?.rasters?.find((raster) => raster.path === asked)?.path;
  return path && archive && ["", ".gz"].map((suffix) => join(dirname(archive), path + suffix)).find(existsSync);
}

function sendTile(request: IncomingMessage, response: ServerResponse, source: TileSource, [z, x, y]: number[]): void {
  const { minzoom, maxzoom } = source.description;
  if (z < minzoom || z > maxzoom) return sendText(response, 404, `The zooms are ${minzoom} to ${maxzoom}.`);
  const stored = source.getTile(z, x, y);
  // A map takes this for an empty tile, where it would log a 404 as an error.
  if (!stored?.length) return void response.writeHead(204, { "Cache-Control": "no-cache" }).end();
  const compression = compressionOf(stored, source.compression);
  const asStored =
    compression === "gzip" &&
    /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/i.test(request.headers["accept-encoding"] ?? "");
  sendBytes(request, response, asStored ? stored : decompress(stored, compression), {
    "Content-Type": source.imageType ? `image/${source.imageType}` : "application/vnd.mapbox-vector-tile",
    "Content-Encoding": asStored ? "gzip" : undefined,
    Vary: "Accept-Encoding",
  });
}

function sendBytes(request: IncomingMessage, response: ServerResponse, body: Uint8Array, headers: OutgoingHttpHeaders) {
  const etag = `"${hash("sha256", body, "base64url").slice(0, 22)}"`;
  const range = startResponse(request, response, { size: body.length, etag, headers });
  if (range) response.end(body.subarray(range.start, range.end + 1));
}
