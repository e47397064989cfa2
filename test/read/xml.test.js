import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expectRefusal, readFiles } from "../support/read.js";

const fixture = (name) => readFileSync(new URL(`../fixtures/formats/${name}`, import.meta.url), "utf8");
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
      {},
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
