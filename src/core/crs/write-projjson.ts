import type { Crs } from "./index.js";
import { childOf, childrenOf, parseWktTree, type WktNode } from "./wkt-tree.js";

type Kind = "angle" | "length" | "scale";
/** By WKT 1's name: EPSG's name and code, and what it measures. */
type Parameters = Record<string, [name: string, code: number, kind: Kind]>;

const NATURAL_ORIGIN: Parameters = {
  latitude_of_origin: ["Latitude of natural origin", 8801, "angle"],
  latitude_of_center: ["Latitude of natural origin", 8801, "angle"],
  central_meridian: ["Longitude of natural origin", 8802, "angle"],
  longitude_of_center: ["Longitude of natural origin", 8802, "angle"],
  standard_parallel_1: ["Latitude of 1st standard parallel", 8823, "angle"],
  scale_factor: ["Scale factor at natural origin", 8805, "scale"],
  false_easting: ["False easting", 8806, "length"],
  false_northing: ["False northing", 8807, "length"],
};
const FALSE_ORIGIN: Parameters = {
  latitude_of_origin: ["Latitude of false origin", 8821, "angle"],
  latitude_of_center: ["Latitude of false origin", 8821, "angle"],
  central_meridian: ["Longitude of false origin", 8822, "angle"],
  longitude_of_center: ["Longitude of false origin", 8822, "angle"],
  standard_parallel_1: ["Latitude of 1st standard parallel", 8823, "angle"],
  standard_parallel_2: ["Latitude of 2nd standard parallel", 8824, "angle"],
  false_easting: ["Easting at false origin", 8826, "length"],
  false_northing: ["Northing at false origin", 8827, "length"],
};
const STANDARD_PARALLEL: Parameters = {
  ...NATURAL_ORIGIN,
  latitude_of_origin: ["Latitude of standard parallel", 8832, "angle"],
  central_meridian: ["Longitude of origin", 8833, "angle"],
};

type Method = [name: string, code: number, parameters: Parameters];
const METHODS: Record<string, Method> = {
  Transverse_Mercator: ["Transverse Mercator", 9807, NATURAL_ORIGIN],
  Mercator_1SP: ["Mercator (variant A)", 9804, NATURAL_ORIGIN],
  Mercator_2SP: ["Mercator (variant B)", 9805, NATURAL_ORIGIN],
  Polar_Stereographic: ["Polar Stereographic (variant A)", 9810, NATURAL_ORIGIN],
  Oblique_Stereographic: ["Oblique Stereographic", 9809, NATURAL_ORIGIN],
  Lambert_Azimuthal_Equal_Area: ["Lambert Azimuthal Equal Area", 9820, NATURAL_ORIGIN],
  Cylindrical_Equal_Area: ["Lambert Cylindrical Equal Area", 9835, NATURAL_ORIGIN],
  Lambert_Conformal_Conic_1SP: ["Lambert Conic Conformal (1SP)", 9801, NATURAL_ORIGIN],
  Lambert_Conformal_Conic_2SP: ["Lambert Conic Conformal (2SP)", 9802, FALSE_ORIGIN],
  Albers_Conic_Equal_Area: ["Albers Equal Area", 9822, FALSE_ORIGIN],
};

/** A coordinate system as PROJJSON, which GeoParquet requires. A method without an EPSG code keeps its WKT names. */
export function toProjJson(crs: Crs): object {
  const root = parseWktTree(crs.wkt());
  const id = crs.epsg === undefined ? {} : epsg(crs.epsg);
  const geographic = describeGeographic(childOf(root, /^GEOGCS$/) ?? root);
  if (root.keyword === "GEOGCS") return { ...geographic, ...id };
  const unit = describeUnit(root, "LinearUnit");
  const units = { angle: geographic.coordinate_system.axis[0].unit, length: unit, scale: "unity" };
  const values = new Map(childrenOf(root, /^PARAMETER$/).map(({ texts, numbers }) => [texts[0], numbers[0]]));
  const [projection] = childOf(root, /^PROJECTION$/)!.texts;
  let method: Method | undefined = METHODS[projection];
  // WKT 1 has one name for each of these pairs of methods.
  if (crs.epsg === 3857) method = ["Popular Visualisation Pseudo Mercator", 1024, NATURAL_ORIGIN];
  if (projection === "Polar_Stereographic" && Math.abs(values.get("latitude_of_origin") ?? 90) !== 90) {
    method = ["Polar Stereographic (variant B)", 9829, STANDARD_PARALLEL];
  }
  if (method?.[1] === 1024 || method?.[1] === 9829) values.delete("scale_factor");
  if (projection === "Mercator_1SP") values.set("latitude_of_origin", 0);
  const parameters = Array.from(values, ([name, value]) => {
    const known = method?.[2][name];
    const kind = known?.[2] ?? (name.startsWith("false") ? "length" : name.startsWith("scale") ? "scale" : "angle");
    return { name: known?.[0] ?? name, value, unit: units[kind], ...(known && epsg(known[1])) };
  });
  const axis = [
    { name: "Easting", abbreviation: "E", direction: "east", unit },
    { name: "Northing", abbreviation: "N", direction: "north", unit },
  ];
  return {
    type: "ProjectedCRS",
    name: crs.name,
    base_crs: geographic,
    conversion: {
      name: crs.name,
      method: { name: method?.[0] ?? projection, ...(method && epsg(method[1])) },
      parameters,
    },
    coordinate_system: { subtype: "Cartesian", axis },
    ...id,
  };
}

const epsg = (code: number) => ({ id: { authority: "EPSG", code } });

function describeGeographic(system: WktNode) {
  const datum = childOf(system, /^DATUM$/)!;
  const spheroid = childOf(datum, /^SPHEROID$/)!;
  const [semiMajor, flattening] = spheroid.numbers;
  const meridian = childOf(system, /^PRIMEM$/)!;
  const size =
    flattening === 0 ? { radius: semiMajor } : { semi_major_axis: semiMajor, inverse_flattening: flattening };
  const unit = describeUnit(system, "AngularUnit");
  const axis = [
    { name: "Geodetic latitude", abbreviation: "Lat", direction: "north", unit },
    { name: "Geodetic longitude", abbreviation: "Lon", direction: "east", unit },
  ];
  return {
    type: "GeographicCRS",
    name: system.texts[0],
    datum: {
      type: "GeodeticReferenceFrame",
      name: datum.texts[0].replace(/^WGS_1984$/, "World Geodetic System 1984").replaceAll("_", " "),
      ellipsoid: { name: spheroid.texts[0], ...size },
      prime_meridian: { name: meridian.texts[0], longitude: meridian.numbers[0] },
    },
    coordinate_system: { subtype: "ellipsoidal", axis },
  };
}

function describeUnit(system: WktNode, type: string) {
  const { texts, numbers } = childOf(system, /^UNIT$/)!;
  const [name, factor] = [texts[0], numbers[0]];
  if (name === "degree") return "degree";
  return factor === 1 && type === "LinearUnit" ? "metre" : { type, name, conversion_factor: factor };
}
