// A GeoTIFF's coordinate system, from its keys. Their numbers are those of the OGC's GeoTIFF standard.
import { crsError, type Datum, inverseFlattening } from "../../core/crs/definition.js";
import { resolveCrs } from "../../core/crs/index.js";
import { METHODS } from "../../core/crs/methods.js";
import { parseProjection } from "../../core/crs/parse-proj.js";
import { writeWkt } from "../../core/crs/write-wkt.js";
import type { GeoKeys } from "../../core/raster/placement.js";

const KEY = {
  model: 1024,
  geographic: 2048,
  datum: 2050,
  radius: 2057,
  polarRadius: 2058,
  inverseFlattening: 2059,
  meridian: 2061,
  toWgs84: 2062,
  projected: 3072,
  projection: 3074,
  method: 3075,
  unit: 3076,
  unitSize: 3077,
};
const [GEOGRAPHIC_MODEL, USER_DEFINED, POLAR_STEREOGRAPHIC] = [2, 32767, 15];

const PROJ_NAMES: Record<number, string | undefined> = {
  1: "tmerc",
  3: "omerc +no_uoff",
  4: "labrd",
  7: "merc",
  8: "lcc",
  9: "lcc",
  10: "laea",
  11: "aea",
  12: "aeqd",
  13: "eqdc",
  14: "stere",
  15: "stere",
  16: "sterea",
  17: "eqc",
  18: "cass",
  19: "gnom",
  20: "mill",
  22: "poly",
  23: "robin",
  24: "sinu",
  25: "vandg",
  26: "nzmg",
  27: "tmerc +axis=wsu",
  28: "cea",
  9815: "omerc",
};

/** The keys that may hold each of PROJ's terms. Writers differ in which they use. */
const TERMS = {
  lat_0: [3081, 3085, 3089],
  lon_0: [3080, 3084, 3088, 3095],
  lat_1: [3078],
  lat_2: [3079],
  lat_ts: [3078],
  k: [3092, 3093],
  alpha: [3094],
  gamma: [3096],
  x_0: [3082, 3086, 3090],
  y_0: [3083, 3087, 3091],
};
const METRES: Record<number, number | undefined> = { 9001: 1, 9002: 0.3048, 9003: 1200 / 3937, 9036: 1000 };

/** A code or WKT. Nothing if the keys state no system. */
export async function crsOfKeys(keys: GeoKeys): Promise<string | undefined> {
  const number = (key: number) => keys.get(key)?.[0] as number | undefined;
  const code = (key: number) => (number(key) === USER_DEFINED ? undefined : number(key) || undefined);
  const isGeographic = number(KEY.model) === GEOGRAPHIC_MODEL;
  const known = code(isGeographic ? KEY.geographic : KEY.projected);
  const unit = METRES[number(KEY.unit) ?? 0] ?? number(KEY.unitSize);
  if (known) {
    // A file may give a system's code, and other units.
    const { definition } = await resolveCrs(`EPSG:${known}`);
    const isOwnUnit = isGeographic || !unit || Math.abs(unit / definition.unit - 1) < 1e-4;
    return isOwnUnit ? `EPSG:${known}` : writeWkt({ ...definition, code: undefined, unit });
  }
  const esri = /ESRI PE String = ([^|]+)/.exec([...keys.values()].join("|"))?.[1];
  if (esri) return esri;

  const terms = isGeographic ? "+proj=longlat" : projectionOf(number, unit ?? 1);
  const datum = terms && (await datumOf(keys, number, code));
  if (!datum) return undefined;
  const projection = parseProjection(terms);
  return writeWkt({ name: "The file's own system", datum, projection, unit: isGeographic ? 1 : (unit ?? 1) });
}

type KeyReader = (key: number) => number | undefined;

function projectionOf(number: KeyReader, unit: number): string | undefined {
  const [, hemisphere, zone] = /^16([01])([0-5]\d|60)$/.exec(String(number(KEY.projection))) ?? [];
  if (zone) return `+proj=utm +zone=${Number(zone)}${hemisphere === "1" ? " +south" : ""}`;
  const method = number(KEY.method);
  if (method === undefined) return undefined;
  const name = PROJ_NAMES[method];
  if (!name) throw crsError(`The file uses GeoTIFF's projection number ${method}, which is not supported.`);
  const takes = ["lon_0", "x_0", "y_0", ...METHODS.get(name.split(" ")[0])!.takes];
  const values: Record<string, number | undefined> = {};
  for (const [term, holders] of Object.entries(TERMS))
    if (takes.includes(term)) values[term] = holders.map(number).find((value) => value !== undefined);
  for (const term of ["x_0", "y_0"]) values[term] = (values[term] ?? 0) * unit;
  if (name === "lcc") values.lat_1 ??= values.lat_0;
  if (method === POLAR_STEREOGRAPHIC && Math.abs(values.lat_0 ?? 90) !== 90)
    Object.assign(values, { lat_ts: values.lat_0, lat_0: 90 * Math.sign(values.lat_0!), k: undefined });
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return `+proj=${name} ${given.map(([term, value]) => `+${term}=${value}`).join(" ")}`;
}

async function datumOf(keys: GeoKeys, number: KeyReader, code: KeyReader): Promise<Datum | undefined> {
  // The EPSG numbers most datums 2000 above their geographic systems.
  const geographic = code(KEY.geographic) ?? /^6(\d{3})$/.exec(String(code(KEY.datum)))?.[1].padStart(4, "4");
  if (geographic) return (await resolveCrs(`EPSG:${geographic}`)).definition.datum;
  const a = number(KEY.radius);
  if (!a) return undefined;
  const rf = number(KEY.inverseFlattening) ?? inverseFlattening(a, number(KEY.polarRadius) ?? a);
  const helmert = keys.get(KEY.toWgs84) as number[] | undefined;
  return { name: "unknown", a, rf, primeMeridian: number(KEY.meridian) ?? 0, shifts: helmert ? [{ helmert }] : [] };
}
