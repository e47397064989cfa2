import type { SourceSpecification, StyleSpecification } from "maplibre-gl";
import { absoluteUrl, fetchJson } from "../data/fetch.js";
import { openArchive } from "../data/tileset.js";
import { fileName } from "../problem.js";
import type { Theme } from "../style/theme.js";
import { type Basemap, blankBasemap } from "./basemap.js";
import { quietLayers } from "./quiet-layers.js";

const OPENFREEMAP = {
  light: "https://tiles.openfreemap.org/styles/positron",
  dark: "https://tiles.openfreemap.org/styles/dark",
};

/** Loads a basemap that the owner named: the `openfreemap` preset, an XYZ raster, a PMTiles archive or a style. */
export async function outsideBasemap(choice: string | object, theme: Theme, lifetime: AbortSignal): Promise<Basemap> {
  if (typeof choice !== "string") return fromStyle(choice as StyleSpecification, document.baseURI, lifetime);
  const url = absoluteUrl(choice === "openfreemap" ? OPENFREEMAP[theme.name] : choice.replace(/^pmtiles:\/\//, ""));
  if (/\{(z|quadkey|bbox-epsg-3857)\}/.test(url)) {
    const servers = url.includes("{s}") ? [..."abc"].map((letter) => url.replace("{s}", letter)) : [url];
    const tiles = servers.map((each) => each.replace("{r}", "{ratio}"));
    return fromSource({ type: "raster", tiles, tileSize: 256, maxzoom: 19 }, theme);
  }
  if (choice.startsWith("pmtiles://") || /\.pmtiles(\.gz)?$/i.test(fileName(url))) {
    const archive = await openArchive(url, lifetime);
    const { attribution, vector_layers: layers = [] } = await archive.metadata();
    const names = layers.map(({ id }) => id);
    return fromSource({ ...archive.source, ...(attribution && { attribution }) }, theme, names);
  }
  return fromStyle(await fetchJson<StyleSpecification>(url, lifetime), url, lifetime);
}

function fromSource(source: SourceSpecification, theme: Theme, layerNames: string[] = []): Basemap {
  const basemap = { ...blankBasemap(theme.land), style: { sources: { basemap: source } }, detailed: true };
  if (source.type === "vector") return { ...basemap, ...quietLayers("basemap", layerNames, theme) };
  return { ...basemap, below: [...basemap.below, { id: "basemap/image", type: "raster", source: "basemap" }] };
}

async function fromStyle(style: StyleSpecification, base: string, lifetime: AbortSignal): Promise<Basemap> {
  const resolve = (url: string) => absoluteUrl(url, base);
  const sources = await Promise.all(
    Object.entries(style.sources).map(async ([id, source]) => [id, await resolveSource(source, base, lifetime)]),
  );
  const { glyphs, sprite, layers, state } = style;
  return {
    style: {
      sources: Object.fromEntries(sources),
      ...(state && { state }),
      ...(glyphs && { glyphs: resolve(glyphs) }),
      ...(sprite && {
        sprite: typeof sprite === "string" ? resolve(sprite) : sprite.map(({ id, url }) => ({ id, url: resolve(url) })),
      }),
    },
    below: layers.filter(({ type }) => type !== "symbol"),
    borders: [],
    labels: layers.filter(({ type }) => type === "symbol"),
    detailed: true,
    credits: [],
  };
}

/** A style's addresses start from the style's own, and its `pmtiles://` archives are read as the data's is. */
async function resolveSource(source: SourceSpecification, base: string, lifetime: AbortSignal): Promise<object> {
  const resolve = (url: string) => absoluteUrl(url, base);
  if ("url" in source && source.url?.startsWith("pmtiles://")) {
    const { url, ...rest } = source;
    const archive = await openArchive(resolve(url.slice("pmtiles://".length)), lifetime);
    const { tiles, minzoom, maxzoom } = archive.source;
    return { attribution: (await archive.metadata()).attribution ?? "", minzoom, maxzoom, ...rest, tiles };
  }
  if ("url" in source && source.url) return { ...source, url: resolve(source.url) };
  if ("tiles" in source && source.tiles) return { ...source, tiles: source.tiles.map(resolve) };
  return "data" in source && typeof source.data === "string" ? { ...source, data: resolve(source.data) } : source;
}
