import { chooseTables } from "../../read/choose-tables.js";
import type { Copy, Fetched, Remote } from "../remote.js";
import { Pages, withQuery } from "./pages.js";

interface Layer {
  name?: string;
  geometryType?: string;
  objectIdField?: string;
  fields?: { name: string; type: string }[] | null;
  maxRecordCount?: number;
  advancedQueryCapabilities?: { supportsPagination?: boolean };
}

interface Service {
  layers?: { id: number; name: string; type?: string; subLayerIds?: number[] | null }[];
}

interface Page {
  features: { attributes?: Record<string, unknown> }[];
  fields?: unknown;
  spatialReference?: unknown;
  exceededTransferLimit?: boolean;
}

/** Few enough for a URL of 2,048 characters, which is all that IIS takes. */
const IDS_PER_PAGE = 150;
const UNASKED = { resultOffset: undefined, resultRecordCount: undefined, returnCountOnly: undefined };

/** One layer of a feature or map service, or all those that have features. */
export async function fetchArcgis(remote: Remote): Promise<Fetched> {
  const [, root, id] = /^(.*\/(?:Feature|Map)Server)(?:\/(\d+))?/i.exec(remote.url.pathname)!;
  const at = (path: string) => {
    const url = withQuery(remote.url, { ...UNASKED, f: "json" });
    url.pathname = root + path;
    return url;
  };
  const fetched: Fetched = { copies: [], notices: [] };
  let ids: (string | number)[] = [id];
  if (id === undefined) {
    const { layers = [] } = (await new Pages(remote).json<Service>(at(""))).body;
    const drawn = layers.filter(({ type = "Feature Layer", subLayerIds }) => type === "Feature Layer" && !subLayerIds);
    if (drawn.length === 0) throw remote.fault("This service has no feature layers.", "Check the address.");
    ids = chooseTables(drawn, remote.options.tables, remote.label, fetched.notices, "service").map((layer) => layer.id);
  }
  for (const each of ids) fetched.copies.push(await fetchLayer(remote, at(`/${each}`), at(`/${each}/query`)));
  return fetched;
}

async function fetchLayer(remote: Remote, about: URL, endpoint: URL): Promise<Copy> {
  const pages = new Pages(remote);
  const { body: layer } = await pages.json<Layer>(about);
  if (!layer.geometryType) throw remote.fault("This is not a layer of features.", "Name a layer that has geometry.");
  const key = layer.objectIdField ?? layer.fields?.find(({ type }) => type === "esriFieldTypeOID")?.name;
  const given = (name: string) => endpoint.searchParams.get(name) || undefined;
  const query = withQuery(endpoint, { where: given("where") ?? "1=1" });
  const { count } = (await pages.json<{ count?: number }>(withQuery(query, { returnCountOnly: true }))).body;

  async function addPage(paging: Parameters<typeof withQuery>[1]): Promise<Page> {
    const url = withQuery(query, { outFields: given("outFields") ?? "*", returnGeometry: true, ...paging });
    const { body } = await pages.next<Page>(url, ({ features }) => features);
    const { features, fields = layer.fields, spatialReference } = body;
    pages.add(
      features.map(({ attributes }) => key && attributes?.[key]),
      { geometryType: layer.geometryType, spatialReference, fields },
    );
    return body;
  }

  const size = layer.maxRecordCount || 1000;
  // Servers before 10.3, and some data stores, cannot page; but they list any number of ids.
  const ids =
    !layer.advancedQueryCapabilities?.supportsPagination &&
    (await pages.json<{ objectIds?: number[] }>(withQuery(query, { returnIdsOnly: true }))).body.objectIds;
  if (ids && ids.length > 0) {
    const step = Math.min(size, IDS_PER_PAGE);
    ids.sort((a, b) => a - b);
    for (let at = 0; at < ids.length; at += step) await addPage({ objectIds: ids.slice(at, at + step).join() });
  } else {
    for (let more = true; more;) {
      const page = await addPage({ orderByFields: key, resultOffset: pages.count, resultRecordCount: size });
      more = page.features.length > 0 && (count === undefined ? !!page.exceededTransferLimit : pages.count < count);
    }
  }
  return pages.finish(layer.name ?? "features", count);
}
