// A raster as a layer: its values are one attribute, so that scales, legends and formats serve it as they do features.
import { own } from "../../core/own.js";
import { spellOut } from "../../core/summary/look/formats.js";
import type { RasterSummary } from "../../core/summary/rasters.js";
import type { LayerStyle } from "../../core/summary/site.js";
import { humanize } from "../../core/summary/title.js";
import type { RasterLayer } from "./layer.js";

export const VALUE = "value";

/** Paul Tol's muted, light and bright schemes. Land cover has more classes than any palette can keep apart for all. */
const CLASS_COLORS =
  "332288 88ccee 44aa99 117733 999933 ddcc77 cc6677 882255 aa4499 77aadd ee8866 eedd88 ffaabb 99ddff 44bb99 bbcc33 aaaa00 4477aa ee6677 228833 ccbb44 66ccee aa3377 bbbbbb".split(
    " ",
  );

export function rasterLayer(raster: RasterLayer["raster"], given: LayerStyle = {}): RasterLayer {
  const { name, kind, bands, unit, minZoom } = raster;
  // No data is clear, and so needs no place in the legend. Means lie between the values of the source.
  const attributes = bands.map((band) => ({ ...band, nulls: 0, commonest: kind === "classes" ? band.commonest : [] }));
  const title = given.title ?? humanize(name);
  const style: LayerStyle = {
    ...given,
    colors: kind === "classes" ? classColors(raster, given) : given.colors,
    colorBy: kind !== "picture" && VALUE,
    scale: kind === "classes" ? "categorical" : (given.scale ?? (given.relief && "sequential")),
    labels: { [VALUE]: title, ...given.labels },
    units: { ...(unit && { [VALUE]: unit }), ...given.units },
  };
  const format = own(given.formats, VALUE);
  return {
    raster,
    name,
    title,
    shape: "polygon",
    hasPolygons: false,
    clustered: false,
    minZoom,
    features: 0,
    attributes,
    names: [],
    sampled: false,
    extent: 1,
    polygonSize: 1,
    style,
    look: {
      colorBy: kind === "picture" || given.colorBy === false ? undefined : VALUE,
      formats: format ? { [VALUE]: spellOut(format) } : {},
    },
  };
}

function classColors(
  { bands: [{ commonest }], colors }: RasterSummary,
  { colors: given }: LayerStyle,
): LayerStyle["colors"] {
  if (typeof given === "string") return given;
  const values = commonest.map(({ value }) => Number(value)).sort((a, b) => a - b);
  const listed = Array.isArray(given) ? given : colors ? [] : CLASS_COLORS.map((color) => `#${color}`);
  const chosen = values.map((value, at) => [value, listed[at % listed.length] ?? colors?.[value]]);
  return { ...Object.fromEntries(chosen), ...(!Array.isArray(given) && given) };
}
