import type { Datum, Definition, Projection } from "./definition.js";
import { METHODS } from "./methods.js";

const quote = (text: string) => `"${text.replaceAll('"', '""')}"`;
const node = (keyword: string, ...items: (string | number | false | undefined)[]) =>
  `${keyword}[${items.filter((item) => item !== false && item !== undefined).join(",")}]`;
const authority = (code: string | undefined) => code !== undefined && node("AUTHORITY", ...code.split(":").map(quote));

const DIRECTIONS: Record<string, string[]> = {
  e: ['"Easting"', "EAST"],
  n: ['"Northing"', "NORTH"],
  w: ['"Westing"', "WEST"],
  s: ['"Southing"', "SOUTH"],
};

/** A system as WKT 1 in GDAL's dialect, which is what a GeoPackage holds. */
export function writeWkt({ name, code, datum, projection, unit }: Definition): string {
  if (projection.method === "longlat") return writeGeographic(name, datum, unit, code);
  const { geographic } = datum;
  const { method, parameters } = wktProjection(projection);
  const values: Record<string, number> = { k: 1, ...projection.values };
  const named = [
    ...parameters,
    ["false_easting", (values.x_0 ?? 0) / unit],
    ["false_northing", (values.y_0 ?? 0) / unit],
  ] as const;
  const needsProj =
    /^(webmerc|col_urban|eqearth)$/.test(projection.method) ||
    values.R ||
    values.R_A ||
    values.hyperbolic ||
    (method.endsWith("Conic_2SP") && values.k !== 1);
  return node(
    "PROJCS",
    quote(name),
    writeGeographic(geographic?.name ?? "unknown", datum, 1, geographic?.epsg ? `EPSG:${geographic.epsg}` : undefined),
    node("PROJECTION", quote(method)),
    ...named.map(([parameter, value]) => node("PARAMETER", quote(parameter), Number(value.toPrecision(15)))),
    node("UNIT", quote(unitName(unit)), unit),
    ...(projection.axes ?? "en").split("").map((axis) => node("AXIS", ...DIRECTIONS[axis])),
    !!needsProj && node("EXTENSION", '"PROJ4"', quote(projString(projection, datum, unit))),
    authority(code),
  );
}

function unitName(metres: number): string {
  if (metres === 1) return "metre";
  return metres === 0.3048 ? "foot" : Math.abs(metres - 1200 / 3937) < 1e-12 ? "US survey foot" : "unknown";
}

function writeGeographic(name: string, datum: Datum, unit: number, code: string | undefined): string {
  // The catalogue's shifts belong to the datum's name; one that the source stated has to be passed on.
  const stated = datum.shifts.find(({ accuracy }) => accuracy === undefined)?.helmert;
  const datumName = datum.geographic?.epsg === 4326 ? "WGS_1984" : datum.name.replace(/\W+/g, "_").replace(/_$/, "");
  return node(
    "GEOGCS",
    quote(name),
    node(
      "DATUM",
      quote(datumName),
      node("SPHEROID", quote(datum.ellipsoidName ?? "unknown"), datum.a, datum.rf),
      stated && node("TOWGS84", ...Array.from({ length: 7 }, (_, term) => stated[term] ?? 0)),
    ),
    node("PRIMEM", datum.primeMeridian === 0 ? '"Greenwich"' : '"unknown"', datum.primeMeridian),
    node(
      "UNIT",
      unit === 1 ? '"degree"' : unit === 0.9 ? '"grad"' : '"unknown"',
      Number(((unit * Math.PI) / 180).toPrecision(15)),
    ),
    authority(code),
  );
}

function wktProjection({ method, values, axes }: Projection): { method: string; parameters: [string, number][] } {
  const { lat_0 = 0, lon_0 = 0, lat_1 = 0, lat_2 = 0, lat_ts = 0, k = 1, alpha = 0, gamma = 0, h_0 = 0 } = values;
  const as = (name: string, parameters: Record<string, number>) => ({
    method: name,
    parameters: Object.entries(parameters),
  });
  const origin = { latitude_of_origin: lat_0, central_meridian: lon_0 };
  const centre = { latitude_of_center: lat_0, longitude_of_center: lon_0 };
  const parallels = { standard_parallel_1: lat_1, standard_parallel_2: lat_2 };
  const {
    names: [name],
    takes,
  } = METHODS.get(method)!;
  switch (method) {
    case "merc":
    case "webmerc":
      return lat_ts
        ? as("Mercator_2SP", { standard_parallel_1: lat_ts, central_meridian: lon_0 })
        : as("Mercator_1SP", { central_meridian: lon_0, scale_factor: k });
    case "lcc":
      return lat_1 === lat_0 && lat_2 === lat_0
        ? as("Lambert_Conformal_Conic_1SP", { ...origin, scale_factor: k })
        : as(name, { ...origin, ...parallels });
    case "stere":
      return as(Math.abs(lat_0) === 90 ? "Polar_Stereographic" : name, {
        ...origin,
        latitude_of_origin: lat_ts || lat_0,
        ...(!lat_ts && { scale_factor: k }),
      });
    case "omerc":
      return as(values.no_uoff ? "Hotine_Oblique_Mercator" : name, {
        ...centre,
        azimuth: alpha,
        rectified_grid_angle: gamma,
        scale_factor: k,
      });
    case "somerc":
      return as("Hotine_Oblique_Mercator_Azimuth_Center", {
        ...centre,
        azimuth: 90,
        rectified_grid_angle: 90,
        scale_factor: k,
      });
    case "krovak":
      return as(name, { ...centre, azimuth: alpha, pseudo_standard_parallel_1: 78.5, scale_factor: k });
    default:
      return as(method === "tmerc" && axes === "ws" ? "Transverse_Mercator_South_Orientated" : name, {
        ...(!takes.includes("lat_0")
          ? { central_meridian: lon_0 }
          : /^(aea|eqdc|laea|aeqd|labrd|col_urban)$/.test(method)
            ? centre
            : origin),
        ...(takes.includes("lat_2") && parallels),
        ...((takes.includes("lat_ts") || method === "bonne") && { standard_parallel_1: lat_ts || lat_1 }),
        ...(takes.includes("alpha") && { azimuth: alpha }),
        ...(takes.includes("k") && { scale_factor: k }),
        ...(takes.includes("h_0") && { height: h_0 }),
      });
  }
}

function projString({ method, values }: Projection, { a, rf }: Datum, unit: number): string {
  const terms = Object.entries(values).map(([name, value]) =>
    /^(R_A|hyperbolic)$/.test(name) ? `+${name}` : `+${name === "k" ? "k_0" : name}=${value}`,
  );
  const figure = method === "webmerc" ? `+a=${a} +b=${a} +nadgrids=@null` : rf ? `+a=${a} +rf=${rf}` : `+R=${a}`;
  return [
    `+proj=${method === "webmerc" ? "merc" : method}`,
    ...terms,
    figure,
    unit === 1 ? "+units=m" : `+to_meter=${unit}`,
    "+wktext +no_defs",
  ].join(" ");
}
