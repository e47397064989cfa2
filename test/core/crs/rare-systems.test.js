import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { judgeSystem } from "./judge.js";

// What scripts/crs-sweep.py prints for the codes below, with PROJ 9.1.1.
const lines = String(gunzipSync(readFileSync(new URL("../../fixtures/crs/rare.jsonl.gz", import.meta.url))));
const systems = new Map(lines.match(/.+/g).map((line) => [JSON.parse(line).code, JSON.parse(line)]));

test.each([
  ["ESRI:54021", "a polyconic far from its meridian", "right", /^$/],
  ["ESRI:54029", "Van der Grinten at its origin", "right", /^$/],
  ["EPSG:2046", "axes that point west and south", "right", /^$/],
  ["EPSG:3405", "another datum on the ellipsoid of WGS 84", "right", /^$/],
  ["ESRI:102034", "a gnomonic at its origin", "right, notice", /on a sphere/],
  ["EPSG:2163", "a sphere for a datum", "right, notice", /unknown/],
  ["EPSG:4120", "an offset in degrees", "right, notice", /about 6 m/],
  ["EPSG:4815", "an offset and a prime meridian", "right, notice", /about 6 m/],
  ["EPSG:4600", "an offset on an island", "right, notice", /about 10 m/],
  ["EPSG:9311", "a sphere that older PROJ ignores", "off, notice", /on a sphere.*kilometres/],
  ["EPSG:3975", "the same in a cylinder", "off, notice", /on a sphere.*kilometres/],
  ["EPSG:6316", "Kosovo's stray shift", "off, notice", /approximate/],
  ["EPSG:4718", "a rough shift for part of the area", "off, notice", /about 44 m.*only part/],
  ["EPSG:3061", "a good shift for part of the area", "off, notice", /only part/],
  ["ESRI:37238", "Esri's copy of a datum", "off, notice", /that of Astro DOS 71/],
])("%s, %s, is never off in silence", async (code, _, verdict, said) => {
  const { forms, positions } = systems.get(code);
  expect(await judgeSystem(code, positions)).toMatchObject({ verdict, said: expect.stringMatching(said) });
  for (const [form, text] of Object.entries(forms))
    expect((await judgeSystem(text, positions)).verdict, form).toMatch(/^(right|off, notice)/);
});
