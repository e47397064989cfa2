// OGC API Features, and the WFS that came before it.
import type { FeatureCollection } from "geojson";
import { chooseTables } from "../../read/choose-tables.js";
import { childrenNamed, child, parseXml } from "../../read/xml/parse.js";
import { decoded, type Fetched, type Remote } from "../remote.js";
import { isOwn } from "../request.js";
import { Pages, withQuery } from "./pages.js";

type Page = FeatureCollection & {
  crs?: unknown;
  numberMatched?: unknown;
  links?: { rel?: string; type?: string; href: string }[];
};

/** A server may send fewer. */
const PAGE_SIZE = 1000;
const CREDENTIAL = /token|key|secret|auth/i;

async function addPage(pages: Pages, url: URL) {
  const page = await pages.next<Page>(url, (body) => body.features);
  const { features, crs } = page.body;
  pages.add(
    features.map((feature) => feature?.id),
    { type: "FeatureCollection", crs },
  );
  return page;
}

export async function fetchCollection(remote: Remote): Promise<Fetched> {
  const pages = new Pages(remote);
  const { searchParams } = remote.url;
  const f = searchParams.get("f")?.replace(/^html$/i, "json");
  const limit = searchParams.get("limit") ?? PAGE_SIZE;
  // Without `crs`, the standard promises longitude and then latitude.
  let url = withQuery(remote.url, { f, limit, crs: undefined, offset: undefined, startindex: undefined });
  const [, collection, name, items = "/items"] = /^(.*\/collections\/([^/]+))(\/items[^/]*)?/.exec(url.pathname)!;
  url.pathname = collection + items;
  let expected: unknown;
  for (const seen = new Set<string>(); ;) {
    const { body, url: base } = await addPage(pages, url);
    expected ??= body.numberMatched;
    const next = body.links?.find(({ rel, type = "json" }) => rel === "next" && type.includes("json"));
    if (!next || body.features.length === 0) break;
    seen.add(url.href);
    url = new URL(next.href, base);
    // Links often leave out a key that a gateway asks for.
    for (const [key, value] of isOwn(remote, url) ? searchParams : [])
      if (CREDENTIAL.test(key) && !url.searchParams.has(key)) url.searchParams.set(key, value);
    if (seen.has(url.href)) throw remote.fault("The service's pages lead round in a circle.", "Use its export.");
  }
  return { copies: [pages.finish(decoded(name), expected)], notices: [] };
}

export async function fetchWfs(remote: Remote): Promise<Fetched> {
  const given = new Map(Array.from(remote.url.searchParams, ([key, value]) => [key.toLowerCase(), value]));
  const cleared = ["typeName", "typeNames", "outputFormat", "count", "maxFeatures", "startIndex", "resultType"];
  const service = withQuery(remote.url, {
    ...Object.fromEntries(cleared.map((key) => [key, undefined])),
    version: "2.0.0",
  });
  const { types, outputFormat } = await capabilitiesOf(remote, service);
  const wanted = (given.get("typenames") ?? given.get("typename"))?.split(",") ?? remote.options.tables;
  const inFull = wanted?.map((name) => types.find((type) => type.name.endsWith(`:${name}`))?.name ?? name);
  const fetched: Fetched = { copies: [], notices: [] };
  for (const { name } of chooseTables(types, inFull, remote.label, fetched.notices, "service")) {
    const pages = new Pages(remote);
    // In this spelling, servers put longitude first.
    const query = withQuery(service, { request: "GetFeature", typeNames: name, srsName: "EPSG:4326" });
    const hits = await pages.text(withQuery(query, { resultType: "hits" }));
    const [, matched] = /number(?:Matched|OfFeatures)["']?\s*[=:]\s*["']?(\d+)/.exec(hits.text) ?? [];
    const expected = matched === undefined ? undefined : Number(matched);
    for (let more = true; more;) {
      // A table with no key refuses any `startIndex`, so the first page has none.
      const page = { outputFormat, count: 10 * PAGE_SIZE, startIndex: pages.count || undefined };
      const { body } = await addPage(pages, withQuery(query, page));
      more = body.features.length > 0 && pages.count < (expected ?? Infinity);
    }
    fetched.copies.push(pages.finish(name.replace(/^.*:/, ""), expected));
  }
  return fetched;
}

async function capabilitiesOf(remote: Remote, service: URL) {
  const { text } = await new Pages(remote).text(withQuery(service, { request: "GetCapabilities" }));
  const types: { name: string }[] = [];
  const formats: string[] = [];
  parseXml([text], remote.label, {
    gather: ["FeatureType", "Value"],
    element(element) {
      if (element.name === "Value") return formats.push(element.text.trim());
      types.push({ name: child(element, "Name")?.text.trim() ?? "" });
      formats.push(...childrenNamed(child(element, "OutputFormats"), "Format").map((format) => format.text.trim()));
    },
  });
  const outputFormat = formats.find((format) => /geo\+?json|^application\/json/i.test(format));
  if (types.length === 0) throw remote.fault("This WFS lists no feature types.", "Check the address.");
  if (!outputFormat) throw remote.fault("This WFS offers no GeoJSON.", "Save it with `ogr2ogr out.gpkg WFS:URL`.");
  return { types, outputFormat };
}
