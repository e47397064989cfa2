// OGC API Features.
import { decoded, type Fetched, ifRefused, type Remote } from "../remote.js";
import { isOwn } from "../request.js";
import { Pages, withQuery } from "./pages.js";

/** A server may send fewer. */
const PAGE_SIZE = 1000;
const CREDENTIAL = /token|key|secret|auth/i;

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
    // Some servers refuse a limit above their own, where the standard has them lower it.
    const again = ifRefused(() => pages.nextGeoJson(withQuery(url, { limit: undefined })));
    const page = await pages.nextGeoJson(url).catch(seen.size === 0 ? again : undefined);
    pages.append(page);
    const { body, url: base } = page;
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
