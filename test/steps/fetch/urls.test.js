import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { tile } from "tilestage";
import { expect, onTestFinished, test, vi } from "vitest";
import { collection, feature, runCommand, scratchFolder } from "../../support/scratch.js";
import { tiled } from "../../support/tiling.js";
import { reply, serving } from "../../support/web.js";
import { zip } from "../../support/zip.js";

const SECRET = "open-sesame";
const towns = (...names) => collection(names.map((name, at) => feature("Point", [10 + at, 50], { name })));
const CSV = "name,lon,lat\nBonn,7.1,50.7\n";
const counts = ({ summary }) => summary.layers.map(({ name, features }) => [name, features]);

test("any format is read, under the name that the address or the server gives it", async () => {
  const { origin } = await serving(({ path }, response) => {
    if (path === "/a.zip") return zip({ "inner.csv": CSV });
    if (path === "/b%20c.geojson.gz") return gzipSync(JSON.stringify(towns("A", "B")));
    if (path === "/bare") return CSV;
    return reply(response, 200, { "content-disposition": 'attachment; filename="../../Town halls.csv"' }, CSV);
  });
  const map = await tiled(["/a.zip", "/b%20c.geojson.gz", "/bare", "/export?id=1"].map((path) => origin + path));
  expect(counts(map)).toEqual([
    ["a", 1],
    ["b c", 2],
    ["bare", 1],
    ["Town halls", 1],
  ]);
  expect(map.inputs).toEqual([]);
});

test.each([
  ["etag", "if-none-match", '"1"', '"2"'],
  ["last-modified", "if-modified-since", "Mon, 01 Jan 2024 00:00:00 GMT", "Tue, 02 Jan 2024 00:00:00 GMT"],
])("with %s, an unchanged source is neither sent nor read again", async (header, condition, first, second) => {
  let [version, data, sent] = [first, towns("A"), 0];
  const { origin } = await serving(({ headers }, response) =>
    headers[condition] === version ? reply(response, 304) : (sent++, reply(response, 200, { [header]: version }, data)),
  );
  const options = { root: scratchFolder(), input: `${origin}/towns.geojson`, output: "out.pmtiles" };
  await tile(options);
  const again = await tile(options);
  expect([sent, again.jobs.run, counts(again)]).toEqual([1, 0, [["towns", 1]]]);
  [version, data] = [second, towns("A", "B")];
  expect(counts(await tile(options))).toEqual([["towns", 2]]);
});

test("a busy server, a dropped connection and a silent one are tried again", async () => {
  const answers = [
    (response) => reply(response, 429, { "retry-after": "0" }),
    (response) => void response.writeHead(200, { "content-length": 999 }).write(CSV, () => response.destroy()),
    () => undefined,
    () => CSV,
  ];
  const { origin } = await serving((_, response) => answers.shift()(response));
  const map = await tiled(`${origin}/towns.csv`, { fetchTimeout: 1, fetchLimit: CSV.length });
  expect([counts(map), answers]).toEqual([[["towns", 1]], []]);
});

test("headers and passwords reach the host that was named, and no other", async () => {
  const other = await serving(() => CSV);
  const own = await serving(({ path }, response) =>
    reply(response, 302, { location: path === "/a.csv" ? "/b.csv" : `${other.origin}/c.csv` }),
  );
  const source = `${own.origin.replace("//", `//me:${SECRET}@`)}/a.csv?key=${SECRET}`;
  const map = await tiled(undefined, { layers: { towns: { source, headers: { "X-Key": SECRET } } } });
  const seen = ({ headers }) => [headers["x-key"], headers.authorization];
  expect(own.asked.map(seen)).toEqual(Array(2).fill([SECRET, `Basic ${btoa(`me:${SECRET}`)}`]));
  expect(other.asked.map(seen)).toEqual([[undefined, undefined]]);
  expect(JSON.stringify([map.summary, map.metadata])).not.toContain(SECRET);
});

test.each([
  ["a web page", () => "<!DOCTYPE html><html><body>Sign in</body></html>", /HTML page, not data/],
  ["an error with status 200", () => ({ error: { code: 498, message: `Bad token ${SECRET}` } }), /498 Bad token …/],
  [
    "a refusal",
    (response) => reply(response, 403, {}, { error: true, message: SECRET }),
    /403 Forbidden: ….*`headers`/,
  ],
  ["a long wait", (response) => reply(response, 503, { "retry-after": "3600" }), /503.*wait of 60 minutes/],
  ["endless redirects", (response) => reply(response, 302, { location: "/towns.csv" }), /redirects do not lead/],
  ["a redirect off the web", (response) => reply(response, 302, { location: "data:,a" }), /redirects do not lead/],
  [
    "too much",
    (response) => reply(response, 200, { "content-encoding": "gzip" }, gzipSync(CSV.repeat(99))),
    /more than 1.*--fetch-limit/,
  ],
])("%s fails, keeps the secret, and leaves the earlier map", async (_, answer, message) => {
  const { origin } = await serving((_request, response) => answer(response));
  const cwd = scratchFolder({ "out.pmtiles": "earlier" });
  const words = ["tile", `${origin}/towns.csv?token=${SECRET}`, "-fo", "out.pmtiles", "--fetch-limit", "1000"];
  const { status, stderr } = await runCommand(words, { cwd });
  expect([status, readFileSync(join(cwd, "out.pmtiles"), "utf8")]).toEqual([1, "earlier"]);
  expect(stderr).toMatch(message);
  expect(stderr).toContain("127.0.0.1/towns.csv");
  expect(stderr).not.toContain(SECRET);
});

test("`fallback` shows the last good copy, with its date", async () => {
  let body = CSV;
  const { origin } = await serving(() => body);
  const root = scratchFolder();
  const build = (fallback) =>
    tile({ root, output: "out.pmtiles", layers: { towns: { source: `${origin}/t.csv`, fallback } } });
  await build(true);
  body = "<html><body>Down for maintenance</body></html>";
  await expect(build(false)).rejects.toThrow(/HTML page/);
  const map = await build(true);
  expect(counts(map)).toEqual([["towns", 1]]);
  expect(JSON.stringify(map.summary)).toMatch(
    /t.csv could not be fetched, so its copy of 20\d\d-\d\d-\d\d \d\d:\d\d UTC is shown/,
  );
});

test.each([
  ["https://github.com/o/r/blob/main/blob/a.csv?plain=1", "https://github.com/o/r/raw/main/blob/a.csv"],
  [
    "https://docs.google.com/spreadsheets/d/1a-B/edit?usp=sharing#gid=7",
    "https://docs.google.com/spreadsheets/d/1a-B/export?format=csv&gid=7",
  ],
  [
    "https://docs.google.com/spreadsheets/d/e/2PA/pubhtml",
    "https://docs.google.com/spreadsheets/d/e/2PA/pub?output=csv",
  ],
  [
    "https://docs.google.com/spreadsheets/d/1a/export?format=xlsx",
    "https://docs.google.com/spreadsheets/d/1a/export?format=xlsx",
  ],
])("%s is fetched as its data", async (link, direct) => {
  const mock = vi.spyOn(globalThis, "fetch").mockImplementation(async () => new Response(CSV));
  onTestFinished(() => mock.mockRestore());
  expect((await tiled(link)).summary.layers[0].features).toBe(1);
  expect(mock.mock.calls.map(([url]) => String(url))).toEqual([direct]);
});

test("unlike sources make one layer, and `stats` and `stage` take URLs", async () => {
  const { origin } = await serving(({ query }) => (query.as === "csv" ? CSV : towns("A", "B")));
  const urls = [`${origin}/towns?as=csv`, `${origin}/towns?as=json`];
  const map = await tiled(undefined, { files: { "own.csv": CSV }, layers: { all: { source: [...urls, "own.csv"] } } });
  expect(counts(map)).toEqual([["all", 4]]);
  const cwd = scratchFolder();
  const { layers } = JSON.parse((await runCommand(["stats", ...urls], { cwd })).stdout);
  expect(layers.map(({ layer, count }) => [layer, count])).toEqual([
    ["127.0.0.1/towns", 1],
    ["127.0.0.1/towns (2)", 2],
  ]);
  await runCommand(["stage", ...urls, "-o", "staged", "-z0"], { cwd });
  expect(JSON.parse(readFileSync(join(cwd, "staged/0/0/0.geojson"), "utf8")).features).toHaveLength(3);
  expect(readdirSync(cwd)).toEqual(["staged"]);
});

test.each([`mysql://me:${SECRET}@db/x`, `PG:password=${SECRET}`, `https://me:${SECRET}#@/`])(
  "%s is refused without being repeated",
  async (source) => {
    const { message } = await tiled(source).catch((error) => error);
    expect(message).toMatch(/is not (read|valid)/);
    expect(message).not.toContain(SECRET);
  },
);
