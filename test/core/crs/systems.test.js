import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createTransform, resolveCrs } from "../../../src/core/crs/index.ts";

const { systems } = JSON.parse(
  gunzipSync(readFileSync(new URL("../../fixtures/crs/expected.json.gz", import.meta.url))),
);
const system = (code) => systems.find((candidate) => candidate.code === code);
const wgs84 = await resolveCrs("EPSG:4326");

function move(from, to, position) {
  const coords = Float64Array.from(position);
  createTransform(from, to)(coords);
  return [...coords];
}

const metresApart = ([x1, y1], [x2, y2]) => Math.hypot((x1 - x2) * Math.cos((y1 * Math.PI) / 180), y1 - y2) * 111_320;
const errorOf = (crs, { positions }) =>
  Math.max(...positions.map(([x, y, ...place]) => metresApart(move(crs, wgs84, [x, y]), place)));

describe.each(systems)("$code", (expected) => {
  test("agrees with PROJ within 5 m in every form", async () => {
    for (const [form, text] of Object.entries(expected.forms)) {
      const crs = await resolveCrs(text);
      // PROJ strings drop the datum, and some fit several.
      const admitted = form === "PROJ" && /unknown/.test(crs.notices.join());
      expect(errorOf(crs, expected), form).toBeLessThan(admitted ? 1000 : 5);
    }
  });

  test("goes back, and survives its own WKT", async () => {
    const crs = await resolveCrs(expected.code);
    const place = expected.positions[0].slice(2);
    expect(metresApart(move(crs, wgs84, move(wgs84, crs, place)), place)).toBeLessThan(0.5);
    const again = await resolveCrs(crs.wkt());
    expect(again.definition.code).toBe(crs.definition.code);
    expect(errorOf(again, expected)).toBeLessThan(5);
  });
});

test.each([
  ["27700", 27700],
  ["epsg:27700", 27700],
  ["+init=epsg:27700", 27700],
  ["urn:ogc:def:crs:EPSG::27700", 27700],
  ["urn:ogc:def:crs:EPSG:6.6:27700", 27700],
  ["urn:x-ogc:def:crs:EPSG:27700", 27700],
  ["http://www.opengis.net/def/crs/EPSG/0/27700", 27700],
  ["http://www.opengis.net/gml/srs/epsg.xml#27700", 27700],
  ["EPSG:27700+5701", 27700],
  ["urn:ogc:def:crs,crs:EPSG::27700,crs:EPSG::5701", 27700],
  ["EPSG:7405", 27700],
  ["OSGB36 / British National Grid", 27700],
  ['{"wkid":102100,"latestWkid":3857}', 3857],
  ["urn:ogc:def:crs:OGC:1.3:CRS84", 4326],
  ["OGC:CRS83", 4269],
])("%s is EPSG:%i", async (text, epsg) => {
  expect((await resolveCrs(text)).epsg).toBe(epsg);
});

test("a .prj with no code gets one", async () => {
  for (const epsg of [27700, 31467, 2263, 3413, 2056, 32632, 3857, 4269, 27572])
    expect((await resolveCrs(system(`EPSG:${epsg}`).forms.WKT1_ESRI)).epsg).toBe(epsg);
});

test("parameters count before a name or a code", async () => {
  const expected = system("EPSG:27700");
  for (const form of ["WKT1_ESRI", "WKT1_GDAL"]) {
    const crs = await resolveCrs(expected.forms[form].replace("400000", "401000"));
    expect(crs.epsg).toBeUndefined();
    expect(errorOf(crs, expected)).toBeCloseTo(1000, -1);
    expect(/calls itself EPSG:27700/.test(crs.notices.join())).toBe(form === "WKT1_GDAL");
  }
});

test("Web Mercator written as a plain Mercator is known by its name", async () => {
  const prj = system("EPSG:3395").forms.WKT1_ESRI.replace(/"[^"]+"/, '"WGS_84_Pseudo_Mercator"');
  expect(errorOf(await resolveCrs(prj), system("EPSG:3857"))).toBeLessThan(0.01);
});

test("a stated shift is used, unless the system has a code", async () => {
  const expected = system("EPSG:27700");
  const withShift = (form) =>
    expected.forms[form].replace(/(SPHEROID\[.*?\]\]?)(?=,AUTH|\],PRIMEM)/, "$1,TOWGS84[475,-111,431,0,0,0,0]");
  expect(errorOf(await resolveCrs(withShift("WKT1_ESRI")), expected)).toBeGreaterThan(50);
  const coded = await resolveCrs(withShift("WKT1_GDAL"));
  expect(errorOf(coded, expected)).toBeLessThan(1);
  expect(coded.notices.join()).toMatch(/differs by about \d+ m/);
});

test("notices say when a datum shift is approximate or unknown", async () => {
  const noticesOf = async (text) => (await resolveCrs(text)).notices.join();
  expect(await noticesOf("EPSG:26717")).toMatch(/NAD27 .* approximate/);
  expect(await noticesOf("+proj=tmerc +lon_0=4 +ellps=intl")).toMatch(/unknown.*hundreds of metres/);
  expect(await noticesOf(system("EPSG:27700").forms.PROJ)).toMatch(/parameters of EPSG:27700/);
  for (const code of [4326, 4269, 32632, 25832, 2263, 3857]) expect(await noticesOf(`EPSG:${code}`)).toBe("");
});

test.each([
  ["EPSG:999999", /EPSG:999999 is not a known/],
  ["EPSG:4978", /not a known geographic or projected/],
  ["ESRI:54042", /wintri.*not supported/],
  ["+proj=lcc +lat_1=40 +tilt=3", /"tilt"/],
  ["+proj=utm +zone=61", /zone from 1 to 60/],
  ["+proj=tmerc +ellps=wrong", /ellps=wrong is unknown/],
  ["+proj=tmerc +units=furlong", /units=furlong is unknown/],
  ['LOCAL_CS["Site grid",UNIT["metre",1]]', /Site grid.*no place on a map/],
  ['PROJCS["x",GEOGCS["y"', /cut short/],
  ['{"type":"ProjectedCRS"', /not valid PROJJSON/],
])("refuses %s", async (text, message) => {
  await expect(resolveCrs(text, "a.prj")).rejects.toMatchObject({
    code: "crs",
    details: { file: "a.prj" },
    message: expect.stringMatching(message),
  });
});

test.each([
  ["km", 1000],
  ["dm", 0.1],
  ["cm", 0.01],
  ["mm", 0.001],
])("+units=%s is %f m", async (unit, metres) => {
  expect((await resolveCrs(`+proj=utm +zone=33 +datum=WGS84 +units=${unit}`)).metresPerUnit).toBe(metres);
});

test("a position outside the projection becomes NaN", async () => {
  expect(move(await resolveCrs("EPSG:32632"), wgs84, [9e9, 9e9])).toEqual([NaN, NaN]);
  expect(move(await resolveCrs("EPSG:3035"), wgs84, [9e9, 9e9])).toEqual([NaN, NaN]);
});

test("damaged text gives a system or a message", async () => {
  const texts = ["EPSG:2056", "EPSG:27572", "EPSG:7415"].flatMap((code) => Object.values(system(code).forms));
  const damage = fc.tuple(
    fc.constantFrom(...texts),
    fc.nat(4000),
    fc.nat(30),
    fc.constantFrom("", "]", '"', ",", "0", "-", "null"),
  );
  await fc.assert(
    fc.asyncProperty(damage, async ([text, place, length, filler]) => {
      const at = place % text.length;
      const outcome = await resolveCrs(text.slice(0, at) + filler + text.slice(at + length)).then(
        (crs) => crs.wkt(),
        (error) => error,
      );
      if (typeof outcome !== "string") expect(outcome.name, outcome.stack).toBe("TilestageError");
    }),
    { seed: 1, numRuns: 400 },
  );
});
