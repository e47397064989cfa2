import fc from "fast-check";
import { expect, test } from "vitest";
import { Paths } from "../../../src/core/geometry/paths.js";
import { makeValid, mendPolygon } from "../../../src/core/geometry/repair/repair.js";
import { isValid, ringArea } from "../../support/geos.js";

const runs = { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) };

function toPaths(rings) {
  const paths = new Paths();
  for (const ring of rings) {
    for (const [x, y] of ring) paths.add(x, y);
    paths.end();
  }
  return paths;
}

function toRings({ coords, starts, count }) {
  return Array.from({ length: count }, (_, path) =>
    Array.from({ length: starts[path + 1] - starts[path] }, (_, i) => [
      ...coords.subarray(2 * (starts[path] + i), 2 * (starts[path] + i + 1)),
    ]),
  );
}

const edgesOf = (rings) => rings.flatMap((ring) => ring.map((point, i) => [point, ring[(i + 1) % ring.length]]));

function windingAt(edges, x, y) {
  let winding = 0;
  for (const [[ax, ay], [bx, by]] of edges) {
    if (ay <= y !== by <= y && ax + ((y - ay) / (by - ay)) * (bx - ax) > x) winding += by > ay ? 1 : -1;
  }
  return winding;
}

function distanceToEdges(edges, x, y) {
  const distances = edges.map(([[ax, ay], [bx, by]]) => {
    const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2) || 0;
    const share = Math.max(0, Math.min(1, along));
    return Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y);
  });
  return Math.min(...distances);
}

function tangles(size) {
  const point = fc.noBias(fc.tuple(fc.nat(size), fc.nat(size)));
  const ring = fc
    .array(point, { minLength: 3, maxLength: 24, size: "max" })
    .map((points) => points.filter((p, i) => String(p) !== String(points[(i + 1) % points.length])))
    .filter((points) => points.length >= 3);
  return fc.array(ring, { minLength: 1, maxLength: 3 });
}

test.each([3, 8, 30, 4096])("random tangles on a grid of %i become valid, and cover the same places", (size) => {
  fc.assert(
    fc.property(tangles(size), (rings) => {
      const valid = toRings(makeValid(toPaths(rings), new Paths()));
      expect(isValid(valid)).toBe(true);
      const [before, after] = [rings, valid].map(edgesOf);
      for (let i = 0; i < 36; i++) {
        const [x, y] = [(((i % 6) + 0.37) * size) / 6, ((Math.floor(i / 6) + 0.61) * size) / 6];
        if (distanceToEdges(before, x, y) > 2.5)
          expect(windingAt(after, x, y)).toBe(windingAt(before, x, y) > 0 ? 1 : 0);
      }
    }),
    runs,
  );
});

test("a small ring is called valid only when it is", () => {
  const ring = tangles(4).map(([first]) => first.slice(0, 3 + (first.length % 4)));
  const distinctEnds = ring.filter((points) => String(points[0]) !== String(points.at(-1)));
  fc.assert(
    fc.property(distinctEnds, (points) => isValid(toRings(makeValid(toPaths([points]), new Paths())))),
    { ...runs, numRuns: 10 * runs.numRuns },
  );
});

const square = (x, y, side) => [
  [x, y],
  [x + side, y],
  [x + side, y + side],
  [x, y + side],
];
const hole = (x, y, side) => square(x, y, side).reverse();

test.each([
  [
    "a bow-tie keeps both lobes",
    [
      [
        [0, 0],
        [10, 10],
        [10, 0],
        [0, 10],
      ],
    ],
    50,
  ],
  ["overlapping holes unite", [square(0, 0, 10), hole(1, 1, 4), hole(3, 3, 4)], 72],
  ["a hole outside its shell becomes a shell", [square(0, 0, 10), hole(20, 0, 5)], 125],
  ["a ring that goes round twice is filled once", [[...square(0, 0, 10), ...square(0, 0, 10)]], 100],
])("%s", (_, rings, area) => {
  const mended = new Paths();
  expect(mendPolygon(toPaths(rings), mended)).toBe(true);
  expect(isValid(toRings(mended))).toBe(true);
  expect(toRings(mended).reduce((sum, ring) => sum + ringArea(ring), 0)).toBe(area);
});

test("a hole that touches its shell at one point needs no mending", () => {
  expect(
    mendPolygon(
      toPaths([
        square(0, 0, 10),
        [
          [0, 5],
          [4, 7],
          [4, 3],
        ],
      ]),
      new Paths(),
    ),
  ).toBe(false);
});
