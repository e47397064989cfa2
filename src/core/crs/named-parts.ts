// What WKT and PROJJSON share: both give a system's parts by name.
import { crsError, type Datum, foldName, type Projection, RADIANS, type Stated } from "./definition.js";
import { methodNamed, normalize } from "./methods.js";

/** Files round π / 180 in many ways, and none of them means anything but a degree. */
export function toDegrees(radians: number): number {
  const degrees = radians / RADIANS;
  return [1, 0.9].find((exact) => Math.abs(degrees - exact) < 1e-4) ?? degrees;
}

export const notOnAMap = (name: string) =>
  crsError(
    `The coordinate system ${JSON.stringify(name)} is neither geographic nor projected, so it gives no place on a map.`,
  );

export function namedGeographic(name: string, code: string | undefined, datum: Datum, unit: number): Stated {
  return {
    name,
    code,
    datum: { ...datum, geographic: { name } },
    datumNames: [datum.name, name, code ?? ""],
    projection: { method: "longlat", values: {} },
    unit,
  };
}

/** Parameters' names in WKT and PROJJSON, folded, by PROJ's name. */
const PARAMETERS = {
  lat_0: /^(latitudeof(origin|center|naturalorigin|falseorigin|projectioncent(re|er))|centralparallel)$/,
  lon_0: /^(longitudeof(origin|center|naturalorigin|falseorigin|projectioncent(re|er))|centralmeridian)$/,
  lat_1: /^(standardparallel1|latitudeof(1st)?standardparallel)$/,
  lat_2: /^(standardparallel2|latitudeof2ndstandardparallel)$/,
  k: /^(scalefactor(atnaturalorigin|oninitialline|atprojectioncentre|onpseudostandardparallel)?|ellipsoidscalingfactor)$/,
  x_0: /^(falseeasting|eastingat(falseorigin|projectioncentre))$/,
  y_0: /^(falsenorthing|northingat(falseorigin|projectioncentre))$/,
  alpha: /^(azimuth(ofinitialline|atprojectioncentre)?|colatitudeofconeaxis)$/,
  gamma: /^(rectifiedgridangle|anglefromrectifiedtoskewgrid|xyplanerotation)$/,
  h_0: /^(height|projectionplaneoriginheight)$/,
  pseudo_parallel: /^(pseudostandardparallel1|latitudeofpseudostandardparallel)$/,
};

const keyOf = (name: string) =>
  Object.entries(PARAMETERS).find(([, pattern]) => pattern.test(foldName(name)))?.[0] ?? name;

/** Which of its system's units a parameter is in when it states none. */
export function kindOfParameter(name: string): "angle" | "length" | "number" {
  const key = keyOf(name);
  if (/^(lat_|lon_|alpha|gamma|pseudo)/.test(key)) return "angle";
  return /^[xyh]_0$/.test(key) ? "length" : "number";
}

/** A projection from its method's name, its parameters in degrees and metres, and the directions of its axes. */
export function namedProjection(
  name: string,
  parameters: [name: string, value: number][],
  directions: string[],
): Projection {
  const method = methodNamed(name);
  const variant = foldName(name);
  const values = Object.fromEntries(parameters.map(([parameter, value]) => [keyOf(parameter), value]));
  // Only a west axis changes the numbers: files hold east before north whatever the order, and polar axes say "south".
  const initials = directions
    .slice(0, 2)
    .map((direction) => direction.charAt(0).toLowerCase())
    .join("");
  let axes = initials && (/^(ws|sw|wn)$/.test(initials) ? initials : "en");

  if (/^(merc|webmerc|cea|eqc|stere)$/.test(method)) [values.lat_ts, values.lat_1] = [values.lat_1, 0];
  if (method === "merc" && !values.lat_ts && (values.k ?? 1) === 1) [values.lat_ts, values.lat_0] = [values.lat_0, 0];
  if (method === "bonne") [values.lat_1, values.lat_0] = [values.lat_1 ?? values.lat_0, 0];
  if (variant === "behrmann") values.lat_ts = 30;
  if (method === "stere" && /pol(e|ar)/.test(variant)) {
    values.lat_ts ??= values.lat_0;
    values.lat_0 = variant.endsWith("southpole") || values.lat_ts < 0 ? -90 : 90;
  }
  if (variant.endsWith("1spvariantb"))
    values.lat_1 = parameters.find(([parameter]) => /latitude of natural/i.test(parameter))?.[1] ?? NaN;
  if (/^hotineobliquemercator(varianta)?$|naturalorigin$/.test(variant)) values.no_uoff = 1;
  if (variant.startsWith("hyperbolic")) values.hyperbolic = 1;
  if (/^(mill|vandg)$/.test(method) || (/^(laea|cea)$/.test(method) && variant.endsWith("spherical"))) values.R_A = 1;
  if (variant.endsWith("southorientated")) {
    [values.x_0, values.y_0] = [-(values.x_0 ?? 0), -(values.y_0 ?? 0)];
    axes = "ws";
  }
  if (method === "krovak") {
    if (values.pseudo_parallel === 78.5) values.pseudo_parallel = 0;
    const esriTurn = String([values.X_Scale, values.Y_Scale, values.gamma]);
    if (esriTurn === "-1,1,90" || esriTurn === "1,1,0") {
      axes = values.gamma === 0 ? "sw" : "en";
      values.X_Scale = values.Y_Scale = values.gamma = 0;
    }
  }
  // Restatements of the ellipsoid, which GeoTools writes.
  values.semi_major = values.semi_minor = 0;
  return { ...normalize({ method, values }), axes: axes || undefined };
}

const HELMERT_TERMS = [
  "xaxistranslation",
  "yaxistranslation",
  "zaxistranslation",
  "xaxisrotation",
  "yaxisrotation",
  "zaxisrotation",
  "scaledifference",
];

/** A bound system, with its transformation as its shift unless that is of another kind, such as a grid. */
export function namedBound(source: Stated, method: string, parameters: [name: string, value: number][]): Stated {
  if (!/^(geocentric translations|position vector|coordinate frame)/i.test(method)) return source;
  const values = new Map(parameters.map(([name, value]) => [foldName(name), value]));
  const sign = /^coordinate frame/i.test(method) ? -1 : 1;
  const helmert = HELMERT_TERMS.map((term) => (values.get(term) ?? 0) * (term.endsWith("rotation") ? sign : 1));
  return { ...source, datum: { ...source.datum, shifts: [{ helmert }] } };
}
