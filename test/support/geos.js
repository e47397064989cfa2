// GEOS as the independent judge of polygons.
import initGeos from "geos-wasm";

const geos = await initGeos({ noticeHandler() {}, errorHandler() {} });

export function ringArea(ring) {
  return (
    ring.reduce((sum, [x, y], i) => sum + x * ring[(i + 1) % ring.length][1] - y * ring[(i + 1) % ring.length][0], 0) /
    2
  );
}

/** MVT rings, closed or not, as WKT: each shell is followed by its holes. */
export function toWkt(rings) {
  const polygons = [];
  for (const ring of rings) {
    const text = `(${[...ring, ring[0]].map((point) => point.join(" ")).join(",")})`;
    if (ringArea(ring) > 0) polygons.push([text]);
    else polygons.at(-1).push(text);
  }
  return polygons.length
    ? `MULTIPOLYGON(${polygons.map((texts) => `(${texts.join(",")})`).join(",")})`
    : "MULTIPOLYGON EMPTY";
}

function withGeometry(wkt, use) {
  const text = geos.Module._malloc(wkt.length + 1);
  geos.Module.stringToUTF8(wkt, text, wkt.length + 1);
  const geometry = geos.GEOSGeomFromWKT(text);
  geos.Module._free(text);
  try {
    return use(geometry);
  } finally {
    geos.GEOSGeom_destroy(geometry);
  }
}

export function isValid(rings) {
  if (rings.length > 0 && ringArea(rings[0]) < 0) return false;
  return (
    rings.every((ring) => ringArea(ring) !== 0) && withGeometry(toWkt(rings), (shape) => geos.GEOSisValid(shape) === 1)
  );
}

/** The area that the polygons cover together, and the number of holes in it. */
export function unite(polygons) {
  return withGeometry(`GEOMETRYCOLLECTION(${polygons.map(toWkt).join(",")})`, (shapes) => {
    const union = geos.GEOSUnaryUnion(shapes);
    const result = geos.Module._malloc(8);
    geos.GEOSArea(union, result);
    const area = geos.Module.getValue(result, "double");
    let holes = 0;
    for (let part = 0; part < geos.GEOSGetNumGeometries(union); part++) {
      holes += geos.GEOSGetNumInteriorRings(geos.GEOSGetGeometryN(union, part));
    }
    geos.Module._free(result);
    geos.GEOSGeom_destroy(union);
    return { area, holes };
  });
}
