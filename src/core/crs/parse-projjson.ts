import { inverseFlattening, RADIANS, type Stated } from "./definition.js";
import { kindOfParameter, namedBound, namedGeographic, namedProjection, notOnAMap, toDegrees } from "./named-parts.js";

type Unit = string | { conversion_factor: number };
type Measure = number | { value: number; unit?: Unit };
type Id = { authority: string; code: string | number };

interface Operation {
  method: { name: string };
  parameters?: { name: string; value: number; unit?: Unit }[];
}

interface JsonDatum {
  name: string;
  ellipsoid: {
    name?: string;
    radius?: Measure;
    semi_major_axis: Measure;
    semi_minor_axis?: Measure;
    inverse_flattening?: number;
  };
  prime_meridian?: { longitude: Measure };
}

/** The members of PROJJSON that bear on horizontal positions. */
interface ProjJson {
  type?: string;
  name?: string;
  id?: Id;
  ids?: Id[];
  components?: ProjJson[];
  source_crs?: ProjJson;
  transformation?: Operation;
  base_crs?: ProjJson;
  conversion?: Operation;
  datum?: JsonDatum;
  datum_ensemble?: JsonDatum;
  coordinate_system?: { subtype?: string; axis: { direction: string; unit?: Unit }[] };
}

/** Metres or radians in a unit. */
const factorOf = (unit: Unit | undefined) =>
  typeof unit === "object" ? unit.conversion_factor : unit === "degree" ? RADIANS : 1;
const metres = (length: Measure) => (typeof length === "number" ? length : length.value * factorOf(length.unit));
const degrees = (angle: Measure) =>
  typeof angle === "number" ? angle : angle.value * toDegrees(factorOf(angle.unit ?? "degree"));

export function codeOfJson({ id, ids }: ProjJson): string | undefined {
  const first = id ?? ids?.[0];
  return first && `${first.authority}:${first.code}`.toUpperCase();
}

/** Throws a TypeError when a member is missing. */
export function parseProjJson(json: ProjJson): Stated {
  if (json.components) return parseProjJson(json.components[0]);
  if (json.source_crs) return readBound(json.source_crs, json.transformation!);
  const { name = "unknown", base_crs: base, conversion } = json;
  const axes = json.coordinate_system?.axis ?? [];
  if (base && conversion && !json.type?.startsWith("Derived")) {
    const parameters = (conversion.parameters ?? []).map((parameter): [string, number] => [
      parameter.name,
      kindOfParameter(parameter.name) === "angle" ? degrees(parameter) : metres(parameter),
    ]);
    const directions = axes.map(({ direction }) => direction);
    const projection = namedProjection(conversion.method.name, parameters, directions);
    return { ...parseProjJson(base), name, code: codeOfJson(json), projection, unit: factorOf(axes[0]?.unit) };
  }
  const datum = json.datum ?? json.datum_ensemble;
  if (!datum?.ellipsoid || json.coordinate_system?.subtype === "Cartesian") throw notOnAMap(name);
  const { ellipsoid } = datum;
  const a = metres(ellipsoid.radius ?? ellipsoid.semi_major_axis);
  const stated = {
    name: datum.name,
    ellipsoidName: ellipsoid.name,
    a,
    rf: ellipsoid.inverse_flattening ?? inverseFlattening(a, metres(ellipsoid.semi_minor_axis ?? a)),
    primeMeridian: degrees(datum.prime_meridian?.longitude ?? 0),
    shifts: [],
  };
  return namedGeographic(name, codeOfJson(json), stated, toDegrees(factorOf(axes[0]?.unit ?? "degree")));
}

function readBound(source: ProjJson, { method, parameters = [] }: Operation): Stated {
  const helmertUnit = (name: string) => (/rotation/i.test(name) ? RADIANS / 3600 : /scale/i.test(name) ? 1e-6 : 1);
  return namedBound(
    parseProjJson(source),
    method.name,
    parameters.map((parameter) => [parameter.name, metres(parameter) / helmertUnit(parameter.name)]),
  );
}
