import names from "./catalog/proj-names.json" with { type: "json" };
import { crsError, type Ellipsoid, inverseFlattening, type Projection, type Stated } from "./definition.js";
import { normalize } from "./methods.js";

/** PROJ's datums, each with its ellipsoid and the name of its geographic system. */
const DATUMS = {
  WGS84: ["WGS84", "WGS 84"],
  NAD83: ["GRS80", "NAD83"],
  NAD27: ["clrk66", "NAD27"],
  GGRS87: ["GRS80", "GGRS87"],
  potsdam: ["bessel", "DHDN"],
  carthage: ["clrk80ign", "Carthage"],
  hermannskogel: ["bessel", "MGI"],
  ire65: ["mod_airy", "TM65"],
  nzgd49: ["intl", "NZGD49"],
  OSGB36: ["airy", "OSGB36"],
};

/** Terms that describe the datum or the unit, or that change no horizontal position. */
const NOT_OF_THE_PROJECTION =
  /^(proj|axis|datum|ellps|a|b|rf|f|es?|pm|towgs84|nadgrids|units|to_meter|no_defs|type|wktext|title|over|approx|north|lon_wrap|vunits|vto_meter|geoidgrids|geoid_crs)$/;

/** A few other datums have its ellipsoid: Vietnam's VN-2000 lies 220 m away. */
const ASSUMED_WGS84 =
  "The PROJ string names an ellipsoid but no datum, so WGS 84 was assumed. Add +datum=WGS84 or +towgs84 to it in the `crs`.";

function termsOf(text: string): Map<string, string> {
  const terms =
    text
      .replace(/\s*=\s*/g, "=")
      .replace(/,\s+/g, ",")
      .match(/\S+/g) ?? [];
  // As in PROJ, the first of two terms of one name counts.
  return new Map(terms.toReversed().map((term) => [term.replace(/^\+|=.*/g, ""), term.split("=")[1] ?? "1"]));
}

/** A decimal number, or degrees, minutes and seconds as in 5d23'15.5"E. */
function toNumber(name: string, text: string): number {
  const [, sign, degrees, minutes = 0, seconds = 0, side] =
    /^([+-]?)([\d.]+)d?(?:([\d.]+)')?(?:([\d.]+)")?([NSEW]?)$/.exec(text) ?? [];
  const angle = (sign === "-" || /[SW]/.test(side) ? -1 : 1) * (+degrees + +minutes / 60 + +seconds / 3600);
  const value = degrees === undefined ? Number(text || NaN) : angle;
  if (!Number.isFinite(value)) throw crsError(`In the PROJ string, +${name}=${text} is not a number.`);
  return value;
}

function lookUp<T>(table: Record<string, T>, term: string, name: string): T {
  const found = Object.entries(table).find(([key]) => key.toLowerCase() === name.toLowerCase());
  if (!found) throw crsError(`In the PROJ string, +${term}=${name} is unknown.`);
  return found[1];
}

/** The projection in a PROJ string. */
export function parseProjection(text: string): Projection {
  const terms = termsOf(text);
  const values = [...terms]
    .filter(([name]) => !NOT_OF_THE_PROJECTION.test(name))
    .map(([name, value]) => [name, toNumber(name, value)]);
  const axes = terms.get("axis")?.slice(0, 2);
  if (axes !== undefined && !/^([ew][ns]|[ns][ew])$/.test(axes))
    throw crsError(`In the PROJ string, +axis=${terms.get("axis")} is not valid.`);
  const { czech, ...rest } = Object.fromEntries(values);
  return normalize({ method: terms.get("proj") ?? "", values: rest, axes: czech ? "ws" : axes });
}

export function parseProj(text: string): Stated {
  const terms = termsOf(text);
  const number = (name: string) => (terms.has(name) ? toNumber(name, terms.get(name)!) : undefined);
  const projection = parseProjection(text);
  delete projection.values.R;
  projection.axes ??= "en";
  const [ellipsoidName, namedDatum] = terms.has("datum") ? lookUp(DATUMS, "datum", terms.get("datum")!) : [];
  let datumName: string | undefined = namedDatum;
  let ellipsoid = ellipsoidOf(terms.get("ellps") ?? ellipsoidName ?? "GRS80", number);
  if (projection.method === "merc" && ellipsoid.a === 6378137 && ellipsoid.rf === 0) projection.method = "webmerc";
  if (projection.method === "webmerc") [datumName, ellipsoid] = ["WGS 84", ellipsoidOf("WGS84", () => undefined)];
  const isAssumed = !datumName && terms.get("ellps") === "WGS84" && !terms.has("towgs84");
  if (isAssumed) datumName = "WGS 84";

  const helmert = terms
    .get("towgs84")
    ?.split(",")
    .map((term) => toNumber("towgs84", term));
  if (helmert && helmert.length !== 3 && helmert.length !== 7)
    throw crsError("In the PROJ string, +towgs84 needs 3 or 7 numbers.");
  const meridian = terms.get("pm") ?? "0";
  const primeMeridian = /^[a-z]/i.test(meridian)
    ? lookUp(names.primeMeridians, "pm", meridian)
    : toNumber("pm", meridian);
  const metres =
    number("to_meter") ??
    (projection.method === "longlat" ? 1 : lookUp(names.units, "units", terms.get("units") ?? "m"));
  return {
    name: text.replace(/\s+/g, " "),
    datum: { name: datumName ?? "unknown", ...ellipsoid, primeMeridian, shifts: helmert ? [{ helmert }] : [] },
    datumNames: datumName ? [datumName] : [],
    notices: isAssumed ? [ASSUMED_WGS84] : [],
    projection,
    unit: projection.method === "longlat" ? 1 : metres,
  };
}

function ellipsoidOf(name: string, number: (term: string) => number | undefined): Ellipsoid {
  const [radius, a, b, eccentricity] = ["R", "a", "b", "e"].map(number);
  if (radius !== undefined) return { a: radius, rf: 0 };
  const [namedA, namedRf] = lookUp(names.ellipsoids, "ellps", name);
  const squared = number("es") ?? (eccentricity && eccentricity ** 2);
  const flattening = number("f") ?? (squared && 1 - Math.sqrt(1 - squared));
  const rf = number("rf") ?? (b === undefined ? flattening && 1 / flattening : inverseFlattening(a ?? namedA, b));
  // A radius with no shape and no named ellipsoid is a sphere.
  return { a: a ?? namedA, rf: rf ?? (a === undefined || name !== "GRS80" ? namedRf : 0) };
}
