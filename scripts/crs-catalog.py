"""Writes src/core/crs/catalog/*.json from PROJ's database of EPSG and ESRI systems.

Run it from the project's root with a recent pyproj and no grid files, then `npm run format`.
src/core/crs/catalog.ts describes the rows.
"""

import itertools
import json
import math
import re
import sqlite3
import warnings

import pyproj
from pyproj.database import get_database_metadata, get_units_map, query_crs_info
from pyproj.enums import PJType
from pyproj.transformer import TransformerGroup

warnings.simplefilter("ignore")
database = sqlite3.connect(f"{pyproj.datadir.get_data_dir()}/proj.db")
HELMERT = ["x", "y", "z", "rx", "ry", "rz", "s"]
ARC_SECOND = math.pi / 648000
NOT_OF_THE_PROJECTION = {"a", "b", "rf", "R", "ellps", "datum", "pm", "units", "to_meter", "towgs84", "nadgrids",
                         "no_defs", "type", "wktext", "vunits", "f"}
NEAR_WGS84 = ["EPSG:4326", "EPSG:4258", "EPSG:4674", "EPSG:8999"]
# Their latitudes are in grads, but are recorded as degrees.
MISRECORDED = {"ESRI:102191": "EPSG:26191", "ESRI:102192": "EPSG:26192"}
# The shift for Kosovo lies 1.6 km from the three others that reach there.
UNUSABLE = re.compile(r"Ballpark|MGI 1901 to WGS 84 \(14\)|MGI 1901 to KOSOVAREF01")
COMMON = {str(code) for code in (
    4326, 4269, 4258, 4283, 7844, 4617, 4674, 3857, 3395, 3413, 3031, 5041, 5042, 6933, 3035, 5070, 2263, 3347, 3978,
    27700, 2154, 2056, 28992, 3067, 3006, 2180, 2193, 3577, *range(32601, 32661), *range(32701, 32761),
    *range(26901, 26924), *range(25828, 25838), *range(28349, 28357), *range(7849, 7857), *range(31978, 31986))}


def number(value, digits=12):
    return f"{value + 0:.{digits}g}"


def box(area):
    return " ".join(number(edge, 5) for edge in area.bounds) if area else ""


def fold(name):
    """As foldName in src/core/crs/definition.ts."""
    return re.sub(r"[^a-z0-9]", "", re.sub(r"^(d|gcs)_|[ _]ensemble$", "", name.lower()))


def systems(*types):
    for authority in ("EPSG", "ESRI"):
        found = query_crs_info(authority, list(types), allow_deprecated=True)
        for info in sorted(found, key=lambda info: (info.deprecated, types.index(info.type), int(info.code))):
            code = f"{authority}:{info.code}"
            crs = pyproj.CRS(MISRECORDED.get(code, code))
            if 6.3e6 < crs.ellipsoid.semi_major_metre < 6.4e6:
                yield (info.code if authority == "EPSG" else code), crs, info.deprecated


def helmert_of(pipeline):
    """The sum of a pipeline's steps as one position-vector transformation, or None if it has other kinds of step."""
    total = [0.0] * 7
    for step in pipeline.split("step "):
        terms = dict(term.partition("=")[::2] for term in step.split())
        if terms["proj"] in ("pipeline", "noop", "unitconvert", "axisswap", "push", "pop", "cart", "longlat", "set"):
            continue
        if terms["proj"] not in ("helmert", "molobadekas"):
            return None
        x, y, z, rx, ry, rz, s = (float(terms.get(name, 0)) for name in HELMERT)
        if terms.get("convention") == "coordinate_frame":
            rx, ry, rz = -rx, -ry, -rz
        px, py, pz = (float(terms.get(name, 0)) for name in ("px", "py", "pz"))
        x -= s * 1e-6 * px + ARC_SECOND * (ry * pz - rz * py)
        y -= s * 1e-6 * py + ARC_SECOND * (rz * px - rx * pz)
        z -= s * 1e-6 * pz + ARC_SECOND * (rx * py - ry * px)
        sign = -1 if "inv" in terms else 1
        total = [sum + sign * term for sum, term in zip(total, (x, y, z, rx, ry, rz, s))]
    return total


def solve(rows):
    """The least-squares solution of equations, each its coefficients and then its value. The smallest, of many."""
    size = len(rows[0]) - 1
    normal = [[sum(row[i] * row[j] for row in rows) + 1e-9 * (i == j) for j in range(size + 1)] for i in range(size)]
    for at in range(size):
        pivot = [term / normal[at][at] for term in normal[at]]
        normal = [pivot if i == at else [a - row[at] * b for a, b in zip(row, pivot)] for i, row in enumerate(normal)]
    return [row[-1] for row in normal]


def fitted_helmert(transformer, crs):
    """The translation and turn about the pole that come nearest to the transformer across its area, heights aside."""
    west, south, east, north = transformer.area_of_use.bounds
    unit, radius = math.degrees(crs.axis_info[0].unit_conversion_factor), crs.ellipsoid.semi_major_metre
    source, target = (pyproj.Transformer.from_pipeline(f"+proj=cart {shape}")
                      for shape in (f"+a={radius} +b={crs.ellipsoid.semi_minor_metre}", "+ellps=WGS84"))
    rows = []
    for u, v in itertools.product((0, 0.5, 1), repeat=2):
        lon, lat = west + u * ((east - west) % 360 or 360), south + v * (north - south)
        shifted = transformer.transform((lon - prime_meridian(crs)) / unit, lat / unit)
        before, after = source.transform(lon, lat, 0), target.transform(*shifted, 0)
        (sin_lon, cos_lon), (sin_lat, cos_lat) = ((math.sin(a), math.cos(a)) for a in map(math.radians, shifted))
        for axis in ((-sin_lon, cos_lon, 0), (-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat)):
            turn = (axis[1] * before[0] - axis[0] * before[1]) / radius
            rows.append([*axis, turn, sum(part * (b - a) for part, a, b in zip(axis, before, after))])
    x, y, z, turn = solve(rows)
    return [x, y, z, 0, 0, turn / radius / ARC_SECOND, 0]


def prime_meridian(crs):
    return math.degrees(crs.prime_meridian.longitude * crs.prime_meridian.unit_conversion_factor)


def covers(outer, inner):
    unwrap = lambda area: (area.west, area.east + (360 if area.east < area.west else 0))
    (west, east), (left, right) = unwrap(outer), unwrap(inner)
    within = east - west >= 360 or any(west <= left + turn and right + turn <= east for turn in (0, 360))
    return within and outer.south <= inner.south and inner.north <= outer.north


def transformers(crs, target):
    try:
        found = TransformerGroup(crs.to_2d(), target, always_xy=True).transformers
    except (pyproj.exceptions.ProjError, IndexError):
        return []
    return [t for t in found if t.area_of_use and not UNUSABLE.search(t.description) and "grids=" not in t.definition]


def shifts_of(crs):
    """In PROJ's order of choice: the most accurate first, and those for use at sea last."""
    if prime_meridian(crs):
        twin = "SELECT code FROM geodetic_crs WHERE auth_name = 'EPSG' AND type = 'geographic 2D' AND name = ?"
        for (code,) in database.execute(twin, (re.sub(r" \(.*", "", crs.name),)):
            if str(code) != str(crs.to_epsg()):
                return shifts_of(pyproj.CRS(f"EPSG:{code}"))
    found = next(filter(None, (transformers(crs, target) for target in NEAR_WGS84)), [])
    found.sort(key=lambda t: ("- offshore" in t.area_of_use.name, t.accuracy if t.accuracy >= 0 else math.inf))
    rows = []
    for at, transformer in enumerate(found):
        if any(covers(better.area_of_use, transformer.area_of_use) for better in found[:at]):
            continue
        turned = "pm=" in transformer.definition and not prime_meridian(crs)
        helmert = (not turned and helmert_of(transformer.definition)) or fitted_helmert(transformer, crs)
        terms = " ".join(number(round(term, 5)) for term in helmert)
        accuracy = number(transformer.accuracy if transformer.accuracy >= 0 else 999, 3)
        rows.append(re.sub(r"( 0)+$", "", f"{box(transformer.area_of_use)} {accuracy} {terms}"))
    return rows


def aliases(table, name):
    query = f"""SELECT alt_name FROM alias_name a JOIN {table} t USING (auth_name, code)
                WHERE a.table_name = ? AND t.name IN (?, ? || ' ensemble')"""
    return [alias for (alias,) in database.execute(query, (table, name, name))]


datums = {}


def datum_of(crs):
    """The datum's row. The first system that is met on a datum stands for it."""
    base = crs.geodetic_crs
    name, ellipsoid = base.datum.name.removesuffix(" ensemble"), base.ellipsoid
    key = (fold(name), round(ellipsoid.semi_major_metre, 2), round(prime_meridian(base), 6))
    if key not in datums:
        identifier = base.to_json_dict().get("id", {})
        others = {fold(alias) for alias in aliases("geodetic_datum", name) + aliases("geodetic_crs", base.name)}
        fields = [identifier["code"] if identifier.get("authority") == "EPSG" else "", base.name, name, ellipsoid.name,
                  number(ellipsoid.semi_major_metre), number(ellipsoid.inverse_flattening),
                  number(prime_meridian(base)), " ".join(sorted(others - {fold(name), fold(base.name)})),
                  ",".join(shifts_of(base)), box(base.area_of_use)]
        datums[key] = "|".join(map(str, fields))
    return datums[key]


def projection_of(crs):
    if crs.is_geographic:
        return "longlat"
    method = crs.coordinate_operation.method_name
    try:
        terms = [term[1:].partition("=") for term in crs.to_proj4().split()]
    except (pyproj.exceptions.CRSError, AttributeError):
        terms = []
    # PROJ strings leave out what sets these apart from their plain forms.
    if not terms or re.search("Belgium|Local Orthographic", method):
        return re.sub(r"\W+", "_", method).strip("_")
    kept = ["webmerc" if any(value == "@null" for _, _, value in terms) else terms[0][2]]
    for name, equals, value in terms[1:]:
        if name in NOT_OF_THE_PROJECTION or (value == "0" and name not in ("lat_1", "lat_2", "gamma")):
            continue
        kept.append(name + equals + (number(float(value)) if re.fullmatch(r"[-\d.e]+", value) else value))
    if [axis.direction for axis in crs.axis_info] == ["south", "west"] and "axis=swu" not in kept:
        kept.append("axis=swu")
    sphere = next((value for name, _, value in terms if name == "R"), None)
    if "Spherical" in method and crs.ellipsoid.inverse_flattening and kept[0] != "webmerc" and "R_A" not in kept:
        named = dict((name, value) for name, _, value in terms)
        radius = sphere or (6370997 if named.get("ellps") == "sphere" else crs.ellipsoid.semi_major_metre)
        kept.append(f"R={number(float(radius))}")
    return " ".join(kept)


def catalog(found):
    """The rows of these systems, and of the datums that they need."""
    numbers, rows = {}, []
    for code, crs, deprecated in found:
        unit = crs.axis_info[0].unit_conversion_factor
        unit = number(math.degrees(unit), 10) if crs.is_geographic else number(unit, 15)
        datum = numbers.setdefault(datum_of(crs), len(numbers))
        fields = [code, crs.name, datum, projection_of(crs), "" if unit == "1" else unit, box(crs.area_of_use)]
        rows.append("|".join(map(str, fields + ["deprecated"] * deprecated)))
    source = ", ".join(f"{name} {get_database_metadata(f'{name}.VERSION')}" for name in ("EPSG", "ESRI", "PROJ"))
    return {"source": source, "datums": list(numbers), "systems": rows}


def write(name, content):
    with open(f"src/core/crs/catalog/{name}.json", "w", encoding="utf-8") as file:
        json.dump(content, file, indent=2, ensure_ascii=False)


everything = list(systems(PJType.GEOGRAPHIC_2D_CRS, PJType.GEOGRAPHIC_3D_CRS, PJType.PROJECTED_CRS))
compounds = "SELECT code, horiz_crs_code FROM compound_crs WHERE auth_name = 'EPSG' ORDER BY code + 0"
write("all", {**catalog(everything), "compounds": " ".join(f"{a}:{b}" for a, b in database.execute(compounds))})
write("common", catalog(system for system in everything if system[0] in COMMON))
write("proj-names", {
    "ellipsoids": {name: [shape["a"], round(shape.get("rf") or shape["a"] / ((shape["a"] - shape["b"]) or math.inf), 9)]
                   for name, shape in pyproj.get_ellps_map().items()},
    "primeMeridians": {name: round(prime_meridian(pyproj.CRS(f"+proj=longlat +ellps=WGS84 +pm={name}")), 9)
                       for name in pyproj.get_prime_meridians_map()},
    "units": {unit.proj_short_name: unit.conv_factor
              for unit in get_units_map(category="linear").values() if unit.proj_short_name}
    | {"dm": 0.1},  # PROJ lists 0.01, but computes with this.
})
