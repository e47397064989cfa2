import * as v from "valibot";
import {
  COLOR_SCHEMES,
  type Format,
  FORMAT_KINDS,
  type FormatName,
  type LayerStyle,
  type SiteSummary,
} from "../../core/summary/site.js";
import { bounds, type FieldsOf, names, option, text, whole } from "./fields.js";

const between = (least: number, most: number) => v.pipe(v.number(), v.minValue(least), v.maxValue(most));
const textByName = v.record(v.string(), v.string());
const json = v.record(v.string(), v.unknown());

const color = v.pipe(
  v.string(),
  v.regex(/^(#([\da-fA-F]{3,4}|[\da-fA-F]{6}|[\da-fA-F]{8})|[a-zA-Z]+|[a-z]+\([^()]+\))$/, "must be a CSS colour"),
);

const viewFields = {
  center: option(v.strictTuple([between(-360, 360), between(-90, 90)]), "Longitude and latitude."),
  zoom: option(between(0, 24), "The zoom."),
  bounds: option(bounds, "A box to fit, in place of `center` and `zoom`: west, south, east, north."),
  bearing: option(between(-360, 360), "The compass direction that is up."),
  pitch: option(between(0, 85), "The tilt, in degrees."),
};

const basemapSchema = v.union([
  text,
  v.literal(false),
  v.strictObject({
    light: v.pipe(v.union([text, json]), v.description("A preset, a URL, a file or a MapLibre style object.")),
    dark: option(v.union([text, json]), "The same for the dark theme. Default: `light`."),
    attribution: option(v.string(), "Credit for the basemap."),
  }),
]);

const formatSchema = v.strictObject({
  as: option(v.picklist(FORMAT_KINDS), "`plain` has no separators. `percent` writes 0.25 as 25%. Default: `number`."),
  whole: option(v.pipe(v.number(), v.finite(), v.gtValue(0)), "The value that `percent` writes as 100%. Default: 1."),
  currency: option(v.pipe(v.string(), v.regex(/^[A-Z]{3}$/, "must be a code such as EUR")), "An ISO 4217 code."),
  decimals: option(whole(0, 15), "The digits after the decimal point."),
  compact: option(v.boolean(), "Writes 1,200,000 as 1.2M."),
} satisfies FieldsOf<Format>);

const formatName = v.pipe(
  v.string(),
  v.regex(
    new RegExp(`^(${FORMAT_KINDS.join("|")}|compact|[A-Z]{3})$`),
    `must be ${FORMAT_KINDS.join(", ")}, compact, or a currency's code such as EUR`,
  ),
) as v.GenericSchema<FormatName>;

/** How the viewer shows the map. */
export const siteFields = {
  view: option(
    v.strictObject({
      ...viewFields,
      globe: option(v.boolean(), "Starts on the globe."),
      extrude: option(v.boolean(), "Starts with polygons in 3D."),
    }),
    "The first view. Default: all of the data.",
  ),
  bookmarks: option(v.array(v.strictObject({ title: text, ...viewFields })), "Named views for visitors to jump to."),
  basemap: option(
    basemapSchema,
    "`natural-earth` (the default), `openfreemap`, `auto` for whichever suits, false, or a MapLibre style, XYZ raster or PMTiles by URL or path.",
  ),
};

/** What `tilestage build` adds to a site. */
export const publishingFields = {
  url: option(
    v.pipe(
      v.string(),
      v.check(
        (url) => /^https?:\/\/[^/]/.test(url) && URL.canParse(url),
        "must be an address such as https://example.org/map/",
      ),
    ),
    "The site's public address, with which shared links get a title and a picture. The workflow finds it by itself.",
  ),
  offline: option(
    v.union([
      v.boolean(),
      v.strictObject({
        askAbove: option(whole(0), "The bytes that it may store without asking. Default: 50,000,000."),
      }),
    ]),
    "Makes the site installable, and has it work with no network after one visit.",
  ),
};

/** How the viewer shows one layer. */
export const layerStyleFields = {
  title: option(v.string(), "The layer's name for visitors."),
  description: option(v.string(), "A line under the layer's name."),
  hidden: option(v.boolean(), "Starts with the layer switched off."),
  color: option(color, "The layer's colour when it is not coloured by an attribute."),
  colorBy: option(v.union([text, v.literal(false)]), "The attribute to colour by. Default: chosen from the summary."),
  colors: option(
    v.union([v.picklist(COLOR_SCHEMES), v.pipe(v.array(color), v.minLength(2)), v.record(v.string(), color)]),
    "The colours of `colorBy`: a scheme's name, a list from low to high, or a colour for each value.",
  ),
  scale: option(
    v.picklist(["sequential", "diverging", "categorical"]),
    "The kind of scale for `colorBy`. Default: chosen from its values.",
  ),
  breaks: option(v.pipe(v.array(v.pipe(v.number(), v.finite())), v.minLength(1)), "Where `colorBy` changes colour."),
  sizeBy: option(
    v.union([text, v.literal(false)]),
    "The attribute that gives points their area and lines their width. Default: a count or magnitude, if there is one.",
  ),
  timeBy: option(
    v.union([text, v.literal(false)]),
    "The attribute of dates, times or years that gets a time slider. Default: the first that most features have.",
  ),
  heightBy: option(text, "The attribute that gives polygons their height in 3D. Default: `colorBy`."),
  labelBy: option(text, "The attribute to write on the map beside each feature."),
  labels: option(textByName, "Attributes' names for visitors."),
  units: option(textByName, "What follows each attribute's numbers, such as `%` or `km`."),
  formats: option(
    v.record(v.string(), v.union([formatName, formatSchema])),
    "How each attribute's numbers or dates are written: a value of `as`, `compact`, a currency's code, or an object.",
  ),
  valueNames: option(v.record(v.string(), textByName), "For each attribute, its values' names for visitors."),
  popup: option(v.union([names, v.literal(false)]), "The attributes that a click lists, or false. Default: all."),
  paint: option(json, "MapLibre paint properties, such as `fill-opacity`, which override the viewer's own."),
  opacity: option(between(0, 1), "How opaque a raster starts. Default: 1."),
  relief: option(
    v.picklist(["hillshade", "terrain"]),
    "Shades a raster of heights in metres; `terrain` also lifts the map in 3D.",
  ),
} satisfies FieldsOf<LayerStyle>;

/** A config may name one basemap for both themes. */
type SiteOptions = Omit<SiteSummary, "basemap"> & { basemap?: SiteSummary["basemap"] | string };

/** The owner's choices that the viewer needs, to spread into a summary. Empty when there are none. */
export function siteSummary(config: SiteOptions, hasStreets: boolean): { site?: SiteSummary } {
  const layers = Object.entries(config.layers ?? {})
    .map(([name, layer]): [string, LayerStyle] => [name, pick(layer, layerStyleFields)])
    .filter(([, style]) => Object.keys(style).length > 0);
  const resolve = <Choice>(choice: Choice) =>
    choice !== "auto" ? choice : hasStreets ? "openfreemap" : "natural-earth";
  const given = typeof config.basemap === "string" ? { light: config.basemap } : config.basemap;
  const basemap = given && { ...given, light: resolve(given.light), dark: resolve(given.dark) };
  const site: SiteSummary = pick({ ...config, basemap }, siteFields);
  if (layers.length > 0) site.layers = Object.fromEntries(layers);
  return Object.keys(site).length > 0 ? { site } : {};
}

/** The attributes that each of a layer's style options names, so that a build can report those that do not exist. */
export function styledAttributes(style: LayerStyle): Record<string, string[]> {
  const named = (key: keyof LayerStyle) => {
    const value = style[key] || [];
    return typeof value === "string" ? [value] : Array.isArray(value) ? (value as string[]) : Object.keys(value);
  };
  const keys = [
    "colorBy",
    "sizeBy",
    "timeBy",
    "heightBy",
    "labelBy",
    "labels",
    "units",
    "formats",
    "valueNames",
    "popup",
  ] as const;
  return Object.fromEntries(keys.map((key) => [key, named(key)]));
}

function pick<Options, Key extends keyof Options>(options: Options, fields: Record<Key, unknown>): Pick<Options, Key> {
  const given = (Object.keys(fields) as Key[]).filter((key) => options[key] !== undefined);
  return Object.fromEntries(given.map((key) => [key, options[key]])) as Pick<Options, Key>;
}
