import { describe, expect, test } from "vitest";
import { zoomMask } from "../../../src/core/features/batch.ts";
import { layerName } from "../../../src/steps/read/find.ts";
import { spoolFeatures } from "../../../src/steps/read/spool.ts";
import { expectRefusal, readFiles, readSource } from "../../support/read.js";
import { collection, feature, scratchFolder } from "../../support/scratch.js";

const read = (content, options) => readFiles({ "a.geojson": content }, options);
const point = (members) => `{"type":"Feature","geometry":{"type":"Point","coordinates":[1,2]},${members}}`;
const square = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 0],
];
const places = [feature("Point", [8.5, 47.4], { name: "Zürich" }), feature("Polygon", [square], { name: "€" })];
const lines = places.map((place) => JSON.stringify(place));
const whole = JSON.stringify(collection(places));
const crs = (name) => ({ type: "name", properties: { name } });

describe("forms", () => {
  test.each(
    Object.entries({
      collection: whole,
      "pretty, with CRLF": JSON.stringify(collection(places), null, "\t").replaceAll("\n", "\r\n"),
      "line-delimited": `${lines.join("\n\n")}\n`,
      "lines that end in commas": `${lines.join(",\n")},\n`,
      "record sequence": lines.map((line) => `\x1e${line}\n`).join(""),
      concatenated: lines.join(""),
      "concatenated collections": places.map((place) => `\ufeff${JSON.stringify(collection([place]))}`).join(""),
      "a feature, then a collection": lines[0] + JSON.stringify({ properties: { no: 1 }, ...collection([places[1]]) }),
      array: JSON.stringify(places),
      "sorted keys": JSON.stringify(collection(places), [
        "coordinates",
        "features",
        "geometry",
        "name",
        "properties",
        "type",
      ]),
      "foreign members": JSON.stringify({
        sample: { features: [places[0]] },
        ...collection(places.map((place) => ({ features: [places[0]], coordinates: [9, 9], ...place }))),
      }),
      "UTF-16 with a mark": Buffer.from(`\ufeff${whole}`, "utf16le"),
      "UTF-16BE without": Buffer.from(whole, "utf16le").swap16(),
    }),
  )("%s", async (_, content) => expect((await read(content)).features).toEqual(places));

  test.each(["", "x"])("long UTF-16BE keeps its surrogate pairs whole, after %j", async (lead) => {
    const place = feature("Point", [1, 2], { name: lead + "🌍".repeat(70_000) });
    const { features } = await read(Buffer.from(JSON.stringify(place), "utf16le").swap16());
    expect(features[0].properties.name).not.toContain("\ufffd");
    expect(features).toEqual([place]);
  });

  test("a bare geometry is a feature, and a geometry collection one per type", async () => {
    const geometries = [
      places[0].geometry,
      { geometries: [places[1].geometry, { coordinates: [3, 4], type: "point" }], type: "GeometryCollection" },
    ];
    const { features, batches } = await read({ type: "GeometryCollection", geometries });
    expect(features.map(({ geometry }) => geometry)).toEqual([
      places[1].geometry,
      {
        type: "MultiPoint",
        coordinates: [
          [8.5, 47.4],
          [3, 4],
        ],
      },
    ]);
    expect(batches[0].rowCount).toBe(1);
  });

  test("an empty collection has no rows", async () => expect((await read(collection([]))).batches).toEqual([]));

  test("a legacy code page needs the option, which leaves UTF-8 alone", async () => {
    const latin = Buffer.from(`\n${lines[0]}`, "latin1");
    await expectRefusal(read(latin), /line 2, column 42: .*not valid UTF-8.*encoding/);
    for (const content of [latin, lines[0]]) {
      expect((await read(content, { encoding: "windows-1252" })).features).toEqual([places[0]]);
    }
  });

  test("a server's cut-off gets a notice", async () => {
    const { notices } = await read({ ...collection(places), properties: { exceededTransferLimit: true } });
    expect(notices).toEqual([expect.stringContaining("incomplete")]);
  });
});

describe("crs", () => {
  test.each([
    [{ ...collection(places), crs: crs("urn:ogc:def:crs:EPSG::3857") }, "urn:ogc:def:crs:EPSG::3857"],
    [{ crs: { type: "EPSG", properties: { code: 2056 } }, ...collection(places) }, "EPSG:2056"],
    [{ ...places[0], crs: { properties: { href: "http://example.org/ref/epsg/27700/proj4/" } } }, "EPSG:27700"],
    [collection([{ ...places[0], geometry: { crs: crs("EPSG:3067"), ...places[0].geometry } }]), "EPSG:3067"],
    [{ ...collection([feature("Point", [1, 2], { crs: "EPSG:3857" })]), crs: null }, undefined],
  ])("is found in form %#", async (content, expected) => expect((await read(content)).datasets[0].crs).toBe(expected));

  test("two in one file are refused", async () => {
    const mercator = JSON.stringify({ ...collection(places), crs: crs("EPSG:3857") });
    await expectRefusal(read(`${whole}\n${mercator}`), /line 2.*EPSG:3857.*longitude/);
    await expectRefusal(read([3857, 2056].map((code) => ({ ...places[0], crs: crs(`EPSG:${code}`) }))), /2056.*3857/);
  });
});

describe("values", () => {
  test("keep their meaning", async () => {
    const { features, batches } = await read(
      point(String.raw`"properties":{"big":-617700169958293503,"safe":9007199254740991,"huge":1e300,"zip":"08001",
        "none":null,"nan":NaN,"low":-Infinity,"no":false,"__proto__":"p","text":"\ud83c\udf0d\n\"",
        "nested":{ "a" : [617700169958293503, 1.50, NaN, "\u00e9"] }}`),
    );
    expect(Object.entries(features[0].properties)).toEqual([
      ["big", "-617700169958293503"],
      ["safe", 9007199254740991],
      ["huge", 1e300],
      ["zip", "08001"],
      ["no", false],
      ["__proto__", "p"],
      ["text", '🌍\n"'],
      ["nested", '{"a":[617700169958293503,1.5,null,"é"]}'],
    ]);
    expect(batches[0].nonFiniteValues).toBe(2);
  });

  test.each([
    ['"id":0', 0, {}],
    ['"id":"way/17"', undefined, { id: "way/17" }],
    ['"id":-1', undefined, { id: -1 }],
    ['"id":18446744073709551615', undefined, { id: "18446744073709551615" }],
    ['"id":"a","properties":{"id":5}', undefined, { id: 5, feature_id: "a" }],
    ['"id":"5","properties":{"id":5}', undefined, { id: 5 }],
    ['"id":null,"properties":[]', undefined, {}],
  ])("%s", async (members, id, properties) => {
    const [found] = (await read(point(members))).features;
    expect([found.id, found.properties]).toEqual([id, properties]);
  });

  test("one big integer makes its whole column text", async () => {
    const rows = ['{"cell":5,"n":5}', '{"cell":617700169958293503,"deep":{"n":617700169958293503}}'];
    const { features } = await read(rows.map((row) => point(`"properties":${row}`)).join("\n"));
    expect(features[0].properties).toEqual({ cell: "5", n: 5 });
  });

  test("the tippecanoe member sets zooms and layer", async () => {
    const [batch] = (await read(point('"tippecanoe":{"minzoom":4,"maxzoom":"9","layer":"x"}') + lines[0])).batches;
    expect([...batch.zooms]).toEqual([zoomMask(4, 9), zoomMask()]);
    expect(batch.layers).toEqual(["x"]);
  });

  test("rows without usable geometry are skipped, each with its reason", async () => {
    const { features, skipped } = await read(
      collection([
        null,
        { type: "Feature", properties: { gone: 1 }, geometry: null },
        feature("LineString", []),
        feature("Circle", [1, 2]),
        feature("Polygon", square),
        feature("Point", [null, 2]),
        feature("Point", [1]),
        feature("LineString", [
          ["1.5", "2"],
          [3, 4, null],
          [5, 6, 7, 8],
        ]),
      ]),
    );
    const bad = Array(3).fill("bad coordinates");
    expect(skipped).toEqual(["no geometry", "no geometry", "empty geometry", "unsupported geometry", ...bad]);
    expect(features).toEqual([
      feature("LineString", [
        [1.5, 2],
        [3, 4],
        [5, 6],
      ]),
    ]);
  });

  test("features from code follow the same rules", async () => {
    const properties = { big: 2n ** 60n, small: 2n, double: 1e20, when: new Date(0), list: [2n ** 60n], nan: NaN };
    const scratch = scratchFolder();
    const source = await spoolFeatures([feature("Point", Float64Array.of(1, 2), properties)], scratch);
    expect(layerName(source)).toBe("features");
    expect((await readSource(source, {}, scratch)).features[0].properties).toEqual({
      big: "1152921504606846976",
      small: 2,
      double: 1e20,
      when: "1970-01-01T00:00:00.000Z",
      list: "[1152921504606846976]",
    });
    properties.loop = properties;
    await expectRefusal(spoolFeatures([feature("Point", [1, 2], properties)], scratch), /feature 1: .*nested/);
    await expectRefusal(spoolFeatures([places[0], 5], scratch), /feature 2: .*not a GeoJSON/);
  });
});

test.each([
  [`${lines[0]}\n${lines[1].slice(0, 40)}\n${lines[0]}`, /^a.geojson, line 2, column 41: .*not valid JSON/],
  [JSON.stringify(collection(places), null, 1).replace('"Zürich"', '"Zürich'), /line 7, column 20: .*closing quote/],
  [whole.replace("}},{", "}}{"), /expected a comma or \]/],
  [point('"properties":{"zip":08001}'), /expected a value, but found "08001/],
  [point(String.raw`"properties":{"path":"C:\data"}`), /an escape/],
  [point('"properties":"text"'), /properties must be an object/],
  [point(`"properties":{"a":${"[".repeat(1e5)}${"]".repeat(1e5)}}`), /nested more than 200/],
  ["[".repeat(1e5), /nested more than 200/],
  [point(`"properties":{${Array.from({ length: 17_000 }, (_, n) => `"k${n}":1`)}}`), /different attribute names/],
  ['{"type":"FeatureCollection"}', /no "features"/],
  ['{"error":{"code":498,"message":"Invalid token"}}', /server's error.*Invalid token/],
  ['{"attributes":{},"geometry":{"x":1,"y":2}}', /Esri JSON feature is not in a feature set/],
  ['{"lat":1,"lon":2}', /not GeoJSON.*CSV/],
  [`var data = ${whole}`, /line 1, column 1/],
])("bad file %# is refused", (content, pattern) => expectRefusal(read(content), pattern));

test("last commas and bare decimal points are accepted", async () => {
  const text = `{"features":[{"type":"Feature","properties":{"a":412.,"b":[-.5,],},
    "geometry":{"type":"LineString","coordinates":[[8.,47.],[.5,1.e1,],]},},],"type":"FeatureCollection",}`;
  expect((await read(text)).features).toEqual([
    feature("LineString", JSON.parse("[[8,47],[0.5,10]]"), { a: 412, b: "[-0.5]" }),
  ]);
});

describe("objects that are not GeoJSON", () => {
  const licence = '{"licence":"CC0","properties":{"a":1}}';

  test.each([0, 1, 2].flatMap((place) => ["", "\x1e"].map((mark) => [place, mark])))(
    "are skipped at place %i of a sequence, with a notice (%j)",
    async (place, mark) => {
      const records = lines.slice(0, 2).toSpliced(place, 0, licence);
      const { features, skipped, notices } = await read(records.map((record) => `${mark}${record}\n`).join(""));
      expect([features, skipped]).toEqual([places.slice(0, 2), ["not a feature"]]);
      expect(notices).toEqual([expect.stringContaining(`line ${place + 1},`)]);
    },
  );

  test("are counted however far in they lie", async () => {
    const { features, skipped } = await read(`${`${lines[0]}\n`.repeat(4000)}${licence}`);
    expect([features.length, skipped]).toEqual([4000, ["not a feature"]]);
  });

  test("may stand round a collection, or state the coordinate system", async () => {
    expect((await read(`${licence}\n${whole}\n${licence}`)).features).toEqual(places);
    const { datasets, features } = await read(`{"type":"FeatureCollection","crs":"EPSG:2056"}\n${lines[0]}`);
    expect([datasets[0].crs, features]).toEqual(["EPSG:2056", [places[0]]]);
  });

  test("are refused if there is nothing else, or if they are a server's error", async () => {
    await expectRefusal(read(`${licence}\n${licence}`), /No columns of coordinates/);
    await expectRefusal(read(`${lines[0]}\n{"error":"timeout"}`), /line 2.*server's error.*timeout/);
  });
});

test("a collection cut at any byte is refused as cut short", async () => {
  const bytes = Buffer.from(JSON.stringify(collection([feature("Point", [-1.5e-7, 2], { "é\n": true, b: null })])));
  for (let end = 1; end < bytes.length; end++) await expectRefusal(read(bytes.subarray(0, end)), /cut short/);
});

describe("TopoJSON", () => {
  const topology = (arc = 0) => ({
    objects: {
      land: { type: "GeometryCollection", geometries: [{ type: "Polygon", arcs: [[arc]], id: "01" }, { type: null }] },
      town: { type: "Point", coordinates: [2, 2], properties: { tags: { a: 1 } } },
    },
    arcs: [
      [
        [0, 0],
        [2, 0],
        [0, 2],
        [-2, -2],
      ],
    ],
    transform: { scale: [0.5, 0.5], translate: [0, 0] },
    type: "Topology",
  });

  test("gives a dataset for each object, whatever the file is called", async () => {
    const { datasets, features, skipped } = await readFiles({ "a.json": topology() });
    expect(datasets.map(({ name }) => name)).toEqual(["land", "town"]);
    expect(features).toEqual([
      feature("Polygon", [square], { id: "01" }),
      feature("Point", [1, 1], { tags: '{"a":1}' }),
    ]);
    expect(skipped).toEqual(["no geometry"]);
  });

  test("reads chosen objects, and refuses unknown ones and missing arcs", async () => {
    expect((await readFiles({ "a.topojson": topology() }, { tables: ["town"] })).features).toHaveLength(1);
    await expectRefusal(readFiles({ "a.topojson": topology() }, { tables: ["sea"] }), /sea.*land.*town/);
    await expectRefusal(readFiles({ "a.topojson": topology(5) }), /geometry 1: .*arc/);
  });
});
