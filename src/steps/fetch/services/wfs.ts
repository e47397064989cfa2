// WFS 1.0, 1.1 and 2.0: in GeoJSON where the server has it, and else in GML.
import { formatCount } from "../../../core/figures.js";
import { chooseTables } from "../../read/choose-tables.js";
import { attribute, child, childrenNamed, parseXml } from "../../read/xml/parse.js";
import { type Fetched, ifRefused, type Remote } from "../remote.js";
import { type Page, Pages, withQuery } from "./pages.js";

const PAGE_SIZE = 10_000;
/** A server's limit on a page can also cap its count, and not all of them state it. Such limits are round. */
const ROUND = 50;
/** GDAL would make attributes of its corners. */
const BOUNDS = /<gml:boundedBy>[^]*?<\/gml:boundedBy>/g;
const OURS = ["typeName", "typeNames", "outputFormat", "count", "maxFeatures", "startIndex", "resultType", "srsName"];

type Capabilities = Awaited<ReturnType<typeof capabilitiesOf>>;

export async function fetchWfs(remote: Remote): Promise<Fetched> {
  const given = new Map(Array.from(remote.url.searchParams, ([key, value]) => [key.toLowerCase(), value]));
  const service = withQuery(remote.url, Object.fromEntries(OURS.map((key) => [key, undefined])));
  const capabilities = await capabilitiesOf(remote, service);
  const { types, version, outputFormat } = capabilities;
  const wanted = (given.get("typenames") ?? given.get("typename"))?.split(",") ?? remote.options.tables;
  const inFull = wanted?.map((name) => types.find((type) => type.name.endsWith(`:${name}`))?.name ?? name);
  const fetched: Fetched = { copies: [], notices: [] };
  for (const { name } of chooseTables(types, inFull, remote.label, fetched.notices, "service")) {
    const query = withQuery(service, {
      request: "GetFeature",
      version,
      [version < "2" ? "typeName" : "typeNames"]: name,
    });
    const pages = new Pages(remote, outputFormat ? ".json" : ".gml");
    const expected = await fetchType(remote, pages, query, capabilities, fetched.notices);
    fetched.copies.push(pages.finish(name.replace(/^.*:/, ""), expected));
  }
  return fetched;
}

/** Adds every page, and gives the server's count if it is to be trusted. */
async function fetchType(remote: Remote, pages: Pages, query: URL, capabilities: Capabilities, notices: string[]) {
  const { version, outputFormat, limit } = capabilities;
  const hits = version === "1.0.0" ? undefined : await pages.text(withQuery(query, { resultType: "hits" }));
  const [, matched] = /number(?:Matched|OfFeatures)["']?\s*[=:]\s*["']?(\d+)/.exec(hits?.text ?? "") ?? [];
  let expected = matched === undefined ? undefined : Number(matched);
  // In this spelling, servers put longitude first. Most take it even if they do not list it. GML names its own system.
  let srsName = outputFormat && "EPSG:4326";
  const next = () => {
    // A table with no key refuses any `startIndex`, so the first page has none.
    const range = { [version < "2" ? "maxFeatures" : "count"]: PAGE_SIZE, startIndex: pages.count || undefined };
    const url = withQuery(query, { outputFormat, srsName, ...range });
    return outputFormat ? pages.nextGeoJson(url) : nextGml(remote, pages, url);
  };
  let page = await next().catch(ifRefused(() => ((srsName = undefined), next())));
  pages.append(page);
  while (page.ids.length > 0) {
    const mayBeCapped = pages.count === limit || pages.count % ROUND === 0;
    const isWhole = pages.count >= (expected ?? Infinity);
    if (isWhole && !mayBeCapped) break;
    const mayEnd = (isWhole || expected === undefined) && pages.count !== limit && page.ids.length < PAGE_SIZE;
    const previous = page;
    const further = await (mayEnd ? next().catch(ifRefused(() => previous)) : next());
    if (further.texts.join() === previous.texts.join()) {
      const problem = `The service sent ${formatCount(pages.count)} features, and gives no further pages.`;
      if (!mayEnd) throw remote.fault(problem, "Ask for less of it, or use its export of the whole.");
      if (mayBeCapped) notices.push(`${remote.label}: ${problem} If that is its limit, the map lacks the rest.`);
      break;
    }
    if (isWhole && further.ids.length > 0) expected = undefined;
    pages.append((page = further));
  }
  return expected;
}

/** The members of one page, in their own encoding, in a root that keeps only its namespaces. */
async function nextGml(remote: Remote, pages: Pages, url: URL): Promise<Page> {
  const place = pages.nextPlace();
  const { bytes } = await pages.text(url, place);
  const text = bytes.toString("latin1");
  const ids: unknown[] = [];
  const root = parseXml([bytes.toString().trimStart()], remote.label, {
    gather: ["member", "featureMember", "featureMembers"],
    element: ({ children }) => ids.push(...children.map((one) => attribute(one, "gml:id") ?? attribute(one, "fid"))),
  });
  if (root !== "FeatureCollection") throw pages.noFeatures(place);
  const { 0: tag, 1: name, index } = /<((?:[\w.-]+:)?FeatureCollection)(?:"[^"]*"|'[^']*'|[^>"'])*>/.exec(text)!;
  const namespaces = tag.match(/\sxmlns[:\w.-]*\s*=\s*("[^"]*"|'[^']*')/g)?.sort() ?? [];
  const members = text.slice(text.search(/<([\w.-]+:)?(member|featureMembers?)[\s>]/), text.lastIndexOf(`</${name}`));
  const frame = [`${text.slice(0, index)}<${name}${namespaces.join("")}>\n`, "", `</${name}>`] as const;
  return { ids, texts: ids.length > 0 ? [members.replace(BOUNDS, "")] : [], frame, encoding: "latin1" };
}

async function capabilitiesOf(remote: Remote, service: URL) {
  // A server answers in the newest version that it has, up to this one.
  const { text } = await new Pages(remote).text(withQuery(service, { request: "GetCapabilities", version: "2.0.0" }));
  const types: { name: string }[] = [];
  const formats: string[] = [];
  let [version, limit] = ["2.0.0", Infinity];
  parseXml([text], remote.label, {
    gather: ["FeatureType", "Value", "Constraint", "ResultFormat"],
    element(element, [root]) {
      version = attribute(root, "version") ?? version;
      if (element.name === "Value") formats.push(element.text.trim());
      if (element.name === "ResultFormat") formats.push(...element.children.map(({ name }) => name));
      if (/^(CountDefault|DefaultMaxFeatures)$/.test(attribute(element, "name") ?? ""))
        limit = Number((child(element, "DefaultValue") ?? child(element, "Value"))?.text);
      if (element.name === "FeatureType") types.push({ name: child(element, "Name")?.text.trim() ?? "" });
      formats.push(...childrenNamed(child(element, "OutputFormats"), "Format").map((format) => format.text.trim()));
    },
  });
  if (types.length === 0) throw remote.fault("This WFS lists no feature types.", "Check the address.");
  const outputFormat = formats.find((format) => /geo\+?json|^(application\/)?json(?!p)/i.test(format));
  return { types, version, outputFormat, limit };
}
