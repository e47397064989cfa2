import { TilestageError } from "../errors.js";
import { type Convert, type Definition, WGS84_DEFINITION, wrapLongitude } from "./definition.js";
import { doubtsAbout } from "./notices.js";
import { stepsToWgs84 } from "./project.js";
import { writeWkt } from "./write-wkt.js";

/** A coordinate system, ready to use. Coordinates are x (east) first. */
export interface Crs {
  name: string;
  epsg?: number;
  geographic: boolean;
  /** Absent for a geographic system. */
  metresPerUnit?: number;
  /** What is unknown or approximate about it, as sentences. */
  notices: string[];
  definition: Definition;
  /** Longitudes may come out past ±180. */
  toWgs84: Convert;
  fromWgs84: Convert;
  /** WKT 1, as a GeoPackage holds it. */
  wkt(): string;
}

const WGS84_CODES =
  /^(urn:ogc:def:crs:|https?:\/\/www\.opengis\.net\/def\/crs\/)?((EPSG[:/]([\d.]*[:/])?)?4326|(OGC[:/]([\d.]*[:/])?)?CRS:?84|WGS ?84)$/i;
const SYSTEMS_REMEMBERED = 256;
const resolved = new Map<string, Crs>();

/** Takes an EPSG or ESRI code, a URN or URL, WKT 1 or 2, PROJJSON or a PROJ string. `file` is for messages. */
export async function resolveCrs(text: string, file?: string): Promise<Crs> {
  const known = resolved.get(text);
  if (known) return known;
  try {
    const crs = await createCrs(text.replaceAll("\0", "").trim());
    if (resolved.size >= SYSTEMS_REMEMBERED) resolved.clear();
    resolved.set(text, crs);
    return crs;
  } catch (error) {
    throw error instanceof TilestageError ? new TilestageError(error.code, { ...error.details, file }) : error;
  }
}

async function createCrs(text: string): Promise<Crs> {
  const { definition, notices } = WGS84_CODES.test(text)
    ? { definition: WGS84_DEFINITION, notices: [] }
    : await (await import("./define.js")).define(text);
  const { name, code, projection, unit } = definition;
  const steps = await stepsToWgs84(definition);
  const geographic = projection.method === "longlat";
  return {
    name,
    epsg: code?.startsWith("EPSG:") ? Number(code.slice(5)) : undefined,
    geographic,
    metresPerUnit: geographic ? undefined : unit,
    notices: [...notices, ...doubtsAbout(definition)],
    definition,
    toWgs84: chain(steps.map(({ inverse }) => inverse)),
    fromWgs84: chain(steps.map(({ forward }) => forward).toReversed()),
    wkt: () => writeWkt(definition),
  };
}

function chain(steps: (Convert | undefined)[]): Convert {
  return (coords) => {
    for (const step of steps) step?.(coords);
  };
}

/** Transforms x, y pairs in place. A position that cannot be transformed becomes NaN. */
export function createTransform(from: Crs, to: Crs): Convert {
  const essence = ({ definition: { datum, projection, unit } }: Crs) =>
    JSON.stringify([datum, projection.method, projection.values, projection.axes ?? "en", unit]);
  if (essence(from) === essence(to)) return () => {};
  const wraps = to.geographic && (!from.geographic || from.definition.datum.primeMeridian !== 0);
  return chain([from.toWgs84, wraps ? wrapLongitudes : undefined, to.fromWgs84]);
}

function wrapLongitudes(coords: Float64Array): void {
  for (let at = 0; at < coords.length; at += 2) coords[at] = wrapLongitude(coords[at]);
}
