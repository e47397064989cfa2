import { getWorkerUrl, Map as MapLibreMap, setWorkerUrl, type StyleSpecification } from "maplibre-gl";
import type { Dataset } from "../data/dataset.js";
import { serveToMap } from "../data/protocol.js";
import { Problem } from "../problem.js";
import { FONT } from "../style/lettering.js";
import { titleOf } from "../text.js";

/**
 * Sets up MapLibre's worker, unless the page has, and gives its CSS. Bundlers disagree on how a package may
 * point to such files, but all of them can import text.
 */
export async function setUpMapLibre(): Promise<string> {
  const { styles, worker } = (await import("tilestage/map/maplibre-gl-assets")).default;
  if (!getWorkerUrl()) setWorkerUrl(URL.createObjectURL(new Blob([worker], { type: "text/javascript" })));
  return styles;
}

/** A map that is removed when `lifetime` ends. */
export function createMap(
  container: HTMLElement,
  style: StyleSpecification,
  dataset: Dataset,
  lifetime: AbortSignal,
): MapLibreMap {
  // A basemap's glyph server does not have our font. When glyphs fail, MapLibre draws them itself.
  const noGlyphs = serveToMap(() => Promise.reject(new Error("This font is local.")), lifetime);
  const pageScrolls = document.documentElement.scrollHeight > innerHeight + 40;
  try {
    const map = new MapLibreMap({
      container,
      style,
      attributionControl: false,
      maxPitch: 85,
      renderWorldCopies: !dataset.projection,
      // A map within an article must not trap the reader's scrolling.
      cooperativeGestures: pageScrolls || window !== window.top,
      locale: {
        "Map.Title": `Map of ${titleOf(dataset)}. Arrow keys pan, plus and minus zoom, and Enter lists what is in the middle.`,
      },
      transformRequest: (url, type) => ({ url: type === "Glyphs" && url.includes(FONT[0]) ? noGlyphs : url }),
    });
    lifetime.addEventListener("abort", () => map.remove());
    return map;
  } catch (error) {
    if (!/webgl/i.test(String(error))) throw error;
    throw new Problem(
      "This map needs WebGL 2, which this browser does not provide.",
      "Turn on graphics acceleration in the browser's settings, or try another browser.",
      error,
    );
  }
}
