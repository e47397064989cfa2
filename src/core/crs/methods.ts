import { crsError, foldName, type Projection } from "./definition.js";

interface Method {
  /** The parameters that it takes beside `lon_0`, `x_0` and `y_0`. */
  takes: string[];
  /** Its names in WKT and PROJJSON, with GDAL's first. */
  names: string[];
  /** Whether PROJ always computes it on a sphere of the equatorial radius. */
  spherical?: boolean;
}

/** The projections that agree with PROJ, by PROJ's name. Any other is refused. */
export const METHODS = new Map<string, Method>(
  Object.entries({
    longlat: { takes: [], names: [] },
    tmerc: {
      takes: ["lat_0", "k"],
      names: [
        "Transverse_Mercator",
        "Gauss_Kruger",
        "Transverse_Mercator_Complex",
        "Transverse Mercator 3D",
        "Transverse_Mercator_South_Orientated",
      ],
    },
    merc: {
      takes: ["k", "lat_ts"],
      names: ["Mercator_1SP", "Mercator_2SP", "Mercator", "Mercator (variant A)", "Mercator (variant B)"],
    },
    webmerc: {
      takes: ["k", "lat_ts"],
      names: [
        "Mercator_Auxiliary_Sphere",
        "Popular Visualisation Pseudo Mercator",
        "Pseudo_Mercator",
        "Mercator (1SP) (Spherical)",
      ],
      spherical: true,
    },
    lcc: {
      takes: ["lat_0", "lat_1", "lat_2", "k"],
      names: [
        "Lambert_Conformal_Conic_2SP",
        "Lambert_Conformal_Conic_1SP",
        "Lambert_Conformal_Conic",
        "Lambert Conic Conformal (2SP)",
        "Lambert Conic Conformal (1SP)",
        "Lambert Conic Conformal (2SP Michigan)",
        "Lambert Conic Conformal (1SP variant B)",
      ],
    },
    aea: { takes: ["lat_0", "lat_1", "lat_2"], names: ["Albers_Conic_Equal_Area", "Albers", "Albers Equal Area"] },
    eqdc: { takes: ["lat_0", "lat_1", "lat_2"], names: ["Equidistant_Conic"] },
    laea: { takes: ["lat_0"], names: ["Lambert_Azimuthal_Equal_Area", "Lambert Azimuthal Equal Area (Spherical)"] },
    aeqd: { takes: ["lat_0"], names: ["Azimuthal_Equidistant", "Modified Azimuthal Equidistant"] },
    stere: {
      takes: ["lat_0", "lat_ts", "k"],
      names: [
        "Stereographic",
        "Polar_Stereographic",
        "Stereographic_North_Pole",
        "Stereographic_South_Pole",
        "Polar Stereographic (variant A)",
        "Polar Stereographic (variant B)",
      ],
    },
    sterea: { takes: ["lat_0", "k"], names: ["Oblique_Stereographic", "Double_Stereographic"] },
    omerc: {
      takes: ["lat_0", "alpha", "gamma", "k", "no_uoff"],
      names: [
        "Hotine_Oblique_Mercator_Azimuth_Center",
        "Hotine_Oblique_Mercator",
        "Hotine_Oblique_Mercator_Azimuth_Natural_Origin",
        "Oblique_Mercator",
        "Rectified_Skew_Orthomorphic_Center",
        "Rectified_Skew_Orthomorphic_Natural_Origin",
        "Hotine Oblique Mercator (variant A)",
        "Hotine Oblique Mercator (variant B)",
      ],
    },
    somerc: { takes: ["lat_0", "k"], names: ["Swiss_Oblique_Cylindrical", "Swiss_Oblique_Mercator"] },
    labrd: { takes: ["lat_0", "alpha", "k"], names: ["Laborde_Oblique_Mercator"] },
    krovak: { takes: ["lat_0", "alpha", "k"], names: ["Krovak", "Krovak (North Orientated)"] },
    cass: { takes: ["lat_0", "hyperbolic"], names: ["Cassini_Soldner", "Cassini", "Hyperbolic Cassini-Soldner"] },
    poly: { takes: ["lat_0"], names: ["Polyconic", "American Polyconic"] },
    nzmg: { takes: ["lat_0"], names: ["New_Zealand_Map_Grid"] },
    col_urban: { takes: ["lat_0", "h_0"], names: ["IGAC_Plano_Cartesiano", "Colombia Urban"] },
    cea: {
      takes: ["lat_ts"],
      names: [
        "Cylindrical_Equal_Area",
        "Behrmann",
        "Lambert Cylindrical Equal Area",
        "Lambert Cylindrical Equal Area (Spherical)",
      ],
    },
    eqc: {
      takes: ["lat_0", "lat_ts"],
      names: ["Equirectangular", "Plate_Carree", "Equidistant_Cylindrical", "Equidistant Cylindrical (Spherical)"],
      spherical: true,
    },
    sinu: { takes: [], names: ["Sinusoidal"] },
    eqearth: { takes: [], names: ["Equal_Earth"] },
    bonne: { takes: ["lat_1"], names: ["Bonne"] },
    moll: { takes: [], names: ["Mollweide"], spherical: true },
    robin: { takes: [], names: ["Robinson"], spherical: true },
    mill: { takes: [], names: ["Miller_Cylindrical"], spherical: true },
    eck6: { takes: [], names: ["Eckert_VI"], spherical: true },
    vandg: { takes: [], names: ["VanDerGrinten", "Van_der_Grinten_I"], spherical: true },
    gnom: { takes: ["lat_0"], names: ["Gnomonic"], spherical: true },
  }),
);

/** The method of a name in WKT or PROJJSON, or the name itself when it is unknown. */
export function methodNamed(name: string): string {
  const folded = foldName(name);
  return [...METHODS].find(([, { names }]) => names.some((known) => foldName(known) === folded))?.[0] ?? name;
}

const SYNONYMS = new Map(
  Object.entries({
    latlong: "longlat",
    lonlat: "longlat",
    latlon: "longlat",
    etmerc: "tmerc",
    k_0: "k",
    lonc: "lon_0",
    azi: "alpha",
    no_off: "no_uoff",
  }),
);

const KROVAK = { lat_0: 49.5, alpha: 30.2881397528, k: 0.9999 };

/** One form for the many ways to write a projection, so that two can be compared. Defaults are left out. */
export function normalize(projection: Projection): Projection {
  let method = SYNONYMS.get(projection.method) ?? projection.method;
  let values = Object.fromEntries(
    Object.entries(projection.values).map(([name, value]) => [SYNONYMS.get(name) ?? name, value]),
  );
  const { zone, south, R, R_A } = values;
  const sphere = { ...(R && { R }), ...(R_A && { R_A }) };
  if (method === "utm") {
    if (!Number.isInteger(zone) || zone < 1 || zone > 60) throw crsError("A UTM projection needs a zone from 1 to 60.");
    [method, values] = ["tmerc", { ...sphere, lon_0: 6 * zone - 183, k: 0.9996, x_0: 5e5, y_0: south ? 1e7 : 0 }];
  }
  if (method === "ups") [method, values] = ["stere", { lat_0: south ? -90 : 90, k: 0.994, x_0: 2e6, y_0: 2e6 }];
  if (method === "lcc" && values.lat_2 === undefined) {
    values.lat_2 = values.lat_1 ??= values.lat_0;
    values.lat_0 ??= values.lat_1;
  }
  if (method === "lcc" || method === "aea" || method === "eqdc")
    [values.lat_1, values.lat_2] = [values.lat_1 ?? 0, values.lat_2 ?? 0].toSorted((a, b) => a - b);
  if (method === "omerc" && values.alpha !== undefined) {
    values.gamma ??= values.alpha;
    for (const angle of ["alpha", "gamma"]) if (values[angle] > 180) values[angle] -= 360;
    if (values.alpha === 90 && values.gamma === 90 && !values.no_uoff)
      [method, values] = ["somerc", { ...values, alpha: 0, gamma: 0 }];
  }
  if (method === "stere" && (Math.abs(values.lat_0) !== 90 || Math.abs(values.lat_ts) === 90)) values.lat_ts = 0;
  if (values.lat_ts) values.k = 1;
  if (method === "krovak")
    values = {
      ...KROVAK,
      lon_0: 24.8333333333,
      ...values,
      alpha: Math.abs(values.alpha - KROVAK.alpha) > 1e-5 ? values.alpha : KROVAK.alpha,
    };
  const set = Object.entries(values).filter(([name, value]) => value !== undefined && value !== (name === "k" ? 1 : 0));
  return { method, values: Object.fromEntries(set), axes: projection.axes === "en" ? undefined : projection.axes };
}

/** Whether two normal projections put a position within centimetres of each other. Axes are not compared. */
export function sameProjection(one: Projection, other: Projection): boolean {
  if (one.method !== other.method) return false;
  return Object.keys({ ...one.values, ...other.values }).every((name) => {
    if (name === "R" && METHODS.get(one.method)?.spherical) return true;
    const unset = name === "k" ? 1 : 0;
    const tolerance = name === "k" ? 1e-8 : /^([xyh]_0|R)$/.test(name) ? 0.02 : 2e-7;
    return Math.abs((one.values[name] ?? unset) - (other.values[name] ?? unset)) <= tolerance;
  });
}

/** What keeps a normal projection from being computed, if anything. */
export function unsupportedPart({ method, values }: Projection): string | undefined {
  const takes = METHODS.get(method)?.takes;
  if (!takes) return `the projection "${method}"`;
  const common = method === "longlat" ? [] : ["lon_0", "x_0", "y_0", "R", "R_A"];
  let odd = Object.keys(values).find((name) => !takes.includes(name) && !common.includes(name));
  if (method === "krovak" && values.alpha !== KROVAK.alpha) odd = "alpha";
  return odd && `the projection "${method}" with the parameter "${odd}"`;
}
