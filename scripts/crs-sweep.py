"""Prints a line of JSON for each system of the catalogue: its forms, and PROJ's positions across its area.

    python scripts/crs-sweep.py [CODE...] > sweep.jsonl
    node scripts/crs-sweep.js sweep.jsonl

A position is longitude and latitude on WGS 84, PROJ's x and y for them, and PROJ's longitude and latitude for those.
"""

import json
import math
import sys
import warnings

import pyproj
from pyproj.exceptions import ProjError

warnings.simplefilter("ignore")
STEPS = (0.02, 0.27, 0.5, 0.73, 0.98)
WRITERS = {
    "WKT1_ESRI": lambda crs: crs.to_wkt("WKT1_ESRI"),
    "WKT1_GDAL": lambda crs: crs.to_wkt("WKT1_GDAL"),
    "WKT2_2019": lambda crs: crs.to_wkt("WKT2_2019"),
    "PROJJSON": lambda crs: crs.to_json(),
    "PROJ": lambda crs: crs.axis_info[0].unit_name != "grad" and crs.to_proj4(),  # It cannot say grads.
}


def places_in(area):
    west, south, east, north = area.bounds if area else (-180, -90, 180, 90)
    width = east - west + (360 if east < west else 0)
    return [((west + width * u + 180) % 360 - 180, south + (north - south) * v) for u in STEPS for v in STEPS]


def positions_of(crs, places):
    try:
        there = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
        back = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    except ProjError:
        return []
    rows = [(*place, *xy, *back.transform(*xy)) for place in places for xy in [there.transform(*place)]]
    return [[round(value, 8) for value in row] for row in rows if all(map(math.isfinite, row))]


def forms_of(crs):
    for name, write in WRITERS.items():
        try:
            if text := write(crs):
                yield name, text
        except ProjError:
            pass


with open("src/core/crs/catalog/all.json", encoding="utf-8") as file:
    rows = {row.split("|")[0]: row for row in json.load(file)["systems"]}
for key in sys.argv[1:] or rows:
    code = key if ":" in key else f"EPSG:{key}"
    try:
        crs = pyproj.CRS(code)
    except ProjError:
        continue  # It is newer than this PROJ.
    places, forms = places_in(crs.area_of_use), {"code": code, **dict(forms_of(crs))}
    positions = positions_of(crs, places)
    # Esri's WKT has no code, so a withdrawn system, or Esri's copy of a geographic one, reads as EPSG's current one.
    if rows[key].endswith("deprecated") or ":" in key and crs.is_geographic:
        forms.pop("WKT1_ESRI", None)
    print(json.dumps({"code": code, "positions": positions, "forms": forms}))
