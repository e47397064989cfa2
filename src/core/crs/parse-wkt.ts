import { crsError, RADIANS, type Stated } from "./definition.js";
import { kindOfParameter, namedBound, namedGeographic, namedProjection, notOnAMap, toDegrees } from "./named-parts.js";
import { parseProj } from "./parse-proj.js";
import { childOf, childrenOf, parseWktTree, type WktNode } from "./wkt-tree.js";

const PROJECTED = /^(PROJCS|PROJCRS|PROJECTEDCRS)$/;
const GEOGRAPHIC = /^(GEOGCS|(BASE)?GEO[DG]CRS|GEODETICCRS|GEOGRAPHICCRS)$/;
const UNIT = /^(ANGLE|LENGTH|SCALE)?UNIT$/;
const PARIS_IN_GRADS = 2.5969213;

/** Reads ESRI's and OGC's WKT 1, and WKT 2. */
export const parseWkt = (text: string) => readSystem(parseWktTree(text));

function readSystem(node: WktNode): Stated {
  if (/^(COMPD_CS|COMPOUNDCRS|SOURCECRS|COORDINATEMETADATA)$/.test(node.keyword) && node.children[0])
    return readSystem(node.children[0]);
  if (node.keyword === "BOUNDCRS" && node.children[0]) return readBound(node);
  const isCartesian = /^cartesian$/i.test(childOf(node, /^CS$/)?.texts[0] ?? "");
  if (GEOGRAPHIC.test(node.keyword) && !isCartesian && !childOf(node, /^DERIVINGCONVERSION$/))
    return readGeographic(node);
  if (PROJECTED.test(node.keyword)) return readProjected(node);
  throw notOnAMap(node.texts[0] ?? node.keyword);
}

function readBound(node: WktNode): Stated {
  const transformation = childOf(node, /^ABRIDGEDTRANSFORMATION$/);
  return namedBound(
    readSystem(node.children[0]),
    childOf(transformation, /^METHOD$/)?.texts[0] ?? "",
    // Here, and only here, the scale is a ratio.
    childrenOf(transformation, /^PARAMETER$/).map(({ texts: [name = ""], numbers: [value] }) => [
      name,
      /^scale/i.test(name) ? (value - 1) * 1e6 : value,
    ]),
  );
}

/** Metres or radians in the unit of a node, or of its first axis. */
function unitOf(node: WktNode | undefined): number | undefined {
  return (childOf(node, UNIT) ?? childOf(childOf(node, /^AXIS$/), UNIT))?.numbers[0];
}

function codeOf(node: WktNode): string | undefined {
  const id = childOf(node, /^(AUTHORITY|ID)$/);
  return id && `${id.texts[0]}:${id.numbers[0] ?? id.texts[1]}`.toUpperCase();
}

function readGeographic(node: WktNode | undefined): Stated {
  const datum = childOf(node, /^(DATUM|GEODETICDATUM|TRF|ENSEMBLE)$/);
  const ellipsoid = childOf(datum, /^(SPHEROID|ELLIPSOID)$/);
  if (!node || !datum || !ellipsoid) throw crsError("The WKT of the coordinate system has no datum with an ellipsoid.");
  const meridian = childOf(node, /^(PRIMEM|PRIMEMERIDIAN)$/);
  const unit = toDegrees(unitOf(node) ?? unitOf(meridian) ?? RADIANS);
  const longitude = meridian?.numbers[0] ?? 0;
  // WKT 1 gives the meridian in degrees whatever the unit, except from the few writers that follow its specification.
  const wkt1Unit = Math.abs(longitude - PARIS_IN_GRADS) > 1e-6 ? 1 : 0.9;
  const meridianUnit = node.keyword === "GEOGCS" ? wkt1Unit : toDegrees(unitOf(meridian) ?? unit * RADIANS);
  const helmert = childOf(datum, /^TOWGS84$/)?.numbers;
  const stated = {
    name: datum.texts[0] ?? "unknown",
    ellipsoidName: ellipsoid.texts[0],
    a: ellipsoid.numbers[0] * (unitOf(ellipsoid) ?? 1),
    rf: ellipsoid.numbers[1],
    primeMeridian: longitude * meridianUnit,
    shifts: helmert ? [{ helmert }] : [],
  };
  return namedGeographic(node.texts[0] ?? "unknown", codeOf(node), stated, unit);
}

function readProjected(node: WktNode): Stated {
  const base = readGeographic(childOf(node, GEOGRAPHIC));
  const [name = "unknown"] = node.texts;
  const conversion = childOf(node, /^CONVERSION$/) ?? node;
  const method = childOf(conversion, /^(PROJECTION|METHOD)$/)?.texts[0];
  if (!method) throw crsError(`The WKT of ${JSON.stringify(name)} names no projection.`);
  const unit = unitOf(node) ?? 1;
  const parameters = childrenOf(conversion, /^PARAMETER$/).map((parameter): [string, number] => {
    const [[parameterName = ""], [value = NaN]] = [parameter.texts, parameter.numbers];
    const own = unitOf(parameter);
    const factors = { angle: own === undefined ? base.unit : toDegrees(own), length: own ?? unit, number: own ?? 1 };
    return [parameterName, value * factors[kindOfParameter(parameterName)]];
  });
  const directions = childrenOf(node, /^AXIS$/).map(({ texts }) => texts[1] ?? "");
  let projection = namedProjection(method, parameters, directions);
  // GDAL puts what WKT 1 cannot say in a PROJ string.
  const [extension, proj] = childOf(node, /^EXTENSION$/)?.texts ?? [];
  if (extension === "PROJ4" && proj) projection = parseProj(proj).projection;
  return { ...base, name, code: codeOf(node), projection, unit };
}
