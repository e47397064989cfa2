import type { Fetched, Remote } from "../remote.js";
import { Pages, withQuery } from "./pages.js";

type Row = Record<string, unknown>;
type Page = Row[] | { features: { properties: Row }[] };

/** The most that every version of the API allows. */
const PAGE_SIZE = 50_000;

/** A dataset's rows as records, whose places are found as any table's are; or as GeoJSON, if the address asks. */
export async function fetchSocrata(remote: Remote): Promise<Fetched> {
  const pages = new Pages(remote);
  const { pathname, searchParams } = remote.url;
  const [, id] = /\/(\w{4}-\w{4})(?:\.\w+|\/about_data)?\/?$/.exec(pathname)!;
  const isGeoJson = pathname.endsWith(".geojson");
  const at = (extension: string) => Object.assign(new URL(remote.url), { pathname: `/resource/${id}${extension}` });
  const [first, most] = [Number(searchParams.get("$offset")), Number(searchParams.get("$limit") ?? Infinity)];
  const group = searchParams.get("$group");
  // Pages overlap unless the order leaves no ties.
  const $order = [searchParams.get("$order"), group ?? ":id"].filter(Boolean).join();

  let expected: number | undefined;
  if (!group) {
    const counting = { $select: "count(*) AS count", $order: undefined, $limit: undefined, $offset: undefined };
    const { body } = await pages.json<Row[]>(withQuery(at(".json"), counting));
    expected = Math.min(most, Math.max(0, Number(body[0]?.count) - first));
  }
  const featuresOf = (page: Page) => (Array.isArray(page) ? page : page.features);
  for (let more = true; more;) {
    const paging = { $order, $limit: Math.min(PAGE_SIZE, most - pages.count), $offset: first + pages.count };
    const { body, headers } = await pages.next(withQuery(at(isGeoJson ? ".geojson" : ".json"), paging), featuresOf);
    const numbers = numberColumns(headers);
    const texts = Array.isArray(body)
      ? body.map((row) => JSON.stringify(tidied(row, [])))
      : body.features.map((feature) => JSON.stringify({ ...feature, properties: tidied(feature.properties, numbers) }));
    pages.add(
      Array.from(texts, () => undefined),
      isGeoJson ? { type: "FeatureCollection" } : undefined,
      texts,
    );
    more = texts.length > 0 && pages.count < (expected ?? most);
  }
  return { copies: [pages.finish(id, expected)], notices: [] };
}

/** Numbers come as text, and only the headers say which they are. */
function numberColumns(headers: Headers): string[] {
  const [names, types] = ["fields", "types"].map((part): string[] =>
    JSON.parse(headers.get(`x-soda2-${part}`) ?? "[]"),
  );
  return names.filter((_, at) => ["number", "double", "money"].includes(types[at]));
}

/** Columns that start with a colon are the portal's own. */
function tidied(row: Row, numbers: string[]): Row {
  const isNumber = (name: string, value: unknown) =>
    numbers.includes(name) && typeof value === "string" && Math.abs(Number(value)) <= Number.MAX_SAFE_INTEGER;
  const entries = Object.entries(row ?? {}).filter(([name]) => !name.startsWith(":"));
  return Object.fromEntries(entries.map(([name, value]) => [name, isNumber(name, value) ? Number(value) : value]));
}
