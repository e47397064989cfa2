import fc from "fast-check";
import initGeos from "geos-wasm";
import { geojsonToGeosGeom } from "geos-wasm/helpers";
import { expect, test } from "vitest";
import { boundsAt } from "../../../src/core/geometry/planar/bounds.ts";
import { coverCells } from "../../../src/core/geometry/planar/cover.ts";
import { measureShapes } from "../../../src/core/geometry/planar/measure.ts";
import { Outline } from "../../../src/core/geometry/planar/outline.ts";
import { overlapArea } from "../../../src/core/geometry/planar/overlap-area.ts";
import { holds, shareAPoint } from "../../../src/core/geometry/planar/predicates.ts";
import { simplifyKeepingTopology } from "../../../src/core/geometry/planar/simplify-keeping-topology.ts";
import { BatchBuilder } from "../../../src/core/features/batch-builder.ts";
import { geometryAt } from "../../../src/core/features/geojson.ts";
import { seeded } from "../../support/scratch.js";
import { ring } from "../../support/staging.js";

const geos = await initGeos({ noticeHandler() {}, errorHandler() {} });
const toGeos = (geometry) => geojsonToGeosGeom(geometry, geos);
const isValid = (geometry) => geos.GEOSisValid(toGeos(geometry)) === 1;
const figure = geos.Module._malloc(8);
const ask = (name, ...shapes) => (geos[name](...shapes, figure), geos.Module.getValue(figure, "double"));

function toShapes(geometry) {
  const builder = new BatchBuilder();
  builder.geometry(geometry);
  builder.endRow();
  return builder.take();
}
const outline = (geometry) => new Outline(toShapes(geometry), 0);
const polygon = (...coordinates) => ({ type: "Polygon", coordinates });

function star(random, [x, y], radius, corners, round) {
  const points = Array.from({ length: corners }, (_, corner) => {
    const [angle, reach] = [(2 * Math.PI * (corner + 0.8 * random())) / corners, radius * (0.45 + 0.55 * random())];
    return [round(x + reach * Math.cos(angle)), round(y + reach * Math.sin(angle))];
  });
  return random() < 0.5 ? [...points, points[0]] : [points[0], ...points.reverse()];
}

/** Valid polygons, some with a hole or a second part. Whole coordinates make edges touch and coincide. */
function shapesOf(most, round = (value) => value) {
  return fc.integer().map((seed) => {
    const random = seeded(seed);
    for (;;) {
      const at = [4 * random(), 4 * random()];
      const parts = [[star(random, at, 1 + 4 * random(), 3 + Math.floor(most * random()), round)]];
      if (random() < 0.4) parts[0].push(star(random, at, 2 * random() + 0.3, 5, round));
      if (random() < 0.3) parts.push([star(random, [at[0] + 4, at[1]], 2, 6, round)]);
      const geometry = { type: "MultiPolygon", coordinates: parts };
      if (isValid(geometry)) return geometry;
    }
  });
}
const whole = fc.integer({ min: -1, max: 5 });
const size = fc.integer({ min: 1, max: 5 });
const boxes = fc
  .tuple(whole, whole, size, size)
  .map(([x, y, width, height]) => polygon(ring(x, y, x + width, y + height)));
const framed = fc.constant(polygon(ring(-1, -1, 5, 5), ring(1, 1, 3, 3)));
const polygons = fc.oneof(boxes, framed, shapesOf(5, Math.round), shapesOf(120));
const others = fc.oneof(
  fc.tuple(whole, whole).map((coordinates) => ({ type: "Point", coordinates })),
  fc.tuple(whole, whole, size, whole).map(([x, y, run, rise]) => ({
    type: "LineString",
    coordinates: [
      [x, y],
      [x + run, y + rise],
    ],
  })),
);
const check = (numRuns, ...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns, endOnFailure: true });

test("area, centroid and shared area are those of GEOS", () => {
  expect.hasAssertions();
  check(300, polygons, polygons, (a, b) => {
    const { areas, centroids } = measureShapes(toShapes(a));
    expect(areas[0]).toBeCloseTo(ask("GEOSArea", toGeos(a)), 9);
    expect(centroids[0]).toBeCloseTo(ask("GEOSGeomGetX", geos.GEOSGetCentroid(toGeos(a))), 9);
    expect(centroids[1]).toBeCloseTo(ask("GEOSGeomGetY", geos.GEOSGetCentroid(toGeos(a))), 9);
    expect(overlapArea(outline(a), outline(b))).toBeCloseTo(
      ask("GEOSArea", geos.GEOSIntersection(toGeos(a), toGeos(b))),
      9,
    );
  });
});

test("every clip predicate agrees with GEOS", () => {
  const seen = new Set();
  check(1200, fc.oneof(polygons, boxes, others), fc.oneof(polygons, boxes), (a, b) => {
    const [first, second] = [toGeos(a), toGeos(b)];
    const expected = { contains_properly: geos.GEOSPreparedContainsProperly(geos.GEOSPrepare(first), second) };
    for (const name of ["Intersects", "Within", "Contains", "Covers", "Crosses", "Overlaps", "Touches"]) {
      expected[name.toLowerCase()] = geos[`GEOS${name}`](first, second);
    }
    const actual = Object.keys(expected).map((name) => [name, Number(holds(name, outline(a), outline(b)))]);
    expect(Object.fromEntries(actual)).toEqual(expected);
    for (const [name, value] of actual) if (value) seen.add(name);
  });
  expect(seen.size).toBe(8);
});

test("three polygons share a point when GEOS finds one", () => {
  expect.hasAssertions();
  const loose = fc.oneof(boxes, shapesOf(12));
  check(300, loose, loose, loose, (...three) => {
    const [a, b, c] = three.map(toGeos);
    expect(shareAPoint(...three.map(outline))).toBe(
      geos.GEOSisEmpty(geos.GEOSIntersection(geos.GEOSIntersection(a, b), c)) === 0,
    );
  });
});

test("a feature's cells are those that it intersects", () => {
  expect.hasAssertions();
  const grid = { originX: -2, originY: 6, width: 1, height: -1, columns: 8, rows: 7 };
  const cells = Array.from({ length: 56 }, (_, at) => [at % 8, at >> 3]);
  const squares = cells.map(([x, y]) => toGeos(polygon(ring(x - 2, 5 - y, x - 1, 6 - y))));
  check(
    300,
    fc.oneof(
      polygons,
      others.filter(({ type }) => type !== "Point"),
    ),
    (geometry) => {
      const [shapes, judged, found] = [toShapes(geometry), toGeos(geometry), []];
      coverCells(grid, shapes, 0, boundsAt(measureShapes(shapes).boxes, 0), (x, y) => found.push(`${x} ${y}`));
      const expected = cells.filter((_, at) => geos.GEOSIntersects(judged, squares[at]) === 1);
      expect(found.sort()).toEqual(expected.map((cell) => cell.join(" ")).sort());
    },
  );
});

test("simplifying keeps a polygon valid, whole and within the tolerance", () => {
  let dropped = 0;
  check(600, fc.oneof(polygons, shapesOf(300)), fc.constantFrom(0, 0.1, 0.5, 1.5, 100), (geometry, tolerance) => {
    const shapes = toShapes(geometry);
    const simple = simplifyKeepingTopology(shapes, tolerance);
    const after = geometryAt(simple, 0);
    expect(isValid(after)).toBe(true);
    expect(simple.vertexStarts.length).toBe(shapes.vertexStarts.length);
    const edges = [geometry, after].map((each) => geos.GEOSBoundary(toGeos(each)));
    expect(ask("GEOSHausdorffDistance", ...edges)).toBeLessThanOrEqual(tolerance + 1e-9);
    dropped += shapes.coords.length - simple.coords.length;
  });
  expect(dropped).toBeGreaterThan(10_000);
});

test("simplifying does not cut off the bay that holds a hole", () => {
  const shell = [
    [0, 0],
    [4, 0],
    [5, -0.9],
    [6, 0],
    [10, 0],
    [10, 10],
    [0, 10],
    [0, 0],
  ];
  const count = (...rings) => simplifyKeepingTopology(toShapes(polygon(...rings)), 1).vertexStarts[1];
  expect(count(shell)).toBe(4);
  expect(count(shell, ring(4.9, -0.5, 5.1, -0.3))).toBeGreaterThan(4);
});
