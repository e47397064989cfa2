import { TilestageError } from "../errors.js";
import { catalogs } from "./catalog.js";
import { crsError, type Definition, type Stated } from "./definition.js";
import { type Identified, identify } from "./identify.js";
import { unsupportedPart } from "./methods.js";
import { lostSphereNotices } from "./notices.js";
import { parseProj } from "./parse-proj.js";
import { codeOfJson, parseProjJson } from "./parse-projjson.js";
import { parseWkt } from "./parse-wkt.js";

const MAX_LENGTH = 1 << 20;
const OGC_CODES: Record<string, number> = { "84": 4326, "83": 4269, "27": 4267 };

/** Finds the definition that a text of any form gives. */
export async function define(text: string): Promise<Identified> {
  if (text.length > MAX_LENGTH)
    throw crsError("The coordinate system's text is over a megabyte long, so it is something else.");
  const found = await read(text);
  if (!("datumNames" in found)) return { definition: checked(found), notices: [] };
  const { definition, notices } = await identify(checked(found));
  return { definition, notices: [...(found.notices ?? []), ...lostSphereNotices(found), ...notices] };
}

async function read(text: string): Promise<Definition | Stated> {
  if (text.startsWith("{")) return readJson(text);
  if (/^[a-z_]+\s*[[(]\s*("|[a-z]+\s*[[(])/i.test(text)) return parseWkt(text);
  if (/(^|[\s+])proj\s*=/.test(text)) return parseProj(text);
  const [, init, rest] = /^\+?init=(\S+)(.*)$/s.exec(text) ?? [];
  if (rest?.replace(/\+?(no_defs|wktext|type=crs)/g, "").trim())
    throw crsError("A PROJ string cannot add to +init.", "Give the code alone, or the whole PROJ string.");
  return lookUp(init ?? text);
}

async function readJson(text: string): Promise<Definition | Stated> {
  let code: string | undefined;
  try {
    const json = JSON.parse(text);
    if (json.datum ?? json.datum_ensemble ?? json.base_crs ?? json.components ?? json.source_crs)
      return parseProjJson(json);
    // An identifier alone, or an ArcGIS spatial reference.
    code = codeOfJson(json) ?? (json.latestWkid ?? json.wkid)?.toString();
  } catch (error) {
    if (error instanceof TilestageError) throw error;
  }
  if (code === undefined) throw crsError("The coordinate system is not valid PROJJSON.");
  return lookUp(code);
}

/** The code in "EPSG:27700", a bare number, a URN or a URL. Of a compound code, the first. */
function codeIn(text: string): string | undefined {
  const ogc = /\bCRS:*(84|83|27)h?$/i.exec(text)?.[1];
  if (ogc) return `EPSG:${OGC_CODES[ogc]}`;
  const [, authority = "EPSG", number] =
    /\b(EPSG|ESRI)(?:\.xml#|[:/][\d.]*[:/]|:?\s*)(\d+)(?:$|\s*[+,&])/i.exec(text) ??
    /^(?:(EPSG):)?(\d+)$/.exec(text) ??
    [];
  return number && `${authority.toUpperCase()}:${Number(number)}`;
}

async function lookUp(text: string): Promise<Definition> {
  const code = text.length > 200 ? undefined : codeIn(text);
  for await (const catalog of catalogs()) {
    const system = code ? catalog.withCode(code) : catalog.withName(text);
    if (system) return system;
  }
  throw crsError(
    code
      ? `${code} is not a known geographic or projected coordinate system.`
      : `${JSON.stringify(text.slice(0, 80))} is not a known coordinate system.`,
    "Give --crs or the `crs` key an EPSG or ESRI code such as EPSG:27700, or WKT, PROJJSON or a PROJ string.",
  );
}

function checked<T extends Definition>(definition: T): T {
  const { name, datum, projection, unit } = definition;
  const subject = `The coordinate system ${JSON.stringify(String(name).slice(0, 200))}`;
  const part = unsupportedPart(projection);
  if (part)
    throw crsError(
      `${subject} uses ${part}, which is not supported.`,
      "Export the data as WGS 84 (EPSG:4326) from the program that made it.",
    );
  const numbers = [
    datum.a,
    datum.rf,
    datum.primeMeridian,
    unit,
    ...Object.values(projection.values),
    ...datum.shifts.flatMap(({ helmert }) => helmert),
  ];
  const latitudes = Object.entries(projection.values).filter(([parameter]) => parameter.startsWith("lat_"));
  const sound =
    numbers.every(Number.isFinite) &&
    datum.a > 0 &&
    unit > 0 &&
    (datum.rf === 0 || datum.rf > 1) &&
    latitudes.every(([, value]) => Math.abs(value) <= 90.000001);
  const named = [name, ...((definition as Partial<Stated>).datumNames ?? [])].every((text) => typeof text === "string");
  if (!sound || !named) throw crsError(`${subject} has a missing or impossible value.`);
  return definition;
}
