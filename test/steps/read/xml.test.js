import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { expectRefusal, readFiles } from "../../support/read.js";

const fixture = (name) => readFileSync(new URL(`../../fixtures/formats/${name}`, import.meta.url), "utf8");
const outline = ({ features }) => features.map(({ properties, geometry }) => [properties, geometry.coordinates]);
const placemark = (name) =>
  `<kml><Placemark><name>${name}</name><Point><coordinates>1,2</coordinates></Point></Placemark></kml>`;

test("KML", async () => {
  const result = await readFiles({ "t.kml": fixture("places.kml") });
  expect(outline(result)).toEqual([
    [
      {
        name: "1 & 🌍",
        description: "<b>bold</b>",
        timestamp: "2024-01-31",
        ["__proto__"]: 2.5,
        code: "12",
        pop: 7,
        folder: "Towns",
      },
      [8.5, 47.5],
    ],
    [{ folder: "Towns/Parks" }, JSON.parse("[[[0,0],[4,0],[4,4],[0,0]],[[2,1],[3,1],[3,2],[2,1]]]")],
    [
      { folder: "Towns/Parks" },
      [
        [0, 0],
        [1, 1],
      ],
    ],
    [
      { start: "2024-01-31T10:00:00Z", end: "2024-01-31T10:00:00Z" },
      [
        [1, 2],
        [4, 5],
      ],
    ],
  ]);
  expect(result.skipped).toEqual(["no geometry", "bad coordinates"]);
  expect(result.notices).toEqual([expect.stringMatching(/Network links/)]);
});

test("GPX", async () => {
  const result = await readFiles({ "t.gpx": fixture("walk.gpx") });
  expect(outline(result)).toEqual([
    [{ ele: 408.5, name: "001", link: "hut.html", depth: 3 }, [8.5, 47.5]],
    [
      { name: "Plan" },
      [
        [2, 1],
        [4, 3],
      ],
    ],
    [
      { name: "Walk", start: "2024-01-31T10:00:00Z", end: "2024-01-31T11:00:00Z" },
      JSON.parse("[[[2,1],[4,3]],[[6,5],[8,7]]]"),
    ],
  ]);
  expect(result.skipped).toEqual(["bad coordinates"]);
});

const kml = (...geometries) =>
  readFiles({ "t.kml": `<kml>${geometries.map((inner) => `<Placemark>${inner}</Placemark>`).join("")}</kml>` });
const shape = (name, text) => `<${name}><coordinates>${text}</coordinates></${name}>`;
const flat = ({ features }) =>
  features.map(({ geometry }) => `${geometry.type} ${geometry.coordinates.flat(3).join(" ")}`);

test.each([
  ["Point", "8.,47.", "8 47", 0],
  ["Point", "8.5,47.3,400,12", "8.5 47.3"],
  ["Point", "8.5 47.3 400", "8.5 47.3"],
  ["Point", "8,541,47,376", "8.541 47.376"],
  ["LineString", "\n\t8.5 ,\t47.3, 0\r\n8.6,47.4,\n", "8.5 47.3 8.6 47.4", 0],
  ["LineString", "8.5,47.3,0, 8.6,47.4,0,", "8.5 47.3 8.6 47.4"],
  ["LineString", "8.5,47.3, 8.6,47.4", "8.5 47.3 8.6 47.4"],
  ["LineString", "8.5, 47.3, 0, 1 8.6, 47.4, 0, 2", "8.5 47.3 8.6 47.4"],
  ["LineString", "8.5 47.3, 8.6 47.4", "8.5 47.3 8.6 47.4"],
  ["LineString", "8.5,47.3;8.6,47.4", "8.5 47.3 8.6 47.4"],
  ["LineString", "1,2,0,3,4,0", "1 2 3 4"],
])("the %s %j is read", async (type, text, expected, noticeCount = 1) => {
  const result = await kml(shape(type, text));
  expect([flat(result), result.notices.length]).toEqual([[`${type} ${expected}`], noticeCount]);
});

test("coordinates with two readings, or none, are skipped", async () => {
  const texts = ["8,5,47,3 8,6,47,4", "1.5,2,3,4,5,6", "1.5,2,3,4,5", "1.5"];
  const { skipped } = await kml(...texts.map((text) => shape("LineString", text)), shape("Point", "1,2 3,4"));
  expect(skipped).toEqual(Array(5).fill("bad coordinates"));
});

test("a path is the same whatever parts its numbers and positions", async () => {
  const step = fc.integer({ min: 1, max: 999 }).map((n) => n / 1024);
  const paths = fc.tuple(
    fc.array(fc.tuple(step, step, step), { minLength: 2, maxLength: 9 }),
    fc.constantFrom(2, 3),
    fc.constantFrom(",", ", ", " , ", " "),
    fc.constantFrom(" ", "\n", "\t", ",", ", ", ",\n", ";"),
  );
  const samples = fc.sample(paths, { seed: 1, numRuns: 400 }).map(([steps, size, inner, outer]) => {
    const positions = steps.map(([x, y, z]) => [8 + x, 47 + y, 400 + z]);
    const text = positions.map((position) => position.slice(0, size).join(inner)).join(outer);
    return [shape("LineString", text), `LineString ${positions.flatMap(([x, y]) => [x, y]).join(" ")}`];
  });
  expect(flat(await kml(...samples.map(([text]) => text)))).toEqual(samples.map(([, expected]) => expected));
});

test("collections under other names, and polygons with several shells, are read whole", async () => {
  const shell = (text) => `<outerBoundaryIs>${shape("LinearRing", text)}</outerBoundaryIs>`;
  const result = await kml(
    `<MultiPoint>${shape("Point", "1,2")}${shape("Point", "3,4")}</MultiPoint>`,
    `<Polygon>${shell("0,0 1,0 1,1")}${shell("5,5 6,5 6,6")}</Polygon>`,
  );
  expect(flat(result)).toEqual(["MultiPoint 1 2 3 4", "MultiPolygon 0 0 1 0 1 1 0 0 5 5 6 5 6 6 5 5"]);
});

test("KML tracks keep their first and last time, and one that stays put is a point", async () => {
  const track = (...moments) =>
    `<gx:Track>${moments.map(([hour, at]) => `<when>2024-05-01T${hour}:00:00Z</when><gx:coord>${at}</gx:coord>`).join("")}</gx:Track>`;
  const [walk, rest] = [track([10, "1 2 0"], [11, "3 4 0"]), track([12, "3 4 0"], [13, "3 4 5"])];
  const result = await kml(`<gx:MultiTrack>${walk}${rest}</gx:MultiTrack>`);
  expect(flat(result)).toEqual(["LineString 1 2 3 4", "Point 3 4"]);
  expect(result.features[0].properties).toEqual({ start: "2024-05-01T10:00:00Z", end: "2024-05-01T13:00:00Z" });
});

test("GPX tracks, segments and routes that stay put are points, and lost fixes are passed over", async () => {
  const [a, b] = ['<trkpt lat="47." lon="8."/>', '<trkpt lat="47,5" lon="8,5"/>'];
  const result = await readFiles({
    "t.gpx": `<gpx><trk><trkseg>${a}${a}</trkseg></trk><rte><rtept lat="1" lon="2"/></rte>
      <trk><trkseg>${a}<trkpt/>${b}</trkseg><trkseg>${b}</trkseg></trk></gpx>`,
  });
  expect(flat(result)).toEqual(["Point 8 47", "Point 2 1", "LineString 8 47 8.5 47.5", "Point 8.5 47.5"]);
  expect(result.notices).toEqual([expect.stringMatching(/as a point/), expect.stringMatching(/no position/)]);
});

test("a stray tag after the document gets a notice, but a second document cut short is refused", async () => {
  const { features, notices } = await readFiles({ "t.kml": `${placemark("a")}<kml>` });
  expect([features.length, notices]).toEqual([1, [expect.stringMatching(/passed over/)]]);
  await expectRefusal(readFiles({ "t.kml": placemark("a") + placemark("b").slice(0, 30) }), /cut short/);
});

test("the declared encoding is used", async () => {
  const bytes = Buffer.from(`<?xml version="1.0" encoding="windows-1251"?>${placemark("\xcc\xe8\xf0")}`, "latin1");
  expect((await readFiles({ "t.kml": bytes })).features[0].properties.name).toBe("Мир");
});

test("text longer than many reads stays whole", async () => {
  const { features } = await readFiles({ "t.kml": placemark("é&amp;🌍".repeat(200_000)) });
  expect(features[0].properties.name === "é&🌍".repeat(200_000)).toBe(true);
});

test.each([
  [fixture("places.kml").slice(0, -20), /after line 17: The file is cut short/],
  [placemark("\n\n<br>"), /after line 3: .*not well formed/],
  [`<!DOCTYPE kml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>${placemark("&b;")}`, /declares entities/],
  [`<kml>${"<Folder>".repeat(5000)}`, /nested more than/],
])("refuses %#", (text, message) => expectRefusal(readFiles({ "t.kml": text }), message));
