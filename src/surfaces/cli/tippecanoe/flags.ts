import type { Flags } from "../command.js";

/** `-pk` prevents and `-as` adds; each takes several letters at once. */
export const LETTER_GROUPS = { p: "prevent", a: "additional" };

/** -Z and -z. Each command adds its own help. */
export const FIRST_ZOOM = { short: "Z", aliases: ["min-zoom"], value: "ZOOM" } as const;
export const LAST_ZOOM = { short: "z", aliases: ["max-zoom"], value: "ZOOM" } as const;

export const TARGET_FLAGS = {
  output: { short: "o", value: "FILE", help: "The .pmtiles or .mbtiles file to write" },
  "output-to-directory": { short: "e", value: "FOLDER", help: "Write z/x/y.pbf files instead" },
  force: { short: "f", help: "Changes nothing: an earlier tileset is always replaced" },
} as const satisfies Flags;

/** The flags that tippecanoe and tile-join have in common. */
export const COMMON_FLAGS = {
  name: { short: "n", value: "TEXT", help: "The tileset's name" },
  description: { short: "N", value: "TEXT", help: "The tileset's description" },
  attribution: { short: "A", value: "TEXT", help: "Credit for the data" },
  exclude: { short: "x", value: "NAME", multiple: true, help: "Leave out this attribute" },
  include: { short: "y", value: "NAME", multiple: true, help: "Keep only the attributes named so" },
  "exclude-all": { short: "X", help: "Leave out all attributes" },
  "feature-filter": { short: "j", value: "JSON", help: `Filter features by layer: '{"*": [">", "pop", 1000]}'` },
  "feature-filter-file": { short: "J", value: "FILE", help: "The same, from a file" },
  "no-tile-compression": { short: "pC", help: "Store tiles without gzip" },
} as const satisfies Flags;

/** The flags of tippecanoe that `tile` takes, besides `TARGET_FLAGS`. */
export const TIPPECANOE_FLAGS = {
  "maximum-zoom": { ...LAST_ZOOM, help: "The last zoom, or g to have it chosen (the default)" },
  "minimum-zoom": { ...FIRST_ZOOM, help: "The first zoom (default 0)" },
  "extend-zooms-if-still-dropping": { short: "ae", help: "Go deeper than -z while the last zoom is thinned" },
  layer: { short: "l", value: "NAME", help: "Put all inputs in one layer" },
  "named-layer": { short: "L", value: "NAME:FILE", multiple: true, help: "Read a file into a layer of this name" },
  crs: { short: "s", aliases: ["projection"], value: "CRS", help: "The inputs' coordinate system, such as EPSG:27700" },
  ...COMMON_FLAGS,
  "attribute-type": { short: "T", value: "NAME:TYPE", multiple: true, help: "Convert to string, float, int or bool" },
  "accumulate-attribute": {
    short: "E",
    value: "NAME:HOW",
    multiple: true,
    help: "Combine an attribute of merged features: sum, product, mean, max, min, concat, comma or count",
  },
  "generate-ids": { short: "ai", help: "Number the features that have no id" },
  "use-attribute-for-id": { value: "NAME", help: "Move this attribute into the feature's id" },
  "clip-bounding-box": { value: "W,S,E,N", multiple: true, help: "Cut the data to this box" },
  "convert-polygons-to-label-points": { short: "aP", help: "Draw each polygon as a point inside it" },
  coalesce: { short: "ac", help: "Join features that have the same attributes" },
  "order-by": { value: "NAME", multiple: true, help: "Draw features in rising order of an attribute" },
  "order-descending-by": { value: "NAME", multiple: true, help: "The same, in falling order" },
  "drop-rate": {
    short: "r",
    value: "RATE",
    help: "Keep one point in RATE for each zoom below -B (default 1), or g to have it chosen",
  },
  "base-zoom": { short: "B", value: "ZOOM", help: "The first zoom that has every point, or g" },
  "cluster-distance": { short: "K", value: "PIXELS", help: "Cluster points this near, in 256ths of a tile" },
  "cluster-maxzoom": { short: "k", value: "ZOOM", help: "The last zoom with clusters; g for the last but one" },
  "maximum-tile-bytes": { short: "M", value: "N", help: "A tile's budget in bytes (default 500000)" },
  "maximum-tile-features": { short: "O", value: "N", help: "A tile's budget in features (default 200000)" },
  "no-tile-size-limit": { short: "pk", help: "No budget in bytes" },
  "no-feature-limit": { short: "pf", help: "No budget in features" },
  "no-size-limit": { help: "Make the tileset, however many tiles and bytes it would have" },
  "drop-densest-as-needed": { short: "as", help: "Over budget, drop the densest features (the default)" },
  "drop-smallest-as-needed": { short: "an", help: "Over budget, drop the smallest" },
  "drop-fraction-as-needed": { short: "ad", help: "Over budget, drop an even share" },
  priority: {
    aliases: ["drop-by-attribute-as-needed"],
    value: "NAME",
    help: "Keep first the features with the greatest numbers in this attribute",
  },
  "drop-by-attribute-order": { value: "ORDER", help: "Drop the least first (asc, the default) or the greatest (desc)" },
  "coalesce-densest-as-needed": { short: "aS", help: "Over budget, join the densest to others" },
  "coalesce-smallest-as-needed": { short: "aN", help: "Over budget, join the smallest to others" },
  "coalesce-fraction-as-needed": { short: "aD", help: "Over budget, join an even share to others" },
  "cluster-densest-as-needed": { short: "aC", help: "Over budget, cluster the densest" },
  "full-detail": { short: "d", value: "BITS", help: "2^BITS units across a tile at the last zoom (default 12)" },
  "low-detail": { short: "D", value: "BITS", help: "The same at other zooms (default 12)" },
  buffer: { short: "b", value: "PIXELS", help: "The margin round a tile, in 256ths (default 5)" },
  simplification: { short: "S", value: "UNITS", help: "How far a line may move (default 1)" },
  "no-line-simplification": { short: "ps", help: "Keep every vertex" },
  "no-tiny-polygon-reduction": { short: "pt", help: "Do not draw tiny polygons as coverage" },
  "temporary-directory": { short: "t", value: "FOLDER", help: "Where temporary files go" },
  // These ask for what is done anyway, so the help leaves them out.
  "no-simplification-of-shared-nodes": { short: "pn" },
  "detect-shared-borders": { short: "ab" },
  "detect-longitude-wraparound": { short: "aw" },
  "preserve-input-order": { short: "pi" },
  "read-parallel": { short: "P" },
} as const satisfies Flags;
