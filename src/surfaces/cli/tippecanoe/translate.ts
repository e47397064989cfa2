import { MAX_ZOOM } from "../../../core/features/batch.js";
import { overlaps, unwrapBox } from "../../../core/geometry/antimeridian.js";
import type { Bounds } from "../../../core/geometry/shapes.js";
import type { Config } from "../../../pipeline/options/config.js";
import { type GivenFlag, type Invocation, usageError } from "../command.js";
import { choiceOf, lastGiven, numberOf, objectOf, pairOf, toNumber, wholeOf, wrongValue } from "../values.js";
import { attributesOf, checkZoomOrder } from "./common.js";
import type { TIPPECANOE_FLAGS } from "./flags.js";

type FlagName = keyof typeof TIPPECANOE_FLAGS;
type Translator = (flag: GivenFlag, earlier: Config) => Config;

const TYPES = { string: "string", float: "number", int: "integer", bool: "boolean" } as const;
const OPERATIONS = ["sum", "product", "mean", "max", "min", "concat", "comma", "count"] as const;

/** When several are given, the first of this list counts, as in tippecanoe. */
const AS_NEEDED = [
  ["cluster", "densest"],
  ["drop", "densest"],
  ["coalesce", "densest"],
  ["drop", "smallest"],
  ["coalesce", "smallest"],
  ["drop", "fraction"],
  ["coalesce", "fraction"],
] as const;

const zoomOf = (flag: GivenFlag) => wholeOf(flag, 0, MAX_ZOOM);
const extentOf = (flag: GivenFlag) => 2 ** wholeOf(flag, 4, 20);

/** The flags that need no other flag to be understood. They apply in the order given. */
const TRANSLATORS: Partial<Record<FlagName, Translator>> = {
  name: ({ value }) => ({ title: value }),
  description: ({ value }) => ({ description: value }),
  attribution: ({ value }) => ({ attribution: value }),
  crs: ({ value }) => ({ crs: value }),
  "maximum-zoom": (flag) => ({ maxZoom: flag.value === "g" || flag.value === "auto" ? "auto" : zoomOf(flag) }),
  "minimum-zoom": (flag) => ({ minZoom: zoomOf(flag) }),
  "extend-zooms-if-still-dropping": () => ({ extendZooms: true }),
  "full-detail": (flag) => ({ extent: extentOf(flag) }),
  "low-detail": (flag) => ({ lowExtent: extentOf(flag) }),
  buffer: (flag) => ({ buffer: numberOf(flag, 0, 127) }),
  simplification: (flag) => ({ simplification: numberOf(flag, 0) }),
  "no-simplification-of-shared-nodes": () => ({ sharedBorders: true }),
  "detect-shared-borders": () => ({ sharedBorders: true }),
  "no-tiny-polygon-reduction": () => ({ specks: false }),
  "maximum-tile-bytes": (flag) => ({ maxTileBytes: wholeOf(flag, 64) }),
  "maximum-tile-features": (flag) => ({ maxTileFeatures: wholeOf(flag, 1) }),
  "no-tile-compression": () => ({ compression: "none" }),
  "generate-ids": () => ({ generateIds: true }),
  "use-attribute-for-id": ({ value }) => ({ idFrom: value }),
  "convert-polygons-to-label-points": () => ({ labelPoints: true }),
  coalesce: () => ({ coalesce: true }),
  "attribute-type": (flag, { types }) => {
    const [attribute, value] = pairOf(flag, "NAME:TYPE", flag.value.lastIndexOf(":"));
    const type = TYPES[choiceOf({ ...flag, value }, Object.keys(TYPES) as (keyof typeof TYPES)[])];
    return { types: { ...types, [attribute]: { type, loose: true } } };
  },
  "accumulate-attribute": (flag, { accumulate }) => {
    const pairs = flag.value.startsWith("{")
      ? Object.entries(objectOf(flag, '{"population": "sum"}'))
      : [pairOf(flag, "NAME:HOW", flag.value.lastIndexOf(":"))];
    const added = pairs.map(([name, how]) => [name, choiceOf({ ...flag, value: String(how) }, OPERATIONS)]);
    return { accumulate: { ...accumulate, ...Object.fromEntries(added) } };
  },
};

/** The options that tippecanoe's flags stand for, but for inputs, output, filters and point dropping. */
export function translate({ flags, given }: Pick<Invocation<typeof TIPPECANOE_FLAGS>, "flags" | "given">) {
  const options: Config = attributesOf(flags);
  const notices: string[] = [];
  for (const flag of given) Object.assign(options, TRANSLATORS[flag.name as FlagName]?.(flag, options));

  // A flag that turns something off wins over one that sets its amount, wherever it stands.
  if (flags["no-line-simplification"]) options.simplification = 0;
  if (flags["no-tile-size-limit"]) options.maxTileBytes = false;
  if (flags["no-size-limit"]) options.sizeLimit = false;
  if (flags["no-feature-limit"]) options.maxTileFeatures = false;

  checkZoomOrder(options.minZoom, options.maxZoom);
  if (options.idFrom !== undefined) options.drop = [...(options.drop ?? []), options.idFrom];

  const order = given.filter(({ name }) => name === "order-by" || name === "order-descending-by");
  if (order.length > 0) {
    options.orderBy = order.map(({ name, value }) => ({ attribute: value, descending: name !== "order-by" }));
  }

  const [priority, dropOrder] = [lastGiven(given, "priority"), lastGiven(given, "drop-by-attribute-order")];
  const lowestFirst = dropOrder && choiceOf(dropOrder, ["asc", "desc"]) === "desc";
  if (priority) options.priority = lowestFirst ? { attribute: priority.value, lowestFirst } : priority.value;
  else if (dropOrder) notices.push("--drop-by-attribute-order does nothing without --priority.");

  const ways = AS_NEEDED.filter(([thinned, thinning]) => `${thinned}-${thinning}-as-needed` in flags);
  if (ways.length > 0) [options.thinned, options.thinning] = ways[0];
  if (ways.length > 1) notices.push(`A build thins in one way, so --${ways[0].join("-")}-as-needed is used alone.`);

  if ("cluster-maxzoom" in flags && !("cluster-distance" in flags))
    notices.push("-k (--cluster-maxzoom) does nothing without -K (--cluster-distance).");

  const boxes = given.filter(({ name }) => name === "clip-bounding-box");
  if (boxes.length > 0) options.clip = clipOf(boxes, options.crs);
  return { options: { ...options, ...clusterOf(given) }, notices };
}

function clusterOf(given: GivenFlag[]): Config {
  const [near, last] = [lastGiven(given, "cluster-distance"), lastGiven(given, "cluster-maxzoom")];
  // tippecanoe clusters at every zoom unless told otherwise. Our own default is what it calls -kg.
  const maxZoom = !last ? MAX_ZOOM : last.value === "g" ? undefined : zoomOf(last);
  if (!near) return {};
  const distance = numberOf(near, 0, 255);
  return { cluster: distance > 0 && { distance, ...(maxZoom !== undefined && { maxZoom }) } };
}

const EARTH_RADIUS = 6_378_137;

/** What the boxes have in common, in degrees. With `-s EPSG:3857`, tippecanoe takes them in metres. */
function clipOf(flags: GivenFlag[], crs = ""): Bounds {
  const inMetres = /^(urn:ogc:def:crs:)?EPSG::?3857$/i.test(crs);
  const degrees = (radians: number) => (radians * 180) / Math.PI;
  let clip: Bounds | undefined;
  for (const flag of flags) {
    let box = flag.value.split(",").map(toNumber);
    if (inMetres)
      box = box.map((at, i) => degrees(i % 2 ? Math.atan(Math.sinh(at / EARTH_RADIUS)) : at / EARTH_RADIUS));
    const next = box.length === 4 ? unwrapBox(box as Bounds) : undefined;
    if (!next) throw wrongValue(flag, "WEST,SOUTH,EAST,NORTH");
    // The narrower box goes first, so that one round the world does not part it at the antimeridian.
    const [narrow, wide] = [clip ?? next, next].sort((a, b) => a[2] - a[0] - (b[2] - b[0]));
    const common = overlaps(narrow, wide).filter(([, south, , north]) => south < north);
    if (common.length === 0)
      throw usageError("The boxes of --clip-bounding-box have nothing in common.", "Features are cut to all of them.");
    if (common.length > 1 && common[0][2] < common[1][0])
      throw usageError("The boxes of --clip-bounding-box meet in two places.", "Give one box.");
    clip = common[0].with(2, common.at(-1)![2]) as Bounds;
  }
  return clip!;
}
