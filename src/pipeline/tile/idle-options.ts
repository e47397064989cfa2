import { listSome } from "../../core/figures.js";
import type { AttributeSummary, LayerSummary } from "../../core/summary/types.js";
import { isUrl } from "../../steps/read/names.js";
import type { LayerConfig } from "../options/config.js";
import { priorityOf } from "../options/layer-options.js";
import { styledAttributes } from "../options/site.js";
import type { TileOptions } from "../options/tile-options.js";
import type { StoredDataset } from "./ingest.js";
import type { Layer } from "./stored-layers.js";

/** The layers that one entry of the config applies to, or all of them for its top level. */
interface Scope {
  /** For a notice: `the layer "roads"`. */
  name: string;
  options: LayerConfig;
  layers: LayerSummary[];
  datasets: StoredDataset[];
  /** Whether any polygon became a label point. */
  labelled: boolean;
}

type Geometry = keyof LayerSummary["geometries"];

const TABLES = ["csv", "json", "xlsx", "geoparquet", "geopackage"];

/** The formats that heed each option for reading. `tables` also chooses among a zip's members and a URL's layers. */
const HEEDED_BY = {
  x: TABLES,
  y: TABLES,
  wkt: TABLES,
  latLon: TABLES,
  lonLat: TABLES,
  separator: ["csv"],
  decimal: [...TABLES, "kml", "gpx"],
  boundaries: TABLES,
  aliases: TABLES,
  encoding: ["csv", "shapefile", "geojson", "json", "topojson", "kml", "gpx"],
  tables: ["xlsx", "geopackage", "topojson", "json"],
};

/** What the paint properties of each prefix apply to. */
const PAINTED = new Map<string, Geometry[]>([
  ["fill", ["polygon"]],
  ["line", ["line", "polygon"]],
  ["circle", ["point"]],
]);

/** Notices of the options that found nothing to act on. `summaries` go with `layers`. */
export function idleOptions(
  config: TileOptions,
  datasets: StoredDataset[],
  layers: Layer[],
  summaries: LayerSummary[],
): string[] {
  const scopeOf = (name: string, options: LayerConfig, applies: (names: (string | undefined)[]) => boolean): Scope => {
    const within = layers.map((layer) => applies([layer.name, layer.fileLayer]));
    return {
      name,
      options,
      layers: summaries.filter(({ features }, index) => within[index] && features > 0),
      datasets: datasets.filter(({ layer, fileLayer }) => applies([layer, fileLayer])),
      labelled: layers.some(({ parts }, index) => within[index] && parts.some(({ labelled }) => labelled)),
    };
  };
  const top = scopeOf("the map", config as LayerConfig, () => true);
  const own = Object.entries(config.layers ?? {}).map(([name, options]) =>
    scopeOf(`the layer "${name}"`, options, (names) => names.includes(name)),
  );
  const scopes = [top, ...own].filter((scope) => scope.layers.length > 0);
  const notices = scopes.flatMap((scope) => [...idleReading(scope), ...idleDrawing(scope), ...absentNames(scope)]);
  for (const { name, options } of own.filter((scope) => scope.layers.length > 0))
    for (const key of ["raster", "opacity", "relief"] as const)
      if (options[key] !== undefined) notices.push(`\`${key}\` does nothing: ${name} is not a raster.`);
  if (config.baseZoom !== undefined && (config.dropRate ?? 1) === 1)
    notices.push("`baseZoom` does nothing without `dropRate`.");
  if ((config.dropRate ?? 1) > 1 && top.layers.length > 0 && !holds(top, "point"))
    notices.push("`dropRate` does nothing: the map has no points.");
  return notices;
}

function holds({ layers }: Scope, ...types: Geometry[]): boolean {
  return layers.some(({ geometries }) => types.some((type) => geometries[type] > 0));
}

function idleReading({ name, options, datasets }: Scope): string[] {
  const formats = [...new Set(datasets.map(({ format }) => format))];
  const hasUrl = [options.source ?? (options as TileOptions).input].flat().some(isUrl);
  return Object.entries(HEEDED_BY).flatMap(([option, heeded]) => {
    if (!options[option as keyof LayerConfig] || formats.length === 0) return [];
    if (option === "tables" && (hasUrl || datasets.some(({ zipped }) => zipped))) return [];
    if (!formats.some((format) => heeded.includes(format)))
      return `\`${option}\` does nothing: ${name} is read from ${formats.join(" and ")}.`;
    const file = datasets.every(({ layer, fileLayer }) => fileLayer !== undefined && name === `the layer "${layer}"`);
    return file ? `\`${option}\` does nothing for ${name}. Set it for its file, as "${datasets[0].fileLayer}".` : [];
  });
}

function idleDrawing(scope: Scope): string[] {
  const { cluster, coalesce, labelPoints, heightBy, breaks, colorBy, sizeBy, timeBy, paint = {} } = scope.options;
  const priority = priorityOf(scope.options)?.attribute;
  const isAlways = (wanted: string | false | undefined, holds: (attribute: AttributeSummary) => boolean) => {
    const found = scope.layers.flatMap(({ attributes }) => attributes).filter(({ name }) => name === wanted);
    return found.length > 0 && found.every(holds);
  };
  const isWithout = (key: "min" | "timeline", wanted?: string | false) =>
    isAlways(wanted, (attribute) => attribute[key] === undefined);
  const lacks = (option: string, what: string) => `\`${option}\` does nothing: ${scope.name} has no ${what}.`;
  return [
    cluster && !holds(scope, "point") && lacks("cluster", "points"),
    coalesce && !holds(scope, "line", "polygon") && lacks("coalesce", "lines or polygons"),
    labelPoints && !scope.labelled && lacks("labelPoints", "polygons"),
    heightBy && !holds(scope, "polygon") && lacks("heightBy", "polygons"),
    breaks && isWithout("min", colorBy) && lacks("breaks", `numbers in "${colorBy}"`),
    sizeBy && !holds(scope, "point", "line") && lacks("sizeBy", "points or lines"),
    isWithout("min", sizeBy) && lacks("sizeBy", `numbers in "${sizeBy}"`),
    isAlways(priority, ({ type }) => type === "string") && lacks("priority", `numbers in "${priority}"`),
    isWithout("timeline", timeBy) && lacks("timeBy", `range of ISO dates, years or epoch times in "${timeBy}"`),
    ...Object.keys(paint).map((property) => {
      const types = PAINTED.get(property.split("-")[0]);
      return types && !holds(scope, ...types) && lacks(`paint.${property}`, `${types.join("s or ")}s`);
    }),
  ].filter((notice) => typeof notice === "string");
}

/** Attributes and values that options name, and that no feature has. */
function absentNames({ name, options, layers }: Scope): string[] {
  const attributes = layers.flatMap((layer) => layer.attributes);
  const absent = (option: string, what: string) => `\`${option}\` names ${what}, which no feature of ${name} has.`;
  const used = {
    ...styledAttributes(options),
    searchFields: options.searchFields ?? [],
    accumulate: layers.some(({ categories }) => categories) ? [] : Object.keys(options.accumulate ?? {}),
    priority: [priorityOf(options)?.attribute ?? []].flat(),
    orderBy: [options.orderBy ?? []].flat().map((key) => (typeof key === "string" ? key : key.attribute)),
  };
  const notices = Object.entries(used).flatMap(([option, names]) =>
    names
      .filter((wanted) => !attributes.some((each) => each.name === wanted))
      .filter((wanted) => !layers.some(({ series }) => series?.by === wanted))
      .map((each) => absent(option, `"${each}"`)),
  );

  const { colorBy, colors, valueNames = {} } = options;
  const byValue = Object.entries(valueNames).map(([attribute, names]) => ["valueNames", attribute, names] as const);
  const colored = colorBy && typeof colors === "object" && !Array.isArray(colors);
  for (const [option, attribute, named] of colored ? [...byValue, ["colors", colorBy, colors] as const] : byValue) {
    const found = attributes.filter((each) => each.name === attribute);
    if (found.length === 0 || found.some(({ distinct, commonest }) => commonest.length < distinct)) continue;
    const values = new Set(found.flatMap(({ commonest }) => commonest.map(({ value }) => String(value))));
    const unused = Object.keys(named).filter((value) => !values.has(value));
    if (unused.length > 0)
      notices.push(absent(option, `"${attribute}" of ${listSome(unused.map((each) => `"${each}"`))}`));
  }
  return notices;
}
