import { plural } from "../../core/figures.js";
import type { MapSummary } from "../../core/summary/map-summary.js";
import type { StagedDownload, Summary } from "../../core/summary/types.js";
import { datasetFromSummary } from "../data/dataset.js";
import { absoluteUrl, fetchJson } from "../data/fetch.js";
import { disclosure, fill, h } from "../ui/dom.js";
import { counted, formatBytes, inPages, table } from "./table.js";

interface SiteFiles {
  archive: string;
  summary?: string;
  /** The site's root, if the page is not there. */
  root?: string;
}

interface StagedTile {
  path: string;
  features: number;
  bytes: number;
}

const FORMATS = {
  csv: ["CSV", "The rows, for a spreadsheet"],
  geojson: ["GeoJSON", "Whole shapes, in degrees"],
  parquet: ["GeoParquet", "The same, smaller and quicker to open"],
};

/** Links to each layer's files, the archive, the summary and any staged tiles. */
export function downloads(summary: MapSummary, files: SiteFiles): HTMLElement {
  const card = (href: string, download: string, note: string, title = download) =>
    h("a", { href, download }, h("b", {}, title), h("span", {}, note));
  const ofLayers = datasetFromSummary(summary).layers.flatMap(({ name, title }, index) =>
    (summary.layers[index].downloads ?? []).map(({ format, path, bytes }) => {
      const [label, what] = FORMATS[format];
      const href = `${absoluteUrl(files.root ?? ".")}${encodePath(path)}`;
      return card(href, `${name}.${format}`, `${what}, ${formatBytes(bytes)}`, `${title} as ${label}`);
    }),
  );
  return h(
    "div",
    {},
    h(
      "div",
      { class: "downloads" },
      ofLayers,
      summary.layers.length > 0 &&
        card(files.archive, "tiles.pmtiles", `Every layer as vector tiles, ${formatBytes(summary.bytes)}`),
      summary.rasters?.map(({ name, path, url, inPlace, bytes }) => {
        const href = url ?? (path ? absoluteUrl(encodePath(path), absoluteUrl(files.archive)) : files.archive);
        return !inPlace && card(href, `${name}.pmtiles`, `Raster tiles, ${formatBytes(bytes)}`);
      }),
      files.summary && card(files.summary, "summary.json", "The figures on this page"),
    ),
    summary.downloads?.map((staged) => stagedTiles(staged, files)),
  );
}

const encodePath = (path: string) => path.split("/").map(encodeURIComponent).join("/");

function stagedTiles(staged: StagedDownload & { metadataUrl?: string }, { root = "." }: SiteFiles): HTMLElement {
  const { layer, path, format, tms, zoom, tiles, bytes } = staged;
  const metadata = staged.metadataUrl ?? `${absoluteUrl(root)}${encodePath(path)}/metadata.json`;
  const urlOf = (name: string) => absoluteUrl(encodePath(name), absoluteUrl(metadata));
  const link = (name: string) => h("a", { href: urlOf(name), download: name.replaceAll("/", "-") }, name);
  const list = h("div", {}, "Loading…");
  const fillList = async () => {
    const index = await fetchJson<{ tiles: StagedTile[] }>(urlOf("metadata.json"));
    const render = (rows: StagedTile[]) =>
      table(`Staged tiles of ${layer}`, rows, [
        { title: "File", cell: (tile) => link(tile.path) },
        counted("Features", (tile) => tile.features),
        counted("Size", (tile) => tile.bytes, formatBytes),
      ]);
    fill(list, inPages(index.tiles, 50, render));
  };
  return h(
    "section",
    {},
    h("h3", {}, "Staged tiles ", h("code", {}, layer)),
    h(
      "p",
      {},
      `${plural(tiles, `${format} file`)} of whole, unsimplified features, ${formatBytes(bytes)} in all, on ${tms} at level ${zoom}. `,
      ["They are indexed in ", link("metadata.json"), " and ", link("staging_summary.csv"), "."],
    ),
    disclosure("List the files", () => fillList().catch((error: Error) => fill(list, error.message)), list),
  );
}

/** The lines that open this archive in MapLibre, Leaflet and QGIS. */
export function openElsewhere(summary: Summary, files: SiteFiles): HTMLElement {
  if (summary.layers.length === 0) return h("div");
  if (summary.projection) {
    const text =
      `These tiles are not in Web Mercator. They are in ${summary.projection.title}, so other software will put them in ` +
      "the wrong place beside its own basemaps. For a map of your own, use the GeoJSON or GeoParquet of a layer if there is one.";
    return h("p", {}, text);
  }
  const url = absoluteUrl(files.archive);
  const layers = datasetFromSummary(summary).layers;
  // These lines get pasted into script elements, which a layer's name must not be able to end.
  const quote = (text: string) => JSON.stringify(text).replaceAll("<", "\\u003c");
  const types = { polygon: "fill", line: "line", point: "circle" };
  const symbolizers = {
    polygon: "PolygonSymbolizer({ fill",
    line: "LineSymbolizer({ color",
    point: "CircleSymbolizer({ fill",
  };
  const recipe = (title: string, note: string, lines: string[]) => [
    h("h3", {}, title),
    h("p", {}, note),
    h("pre", { tabindex: 0, role: "region", "aria-label": `For ${title}` }, h("code", {}, lines.join("\n"))),
  ];
  return h(
    "div",
    {},
    recipe("MapLibre", "With the pmtiles package, once the map has loaded:", [
      `maplibregl.addProtocol("pmtiles", new pmtiles.Protocol().tile);`,
      `map.addSource("data", { type: "vector", url: ${quote(`pmtiles://${url}`)} });`,
      ...layers.map(
        ({ name, shape }) =>
          `map.addLayer({ id: ${quote(name)}, type: "${types[shape]}", source: "data", "source-layer": ${quote(name)} });`,
      ),
    ]),
    recipe("Leaflet", "With the protomaps-leaflet and pmtiles packages:", [
      "protomapsL.leafletLayer({",
      `  url: new pmtiles.PMTiles(${quote(url)}),`,
      `  maxDataZoom: ${summary.maxZoom},`,
      "  paintRules: [",
      ...layers.map(
        ({ name, shape }) =>
          `    { dataLayer: ${quote(name)}, symbolizer: new protomapsL.${symbolizers[shape]}: "steelblue" }) },`,
      ),
      "  ],",
      "}).addTo(map);",
    ]),
    recipe(
      "QGIS",
      "Drop the downloaded archive on the window, or paste this as the source in Layer › Add Layer › Add Vector Layer. Either needs GDAL 3.8 or later.",
      [`/vsicurl/${url}`],
    ),
  );
}
