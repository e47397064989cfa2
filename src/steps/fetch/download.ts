import { renameSync } from "node:fs";
import { posix } from "node:path";
import { layerName } from "../read/find.js";
import { isKnown, isNamedAsSecondChoice } from "../read/formats.js";
import { extensionOf, PICTURE, TIFF, withoutGz } from "../read/names.js";
import { isRaster } from "../read/rasters.js";
import { readHead, sniff } from "../read/sniff.js";
import { decoded, type Fetched, type Remote, type Validators } from "./remote.js";
import { request, serverSays } from "./request.js";

/** Fetches one file, in any format. Gives nothing if it is still the one that `known` describes. */
export async function download(remote: Remote, known: Validators = {}): Promise<Fetched | undefined> {
  const asked = directLink(remote.url);
  const draft = remote.newFile("");
  const conditions = Object.entries({ "if-none-match": known.etag, "if-modified-since": known.modified });
  const headers = Object.fromEntries(conditions.filter(([, value]) => value)) as Record<string, string>;
  const answer = await request(remote, { url: asked, path: draft, headers });
  if (answer.status === 304 && Object.keys(headers).length > 0) return undefined;

  const [own, last] = [asked, answer.url].map(({ pathname }) => decoded(posix.basename(pathname)));
  const name = [own, offeredName(answer.headers), last].find((each) => each && isFormat(each)) ?? (own || "data");
  const path = draft + (isFormat(name) ? extensionOf(name) + (name === withoutGz(name) ? "" : ".gz") : "");
  renameSync(draft, path);
  // What is plainly not data must not replace the last good copy.
  const file = { path, label: remote.label };
  const said = serverSays(readHead(file).text);
  if (said) throw remote.fault(`The server sent an error, not data: ${remote.quote(said)}.`, "Check the address.");
  if (!isRaster({ ...file, files: [] })) sniff(file);
  if (extensionOf(path) === ".shp")
    throw remote.fault("A .shp file has no attributes or coordinate system.", "Link to the zipped shapefile.");
  const [etag, modified] = ["etag", "last-modified"].map((header) => answer.headers.get(header) ?? undefined);
  const copies = [{ name: layerName({ path: name, label: name, files: [] }), files: [path] }];
  return { copies, notices: [], validators: etag || modified ? { etag, modified } : undefined };
}

/** A server's query is never run. */
const isFormat = (name: string) =>
  isKnown(name) ||
  TIFF.test(name) ||
  PICTURE.test(name) ||
  (isNamedAsSecondChoice(name) && extensionOf(name) !== ".sql");

/** The address of the data itself, for a link to a page that shows it. */
function directLink(url: URL): URL {
  const { hostname, pathname, searchParams, hash, origin } = url;
  // This address leads on to the file wherever it is kept, in Git LFS too.
  if (hostname === "github.com") return new URL(pathname.replace(/^((?:\/[^/]+){2})\/blob\//, "$1/raw/"), origin);
  const sheet = /^\/spreadsheets\/(?:u\/\d+\/)?d\/(e\/)?([\w-]+)(?:\/(?:edit|view|preview|htmlview|pubhtml)\b.*|\/)?$/;
  const [, published, id] = (hostname === "docs.google.com" && sheet.exec(pathname)) || [];
  if (!id) return url;
  const direct = new URL(`/spreadsheets/d/${published ? `e/${id}/pub?output` : `${id}/export?format`}=csv`, origin);
  const tab = /gid=(\d+)/.exec(hash)?.[1] ?? searchParams.get("gid");
  if (tab) direct.searchParams.set("gid", tab);
  return direct;
}

function offeredName(headers: Headers): string | undefined {
  const disposition = headers.get("content-disposition") ?? "";
  const [, name] = /filename\*=utf-8''([^;]+)/i.exec(disposition) ?? /filename="?([^";]+)/i.exec(disposition) ?? [];
  return name && decoded(name).split(/[\\/]/).at(-1);
}
