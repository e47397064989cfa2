import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tile } from "tilestage";
import { expect, test } from "vitest";
import { openArchive } from "../../../support/archive.js";
import { collection, runCommand, scratchFolder, writeFiles } from "../../../support/scratch.js";
import { keyed, mapped } from "../../../support/tables.js";
import { polygon, square } from "../../../support/tiling.js";

const areas = (all) =>
  collection(
    all.map(({ id, ...properties }, at) => ({ ...polygon([square(0.1 + at / 10, 0.4, 0.05)], properties), id })),
  );
const wards = areas(
  ["Old Town", "Harbour", "Mühlfeld", "Hill"].map((name, at) => ({ name, code: `0${701 + 13 * at}` })),
);
const scores = ({ places }) => places.map(({ score }) => score);

test("a table joins the attribute that matches best, and makes no layer", async () => {
  const map = await mapped({
    "wards.geojson": wards,
    "votes.csv": keyed("k", ["muhlfeld", "OLD TOWN", "Harbor", "Hill", "Total"]),
  });
  expect(map.summary.layers).toMatchObject([{ name: "wards", features: 4, look: { colorBy: "score" } }]);
  expect(scores(map)).toEqual([1.5, undefined, 0.5, 3.5]);
  expect(map.table).toMatchObject({ layer: "wards", read: 5, kept: 3 });
  expect(map.match).toMatchObject({ on: ["name"], by: ["k"], withoutRow: 1, aggregates: ["Total"] });
  expect(map.match.unmatched).toEqual([{ value: "Harbor", rows: 1, nearest: "Harbour" }]);
});

test("codes match without their zeros, and features' ids match too", async () => {
  expect(scores(await mapped({ "w.geojson": wards, "t.csv": keyed("ward_code", [714, 701, 740, 727]) }))).toEqual([
    1.5, 0.5, 3.5, 2.5,
  ]);
  const byId = await mapped({
    "w.geojson": areas([{ id: 4005 }, { id: 32023 }]),
    "t.csv": keyed("fips", [32023, 4005]),
  });
  expect([scores(byId), byId.match.on]).toEqual([[1.5, 0.5], ["$id"]]);
});

test("one's own shapes go before the built-in ones, unless `boundaries` names those", async () => {
  const files = {
    "own.geojson": areas([{ name: "France" }, { name: "Spain" }]),
    "t.csv": keyed("k", ["Spain", "France"]),
  };
  expect(scores(await mapped(files))).toEqual([1.5, 0.5]);
  const { summary } = await mapped(files, { layers: { t: { boundaries: "countries" } } });
  expect(summary.layers.map(({ name, boundaries }) => [name, boundaries?.name]).sort()).toEqual([
    ["own", undefined],
    ["t", "countries"],
  ]);
});

test("an attribute that many features share is not their key", async () => {
  const towns = collection(
    ["France", "Spain"].flatMap((country) => areas([{ country }, { country }, { country }]).features),
  );
  const { match } = await mapped({ "towns.geojson": towns, "t.csv": keyed("country", ["France", "Spain"]) });
  expect(match.boundaries).toBe("countries");
});

test("namesakes are told apart by a second column", async () => {
  const rows = [
    ["Lake", "North"],
    ["Lake", "South"],
    ["Pine", "North"],
  ];
  const shapes = areas(rows.map(([name, side]) => ({ name, side })));
  const map = await mapped({ "s.geojson": shapes, "t.csv": keyed("district,half", rows.toReversed()) });
  expect([scores(map), map.match.on]).toEqual([
    [2.5, 1.5, 0.5],
    ["name", "side"],
  ]);
});

test("small numbers join only when `boundaries` says so", async () => {
  const files = { "s.geojson": areas([{ floors: 1 }, { floors: 2 }, { floors: 3 }]), "t.csv": keyed("n", [3, 2, 1]) };
  await expect(mapped(files)).rejects.toThrow(/No column holds/);
  const map = await mapped(files, { layers: { t: { boundaries: { name: "s", key: "n", on: "floors" } } } });
  expect(scores(map)).toEqual([2.5, 1.5, 0.5]);
});

test("two tables add their columns without losing one, and a filter can read them", async () => {
  const names = ["Old Town", "Harbour"];
  const files = { "w.geojson": wards, "a.csv": keyed("k", names), "b.csv": keyed("k", names.toReversed()) };
  const { places } = await mapped(files, { layers: { w: { filter: ["has", "score"], drop: ["code"] } } });
  expect(places).toEqual([
    { name: "Old Town", score: 0.5, "score (b)": 1.5 },
    { name: "Harbour", score: 1.5, "score (b)": 0.5 },
  ]);
});

test("a table that `join` names is left to it", async () => {
  const files = { "w.geojson": wards, "t.csv": keyed("name", ["Hill", "Harbour"]) };
  const map = await mapped(files, { layers: { w: { join: { table: "data/t.csv", on: "name", prefix: "t_" } } } });
  expect([map.match, map.places[3]]).toEqual([undefined, { name: "Hill", code: "0740", t_score: 0.5 }]);
});

test("the cache follows the table, the shapes and the options, and gives a cold build's bytes", async () => {
  const root = scratchFolder({ "data/w.geojson": wards, "data/c.csv": keyed("k", ["France", "Spain"]) });
  const build = async (options) => {
    const bytes = [];
    for (const cache of [undefined, undefined, false]) {
      await tile({ root, output: "out.pmtiles", maxZoom: 0, cache, ...options });
      bytes.push(readFileSync(join(root, "out.pmtiles")).toString("hex"));
    }
    expect(new Set(bytes).size).toBe(1);
    const drawn = await (await openArchive(join(root, "out.pmtiles"))).features();
    return drawn.filter(({ layer }) => layer === "w").map(({ properties }) => properties.score);
  };
  writeFiles(root, { "data/t.csv": keyed("k", ["Old Town", "Harbour"]) });
  expect(await build()).toEqual([0.5, 1.5, undefined, undefined]);
  writeFiles(root, { "data/t.csv": keyed("k", ["Harbour", "Old Town", "Heights"]) });
  expect(await build()).toEqual([1.5, 0.5, undefined, undefined]);
  expect(await build({ layers: { t: { aliases: { Heights: "Hill" } } } })).toEqual([1.5, 0.5, undefined, 2.5]);
  writeFiles(root, { "data/w.geojson": collection(wards.features.toReversed()) });
  expect(await build()).toEqual([undefined, undefined, 0.5, 1.5]);
});

test("the command takes --boundaries, reports the match, and makes the same bytes from shards", async () => {
  const cwd = scratchFolder({ "t.csv": keyed("k", ["AL", "CA", "CO", "Texsa"]) });
  const run = (...words) => runCommand(words, { cwd });
  const words = ["tile", "t.csv", "--boundaries", "us-states", "-z3", "--no-cache"];
  const { stderr } = await run(...words, "-o", "whole.pmtiles");
  expect(stderr).toMatch(/Matched +t\.csv: 3 of 4 rows, by "k", to the boundaries "us-states"/);
  expect(stderr).toContain('"Texsa" (nearest: "Texas")');
  await Promise.all([1, 2].map((shard) => run(...words, "--shard", `${shard}/2`, "-o", `${shard}.shard`)));
  expect(await run("merge", "1.shard", "2.shard", "-q", "-o", "merged.pmtiles")).toMatchObject({ stderr: "" });
  expect(readFileSync(join(cwd, "merged.pmtiles")).equals(readFileSync(join(cwd, "whole.pmtiles")))).toBe(true);
});

test("a column of very many texts is left out, unless its rows have features of their own", async () => {
  const rows = Array.from({ length: 60_000 }, (_, row) => {
    const time = new Date(Date.UTC(2020, 0, 1) + row * 4320).toJSON();
    return `Block ${row},${7_000_003 + 97 * row},${["Peru", "Chile"][row % 2]},${time}`;
  });
  const table = { "t.csv": ["block,geoid,country,time", ...rows].join("\n") };
  const combined = await mapped({ ...table, "wards.geojson": wards });
  expect(combined.table.notices).toContain('Left out, having over 50,000 texts: "block".');
  expect(combined.summary.layers[0].series.steps).toEqual(["2020-01-01", "2020-01-02", "2020-01-03"]);
  expect(combined.places.map(({ count }) => count)).toEqual([10_000, 10_000]);

  const late = [59_990, 59_993, 59_994, 59_997];
  const times = late.map((row) => rows[row].split(",")[3]);
  for (const shapeOf of [(row) => ({ name: `BLOCK ${row}` }), (row) => ({ geoid: 7_000_003 + 97 * row })]) {
    const joined = await mapped({ ...table, "blocks.geojson": areas(late.map(shapeOf)) });
    expect(joined.places.map(({ time }) => time)).toEqual(times);
    expect(joined.places.map(({ name, block }) => (name ?? block).slice(6))).toEqual(late.map(String));
  }
});
