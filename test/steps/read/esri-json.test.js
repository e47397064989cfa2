import { expect, test } from "vitest";
import { tiled } from "../../support/tiling.js";

const square = (x, y, side) => [
  [x, y],
  [x, y + side],
  [x + side, y + side],
  [x + side, y],
  [x, y],
];
const tileSet = (set) => tiled("a.json", { files: { "a.json": JSON.stringify(set) }, maxZoom: 0 });

test("each kind of geometry is read, and a hole goes to the ring around it", async () => {
  const geometries = [
    { x: 1, y: 2, z: 3 },
    {
      points: [
        [1, 2, 9],
        [30, 40, 9],
      ],
    },
    {
      paths: [
        [
          [0, 0],
          [10, 10],
        ],
      ],
    },
    { rings: [square(10, 10, 30), square(60, 10, 10), square(20, 20, 10).reverse()] },
    { x: "NaN", y: "NaN" },
    {
      curveRings: [
        [
          [0, 0],
          {
            c: [
              [0, 0],
              [1, 1],
            ],
          },
        ],
      ],
    },
    undefined,
  ];
  const map = await tileSet({
    features: geometries.map((geometry, n) => ({ attributes: { n, none: null }, geometry })),
  });
  const found = (await map.features()).map((one) => one.toGeoJSON()).sort((a, b) => a.properties.n - b.properties.n);
  expect(found.map(({ geometry }) => geometry.type)).toEqual(["Point", "MultiPoint", "LineString", "MultiPolygon"]);
  expect(found[3].geometry.coordinates.map((rings) => rings.length)).toEqual([2, 1]);
  expect(found[0].properties).toEqual({ n: 0 });
  expect(JSON.stringify(map.summary)).toMatch(/"unsupported geometry","count":1/);
  expect(JSON.stringify(map.summary)).toMatch(/"no geometry","count":2/);
});

test.each([{ wkid: 102100 }, { wkid: 1, latestWkid: 3857 }])("the system %o is applied", async (spatialReference) => {
  const { summary } = await tileSet({
    features: [{ geometry: { x: 1113194.9, y: 0 }, attributes: {} }],
    spatialReference,
  });
  expect(summary.layers[0].bounds[0]).toBeCloseTo(10, 4);
});

test("a declared set needs no attributes", async () => {
  const { summary } = await tileSet({ geometryType: "esriGeometryPoint", features: [{ geometry: { x: 1, y: 2 } }] });
  expect(summary.layers[0].features).toBe(1);
});
