import { describe, expect, test, vi } from "vitest";
import { formatChangesMarkdown } from "../../../src/surfaces/report/changes.ts";
import { withProgress } from "../../../src/surfaces/report/progress.ts";
import { formatReport, formatReportMarkdown } from "../../../src/surfaces/report/report.ts";

const attribute = (name, more) => ({
  name,
  type: "number",
  count: 3231,
  nulls: 0,
  distinct: 9,
  exact: true,
  commonest: [],
  min: 1,
  max: 9,
  mean: 4,
  ...more,
});
const layer = (name, more) => ({
  name,
  minZoom: 0,
  maxZoom: 2,
  bounds: [-10, 40, 5, 50],
  features: 3231,
  area: 9.4e12,
  length: 0,
  geometries: { point: 0, line: 0, polygon: 3231 },
  attributes: [attribute("rate")],
  ...more,
});
const source = (name, more) => ({
  source: name,
  read: 3231,
  kept: 3231,
  skipped: [],
  repaired: 0,
  duplicates: 0,
  notices: [],
  ...more,
});
const zoom = (zoom, more) => ({ zoom, tiles: 4 ** zoom, bytes: 9000, largest: 900, thinned: 0, specks: 0, ...more });
const summary = (more) => ({
  minZoom: 0,
  maxZoom: 2,
  bounds: [-10, 40, 5, 50],
  bytes: 1_234_567,
  notices: [],
  layers: [layer("counties")],
  sources: [source("counties.zip")],
  zooms: [zoom(0), zoom(1), zoom(2)],
  ...more,
});

test("the report says what was made and what happened to the data", () => {
  const stops = { features: 12, geometries: { point: 12, line: 0, polygon: 0 }, area: 0, minZoom: 1, attributes: [] };
  const skipped = [
    { reason: "no geometry", count: 2, rows: [4, 9] },
    { reason: "duplicate", count: 7, rows: [1, 2, 3, 5, 6] },
  ];
  const report = formatReport(
    summary({
      layers: [layer("counties"), layer("stops", stops)],
      sources: [
        source("a.shp", { repaired: 1, notices: ["Its datum shift is approximate."] }),
        source("b.csv", { skipped, duplicates: 7 }),
      ],
      zooms: [zoom(0, { thinned: 1500 }), zoom(1, { thinned: 20 }), zoom(2)],
    }),
  );
  expect(report.split("\n")).toEqual([
    "3,243 features in 21 tiles, zooms 0–2, 1.2 MB",
    "",
    "  counties  3,231 polygons  1 attribute   9,400,000 km²",
    "  stops        12 points    0 attributes                 zoom 1–2",
    "",
    "  Skipped   2 rows: no geometry, in b.csv (rows 4, 9)",
    "  Repaired  1 feature, in a.shp",
    "  Left out  7 duplicates, in b.csv (rows 1, 2, 3, 5, 6, …)",
    "  Thinned   up to 1,500 features at zooms 0–1",
    "  Note      a.shp: Its datum shift is approximate.",
    "",
  ]);
});

test("thousands of sources still give a short report", () => {
  const names = Array.from({ length: 5000 }, (_, i) => `scene-${i}`);
  const skipped = [{ reason: "out of range", count: 1, rows: [1] }];
  const sources = names.map((name) => source(name, { skipped, repaired: 2, notices: ["Shared.", `About ${name}.`] }));
  const large = summary({ sources, layers: names.map((name) => layer(name)) });
  expect(formatReport(large).split("\n").length).toBeLessThan(45);
  expect(formatReport(large)).toMatch(/5,000 rows: out of range[^]*4,997 more sources[^]*4,999 other sources: Shared/);
  expect(formatReportMarkdown(large).length).toBeLessThan(10_000);
  expect(formatChangesMarkdown(summary(), large).length).toBeLessThan(10_000);
});

test("users' text cannot steer a terminal, start a line or become markup", () => {
  const name = "\x1b[2J\n::error::\u202e`|<b>@a";
  const hostile = summary({ layers: [layer(name)], sources: [source(name, { repaired: 1 })], notices: [name] });
  for (const text of [
    formatReport(hostile),
    formatReportMarkdown(hostile),
    formatChangesMarkdown(undefined, hostile),
  ]) {
    expect(text).not.toMatch(/[^\P{Cc}\n]|\u202e|^\s*::/mu);
  }
  expect(formatReportMarkdown(hostile)).toContain("| `` \\u001b[2J ::error::\\u202e`\\|<b>@a `` |");
});

describe("changes", () => {
  test("none", () => expect(formatChangesMarkdown(summary(), summary())).toContain("No change"));

  test("in features, attributes, bounds and size", () => {
    const attributes = [attribute("rate", { max: 99, nulls: 3 }), attribute("year")];
    const layers = [layer("counties", { features: 3000, bounds: [-10, 40, 6, 50], attributes }), layer("roads")];
    const before = summary({ layers: [layer("counties"), layer("old")] });
    expect(formatChangesMarkdown(before, summary({ layers, bytes: 2e6 })).split("\n")).toEqual(
      expect.arrayContaining([
        "| Archive | 1.2 MB | 2.0 MB | +765 kB, +62% |",
        "- Features: 3,231 → 3,000 (−231, −7.1%)",
        "- Bounds: -10, 40, 5, 50 → -10, 40, 6, 50",
        "- New attributes: `year`",
        "- `rate`: missing 0 → 3; range 1 to 9 → 1 to 99",
        "**New layer** `roads`",
        "**Removed layer** `old`",
      ]),
    );
  });
});

describe("progress", () => {
  async function show(stream) {
    const writes = [];
    async function work(onProgress) {
      for (const phase of ["read", "tile"]) {
        for (let done = 500; done <= 1000; done++) onProgress({ phase, done, total: 1000 });
      }
    }
    await withProgress(work, { stream: { ...stream, write: (text) => writes.push(text) } });
    return writes;
  }

  test("a log gets a plain line for each phase", async () =>
    expect(await show({})).toEqual(["Reading...\n", "Tiling...\n"]));

  test("a terminal gets a bar that fits, and is left clean", async ({ onTestFinished }) => {
    vi.stubEnv("TERM", "xterm");
    onTestFinished(() => vi.unstubAllEnvs());
    const writes = await show({ isTTY: true, columns: 40 });
    expect(writes[0]).toBe("\r\x1b[KReading     ████████░░░░░░░░  50%  0:00");
    expect(writes.at(-1)).toBe("\r\x1b[K");
  });
});
