import { isKnown } from "../read/formats.js";
import { download } from "./download.js";
import type { Fetched, Remote, Validators } from "./remote.js";
import { fetchArcgis } from "./services/arcgis.js";
import { fetchCollection } from "./services/ogc.js";
import { fetchSocrata } from "./services/socrata.js";
import { fetchWfs } from "./services/wfs.js";

/** Copies whatever a URL names to local files. Gives nothing if the copy that `known` describes is still right. */
export async function fetchRemote(remote: Remote, known?: Validators): Promise<Fetched | undefined> {
  const { protocol, pathname: path, search, searchParams, hostname } = remote.url;
  if (protocol.startsWith("postgres")) return (await import("./postgis/postgis.js")).fetchPostgis(remote);
  if (/\/(Feature|Map)Server(\/\d+(\/query)?)?\/?$/i.test(path)) return fetchArcgis(remote);
  if (/[?&]service=wfs(&|$)/i.test(search)) return fetchWfs(remote);
  if (/\/collections\/[^/]+\/items(\.json|\/)?$/.test(path)) return fetchCollection(remote);
  if (/\/collections\/[^/]+\/?$/.test(path) && !isKnown(path) && hostname !== "github.com")
    return fetchCollection(remote);
  // A whole query sets its own limit, and cannot be combined with paging.
  const isSocrata = /^\/(resource|d)\/\w{4}-\w{4}(\.(json|geojson|csv))?$|\/\w{4}-\w{4}\/about_data$/.test(path);
  return isSocrata && !searchParams.has("$query") ? fetchSocrata(remote) : download(remote, known);
}
