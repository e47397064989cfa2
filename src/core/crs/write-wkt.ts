import type { Datum, Definition, Projection } from "./definition.js";
import { METHODS } from "./methods.js";

const quote = (text: string) => `"${text.replaceAll('"', '""')}"`;
const node = (keyword: string, ...items: (string | number | false | undefined)[]) =>
  `${keyword}[${items.filter((item) => item !== false && item !== undefined).join(",")}]`;
const authority = (code: string | undefined) => code !== undefined && node("AUTHORITY", ...code.split(":").map(quote));
const rounded = (value: number) => Number(value.toPrecision(15));

const ANGLE_UNITS: Record<number, string> = { 1: "degree", 0.9: "grad" };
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
  const [method, parameters] = wktProjection(projection);
  const { k = 1, x_0 = 0, y_0 = 0, R, R_A, hyperbolic } = projection.values;
  const named = Object.entries({ ...parameters, false_easting: x_0 / unit, false_northing: y_0 / unit });
  const lacksName = /^(webmerc|col_urban|eqearth)$/.test(projection.method);
  const lacksParameter = Boolean(R || R_A || hyperbolic) || (method.endsWith("Conic_2SP") && k !== 1);
  return node(
    "PROJCS",
    quote(name),
    writeGeographic(geographic?.name ?? "unknown", datum, 1, geographic?.epsg ? `EPSG:${geographic.epsg}` : undefined),
    node("PROJECTION", quote(method)),
    ...named.map(([parameter, value]) => node("PARAMETER", quote(parameter), rounded(value))),
    node("UNIT", quote(unitName(unit)), unit),
    ...(projection.axes ?? "en").split("").map((axis) => node("AXIS", ...DIRECTIONS[axis])),
    (lacksName || lacksParameter) && node("EXTENSION", '"PROJ4"', quote(projString(projection, datum, unit))),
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
    node("UNIT", quote(ANGLE_UNITS[unit] ?? "unknown"), rounded((unit * Math.PI) / 180)),
    authority(code),
  );
}

function wktProjection({ method, values, axes }: Projection): [method: string, parameters: Record<string, number>] {
  const { lat_0 = 0, lon_0 = 0, lat_1 = 0, lat_2 = 0, lat_ts = 0, k = 1, alpha = 0, gamma = 0, h_0 = 0 } = values;
  const { names, takes } = METHODS.get(method)!;
  const origin: Record<string, number> = /^(aea|eqdc|laea|aeqd|omerc|labrd|krovak|col_urban)$/.test(method)
    ? { latitude_of_center: lat_0, longitude_of_center: lon_0 }
    : { latitude_of_origin: lat_0, central_meridian: lon_0 };
  const parallels = { standard_parallel_1: lat_1, standard_parallel_2: lat_2 };
  const parameters = {
    ...(takes.includes("lat_0") ? origin : { central_meridian: lon_0 }),
    ...(takes.includes("lat_2") && parallels),
    ...((takes.includes("lat_ts") || method === "bonne") && { standard_parallel_1: lat_ts || lat_1 }),
    ...(takes.includes("alpha") && { azimuth: alpha }),
    ...(takes.includes("gamma") && { rectified_grid_angle: gamma }),
    ...(method === "krovak" && { pseudo_standard_parallel_1: 78.5 }),
    ...(takes.includes("k") && { scale_factor: k }),
    ...(takes.includes("h_0") && { height: h_0 }),
  };
  switch (method) {
    case "tmerc":
      return [axes === "ws" ? "Transverse_Mercator_South_Orientated" : names[0], parameters];
    case "merc":
    case "webmerc":
      return lat_ts
        ? ["Mercator_2SP", { standard_parallel_1: lat_ts, central_meridian: lon_0 }]
        : ["Mercator_1SP", { central_meridian: lon_0, scale_factor: k }];
    case "lcc":
      return lat_1 === lat_0 && lat_2 === lat_0
        ? ["Lambert_Conformal_Conic_1SP", { ...origin, scale_factor: k }]
        : [names[0], { ...origin, ...parallels }];
    case "stere":
      return [
        Math.abs(lat_0) === 90 ? "Polar_Stereographic" : names[0],
        lat_ts ? { ...origin, latitude_of_origin: lat_ts } : { ...origin, scale_factor: k },
      ];
    case "omerc":
      return [values.no_uoff ? "Hotine_Oblique_Mercator" : names[0], parameters];
    case "somerc":
      return wktProjection({ method: "omerc", values: { lat_0, lon_0, k, alpha: 90, gamma: 90 } });
    default:
      return [names[0], parameters];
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
