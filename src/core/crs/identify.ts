import { type Catalog, type CatalogDatum, catalogs, type CatalogSystem } from "./catalog.js";
import { gapBetween, isNull } from "./datum-shift.js";
import {
  type Datum,
  type Definition,
  foldName,
  sameEllipsoid,
  type Stated,
  WGS84_DATUM,
  WGS84_DEFINITION,
} from "./definition.js";
import { sameProjection } from "./methods.js";

export interface Identified {
  definition: Definition;
  notices: string[];
}

/** Metres by which two shifts may differ and still count as the same. */
const SAME_PLACE = 5;
/** Marks the lesser-known of two codes that differ only in the order of their axes. */
const AXIS_TWIN = /\((E-N|N-E|E,N)\)$/;
const WGS84_NAMES = new Set(["wgs84", "wgs1984", "worldgeodeticsystem1984", "wgs84crs84"]);
const WEB_MERCATOR_NAMES =
  /pseudomercator|webmercator|googlemaps|popularvisualisation|^(epsg|esri)(3857|3785|900913|102100|102113)$/;

/**
 * Completes a stated system from the catalogue, which knows datum shifts and areas of use. The stated parameters always
 * decide: a code or a name only chooses among the systems that have them.
 */
export async function identify(original: Stated): Promise<Identified> {
  const stated = withWebMercator(original);
  if (isWgs84(stated)) return { definition: { ...WGS84_DEFINITION, projection: stated.projection }, notices: [] };
  let last: Catalog | undefined;
  for await (const catalog of catalogs()) {
    last = catalog;
    const coded = stated.code === undefined ? undefined : catalog.withCode(stated.code);
    const datums = namedDatums(catalog, stated);
    const hasNamedDatum = coded && (datums.length === 0 || datums.includes(coded.datum) || sameShift(coded, datums[0]));
    if (hasNamedDatum && fits(coded, stated)) return adopt(coded, stated, true);
    // Several codes can share their parameters, so a stated code is first looked for in the whole catalogue.
    if (stated.code !== undefined && !coded && !catalog.complete) continue;
    const systems = fittingSystems(catalog, datums, stated);
    const current = systems.filter(({ code, deprecated }) => !deprecated && code!.startsWith("EPSG"));
    const system =
      current.find(({ name }) => foldName(name) === foldName(stated.name)) ??
      current.find(({ name }) => !AXIS_TWIN.test(name)) ??
      systems[0];
    if (!system) continue;
    const { definition, notices } = adopt(system, stated, false);
    return { definition, notices: coded && !fits(coded, stated) ? [misnamed(stated), ...notices] : notices };
  }
  return describeCustom(stated, last!);
}

const misnamed = ({ code }: Stated) =>
  `The coordinate system calls itself ${code}, but its parameters differ; they were used as they stand.`;

/** Web Mercator has long been written as a plain Mercator, with only its name to say that it is on a sphere. */
function withWebMercator(stated: Stated): Stated {
  const { projection, datum } = stated;
  const isNamed = [stated.name, stated.code ?? ""].some((name) => WEB_MERCATOR_NAMES.test(foldName(name)));
  if (projection.method !== "merc" || datum.a !== 6378137 || !(isNamed || datum.rf === 0)) return stated;
  return {
    ...stated,
    projection: { ...projection, method: "webmerc" },
    datum: { ...WGS84_DATUM, shifts: [] },
    datumNames: ["WGS 84"],
  };
}

function isWgs84({ datum, datumNames, projection, unit }: Stated): boolean {
  const plain = projection.method === "longlat" && unit === 1 && datum.primeMeridian === 0;
  const named = WGS84_NAMES.has(foldName(datumNames[0] ?? ""));
  return plain && named && datum.shifts.every(isNull) && sameEllipsoid(datum, WGS84_DATUM);
}

/** The datums of the first name that has any on the stated ellipsoid, with their variants on other prime meridians. */
function namedDatums(catalog: Catalog, stated: Stated): CatalogDatum[] {
  for (const name of stated.datumNames.map(foldName)) {
    const named = catalog.datums.filter((datum) => datum.names.includes(name) && sameEllipsoid(datum, stated.datum));
    // An official name counts before another datum's alias.
    named.sort((a, b) => Math.min(a.names.indexOf(name), 2) - Math.min(b.names.indexOf(name), 2));
    if (named.length === 0) continue;
    const variants = catalog.datums.filter(
      (datum) => datum.primeMeridian !== 0 && datum.name.startsWith(`${named[0].name} (`),
    );
    return [named[0], ...variants];
  }
  return [];
}

function fits(system: Definition, stated: Stated): boolean {
  // A Transverse Mercator whose axes point west and south has a name of its own.
  const { method, axes = method === "tmerc" ? "en" : undefined } = stated.projection;
  return (
    sameProjection(system.projection, stated.projection) &&
    (axes === undefined || axes === (system.projection.axes ?? "en")) &&
    Math.abs(system.unit / stated.unit - 1) < 1e-8 &&
    Math.abs(system.datum.primeMeridian - stated.datum.primeMeridian) < 1e-6 &&
    sameEllipsoid(system.datum, stated.datum)
  );
}

const fittingSystems = (catalog: Catalog, datums: CatalogDatum[], stated: Stated) =>
  catalog.on(datums, stated.projection.method).filter((system) => fits(system, stated));

const sameShift = (system: Definition, datum: Datum) => gapBetween(system, datum) <= SAME_PLACE;

/** Software stamps a default shift on a system that has a code. Without a code, a stated shift is someone's choice. */
function adopt(system: CatalogSystem, stated: Stated, byCode: boolean): Identified {
  const [shift] = stated.datum.shifts;
  const isPlaceholder = shift && isNull(shift) && stated.datumNames.length > 0;
  if (!shift || (isPlaceholder && system.datum.shifts.length > 0)) return { definition: system, notices: [] };
  if (!byCode || system.datum.shifts.length === 0)
    return { definition: withDatum(system, { shifts: [shift] }), notices: [] };
  const gap = Math.round(gapBetween(system, stated.datum));
  const notice = `The datum shift of ${system.code} was used, which differs by about ${gap} m from the one in the file. To use that one, give the system as a PROJ string with +towgs84.`;
  return { definition: system, notices: gap > SAME_PLACE ? [notice] : [] };
}

/** A system that the catalogue lacks, though it may know the datum by name or by the projection's parameters. */
function describeCustom(stated: Stated, catalog: Catalog): Identified {
  const definition = { ...stated, code: undefined };
  const notices = stated.code && catalog.withCode(stated.code) ? [misnamed(stated)] : [];
  if (stated.datum.shifts.length > 0) return { definition, notices };
  const [named] = namedDatums(catalog, stated);
  if (named) return { definition: withDatum(definition, { shifts: named.shifts, area: named.area }), notices };
  if (stated.projection.method === "longlat") return { definition, notices };

  const datums = catalog.datums.filter((datum) => sameEllipsoid(datum, stated.datum));
  const fitting = fittingSystems(catalog, datums, stated).filter(({ deprecated }) => !deprecated);
  const namesake = fitting.find(({ name }) => foldName(name) === foldName(stated.name));
  const systems = namesake ? [namesake] : fitting.filter(({ datum }) => datum.shifts.length > 0);
  if (systems.length === 0 || !systems.every(({ datum }) => sameShift(systems[0], datum)))
    return { definition, notices };
  const [{ code, name, datum }] = systems;
  if (!namesake || datum.shifts[0]?.helmert.length > 0)
    notices.push(
      `The coordinate system names no known datum, but has the parameters of ${code} (${name}), whose datum shift was used. If the datum is another, give its system's code as the \`crs\`.`,
    );
  const borrowed = { name: datum.name, geographic: datum.geographic, shifts: datum.shifts };
  return { definition: withDatum(definition, borrowed), notices };
}

function withDatum(definition: Definition, changes: Partial<Datum>): Definition {
  return { ...definition, datum: { ...definition.datum, ...changes } };
}
