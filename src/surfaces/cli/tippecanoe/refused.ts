import type { Flags } from "../command.js";

const LEAVE_OUT = "Leave it out: tilestage has nothing like it.";
const TRANSFORM = "Use a `transform` function in a config, and name that with -c.";
const QUIET = "Use -q for silence. A log gets plain lines without any flag.";

/** By remedy: the long name, then the short one if there is one. `=` marks a flag that takes a value. */
function refuse(flagsByRemedy: Record<string, string[]>): Flags {
  return Object.fromEntries(
    Object.entries(flagsByRemedy).flatMap(([refused, flags]) =>
      flags.map((flag) => {
        const [long, short] = flag.replace("=", "").split(" ");
        return [long, { short, value: flag.includes("=") ? "VALUE" : undefined, refused }];
      }),
    ),
  );
}

const TILESTATS_LIMITS = [
  "tile-stats-attributes-limit=",
  "tile-stats-sample-values-limit=",
  "tile-stats-values-limit=",
];

/** Every other flag of tippecanoe 2.82. */
export const REFUSED_TIPPECANOE_FLAGS = refuse({
  "To add to a tileset, tile the new data apart and use `tilestage join`.": ["allow-existing F"],
  "Use -z with a number, or -zg.": ["smallest-maximum-zoom-guess=", "generate-variable-depth-tile-pyramid at"],
  "Use --extend-zooms-if-still-dropping.": ["extend-zooms-if-still-dropping-maximum="],
  "Use -z and -Z with --clip-bounding-box.": ["one-tile= R"],
  "Use -d and -D.": ["minimum-detail= m", "extra-detail=", "grid-low-zooms aL"],
  "Leave it out: empty cells are always null.": ["empty-csv-columns-are-null pe"],
  "Leave it out: text that is a whole number always makes an id.": ["convert-stringified-ids-to-numbers aI"],
  [TRANSFORM]: ["set-attribute=", "maximum-string-attribute-length=", "prefilter= C", "postfilter="],
  "Use -r and -B, or leave points to be thinned only where a tile is over its budget.": [
    "retain-points-multiplier=",
    "drop-denser=",
    "limit-base-zoom-to-maximum-zoom pb",
    "preserve-point-density-threshold=",
    "preserve-multiplier-density-threshold=",
    "gamma= g",
  ],
  "Use --drop-densest-as-needed, --drop-smallest-as-needed or --drop-fraction-as-needed.": [
    "drop-lines al",
    "drop-polygons ap",
    "force-feature-limit pd",
    "increase-gamma-as-needed aG",
  ],
  "Use -O.": ["limit-tile-feature-count=", "limit-tile-feature-count-at-maximum-zoom="],
  "Use -S or -ps, which hold at every zoom.": [
    "simplify-only-low-zooms pS",
    "simplification-at-maximum-zoom=",
    "visvalingam av",
  ],
  "Use -pt, which holds at every zoom.": ["no-tiny-polygon-reduction-at-maximum-zoom pT", "tiny-polygon-size="],
  "Use -b to set how far features reach past a tile.": ["no-clipping pc", "no-duplication pD"],
  "Features keep the input's order, unless --order-by names an attribute.": [
    "reorder ao",
    "reverse ar",
    "hilbert ah",
    "order-smallest-first",
    "order-largest-first",
  ],
  "Leave it out: a polygon's first ring is its shell, however it is wound.": [
    "use-source-polygon-winding pw",
    "reverse-source-polygon-winding pW",
  ],
  "Leave it out: the metadata always has tilestats, within mapbox-geostats' limits.": [
    "no-tile-stats pg",
    ...TILESTATS_LIMITS,
  ],
  [QUIET]: ["no-progress-indicator Q", "progress-interval= U", "json-progress u"],
  "Use `tilestage --version`.": ["version v"],
  [LEAVE_OUT]: [
    "attribute-description= Y",
    "single-precision pN",
    "keep-point-cluster-position aa",
    "calculate-feature-density ag",
    "calculate-feature-index aX",
    "check-polygons a@",
    "no-polygon-splitting pp",
    "prefer-radix-sort aR",
    "unidecode-data=",
  ],
});

export const REFUSED_TILE_JOIN_FLAGS = refuse({
  [LEAVE_OUT]: ["exclude-all-tile-geometries", "unidecode-data=", ...TILESTATS_LIMITS],
});

export const REFUSED_DECODE_FLAGS = refuse({
  "Use -I for tile units. Otherwise coordinates are longitude and latitude.": [
    "projection= s",
    "fractional-coordinates F",
  ],
  "Use --list.": ["stats S"],
  [LEAVE_OUT]: ["exclude-metadata-row= x"],
});
