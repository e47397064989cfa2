import { readdirSync, readFileSync } from "node:fs";
import { tile } from "tilestage";
import { describe, expect, test } from "vitest";
import { openSearch } from "../../../src/core/summary/search/client.ts";
import { LineSorter } from "../../../src/steps/summarize/search/sort.ts";
import { openArchive } from "../../support/archive.js";
import { collection, feature, scratchFolder, seeded } from "../../support/scratch.js";

async function index(files, options = {}) {
  const root = scratchFolder(files);
  const layers = Object.fromEntries(
    Object.keys(files).map((source) => [source.split(".")[0], { source, ...options.layer }]),
  );
  const defaults = {
    root,
    layers,
    output: "out.pmtiles",
    maxZoom: 0,
    maxTileBytes: false,
    cache: false,
    search: true,
  };
  const { searchIndex, output } = await tile({ ...defaults, ...options.tile });
  const bytes = readFileSync(searchIndex);
  const reads = [];
  const { find } = openSearch(async (offset, length) => {
    reads.push(length);
    return bytes.subarray(offset, offset + length);
  });
  const names = async (query, limit) => (await find(query, limit)).map(({ name }) => name);
  return { find, names, bytes, reads, output };
}

const points = (rows) => ({ "places.geojson": collection(rows.map((row, i) => feature("Point", [i, 10], row))) });
const named = (names) => points(names.map((name) => ({ name })));

test("case, accents, punctuation and script do not hide a name", async () => {
  const queries = {
    "São Paulo": ["sao paulo", "SÃO", "paul", "paulo sao", " s  p "],
    Łódź: ["lodz", "ŁÓDŹ"],
    Tromsø: ["tromso"],
    Gießen: ["giessen", "GIEẞEN"],
    İzmir: ["izmir", "IZMIR"],
    "Hà Nội": ["ha noi"],
    "Saint-Étienne": ["saint etienne", "etienne"],
    "L’Aquila": ["l'aquila", "laquila", "aquila", "l aquila"],
    Москва: ["моск"],
    Βόλος: ["ΒΟΛΟΣ", "βολοσ"],
    東京都: ["東京", "京都"],
    서울특별시: ["서울"],
    القاهِرة: ["القاهرة"],
    "नई दिल्ली": ["दिल्"],
    "𠮷野家": ["𠮷"],
    '<b>"Tab\tand\nline"': ["tab and line"],
    "Llanfairpwllgwyngyllgogerychwyrndrobwllllantysiliogogogoch station": [
      "llanfairpwllgwyngyllgogerychwyrndrobwllllantysiliogogogoch st",
    ],
  };
  const { names } = await index(named(Object.keys(queries)));
  for (const [name, asked] of Object.entries(queries)) {
    for (const query of asked) expect(await names(query), query).toEqual([name]);
  }
  for (const query of ["", " - ", "aulo", "sao tome", "zzz", "constructor"]) expect(await names(query)).toEqual([]);
});

test("exact names come first, then names that start so, then later words", async () => {
  const { names } = await index(named(["New York", "Yorktown", "York", "Newark"]));
  expect(await names("york")).toEqual(["York", "Yorktown", "New York"]);
  expect(await names("york", 1)).toEqual(["York"]);
});

test("one layer's many matches do not bury another's", async () => {
  const routes = [1, 2, 3].map((i) =>
    feature(
      "LineString",
      [
        [0, 0],
        [i, 9],
      ],
      { name: `Chicago to ${i}` },
    ),
  );
  const { names } = await index({ ...named(["Chicago Midway"]), "routes.geojson": collection(routes) });
  expect(await names("chicago", 2)).toEqual(["Chicago to 3", "Chicago Midway"]);
});

test("namesakes are told apart by region, the most populous first", async () => {
  const { find } = await index(
    points([
      { NAME: "Portland", STATE_NAME: "Maine", population: 68_000 },
      { NAME: "Portland", STATE_NAME: "Oregon", population: 650_000 },
    ]),
  );
  expect((await find("portland")).map(({ detail }) => detail)).toEqual([expect.stringContaining("Oregon"), "Maine"]);
  expect(await find("portland, maine")).toMatchObject([{ name: "Portland", point: [0, 10] }]);
});

describe("the attributes searched", () => {
  const airports = points([
    { iata: "JFK", name: "John F Kennedy Intl", operator: "Port Authority" },
    { iata: "ORD", name: "O'Hare", operator: "Chicago Aviation" },
  ]);

  test("are names and codes", async () => {
    const { find, names } = await index(airports);
    expect(await find("jfk")).toMatchObject([{ name: "John F Kennedy Intl", detail: "JFK", layer: "places" }]);
    expect(await names("authority")).toEqual([]);
  });

  test("are those of searchFields", async () => {
    const { names } = await index(airports, { layer: { searchFields: ["operator"] } });
    expect(await names("authority")).toEqual(["Port Authority"]);
    expect(await names("kennedy")).toEqual([]);
  });

  test("are else the most varied text that reads like names", async () => {
    const rows = ["Ash Grove", "Oak Hill", "Elm Park"].map((school, i) => ({
      url: `https://x/${i}`,
      kind: "a",
      school,
    }));
    expect(await (await index(points(rows))).names("oak")).toEqual(["Oak Hill"]);
  });

  test("can be none", async () => expect(await (await index(points([{ depth: 1 }]))).names("1")).toEqual([]));
});

test("a result has its tile feature's id, a point inside it, and bounds that go the short way", async () => {
  const box = (west, south, east, north) => [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
    [west, south],
  ];
  const shapes = [
    { type: "Feature", properties: { name: "Nowhere" }, geometry: null },
    feature("Polygon", [box(0, 0, 10, 10), box(1, 1, 6, 9)], { name: "Ring" }),
    feature("MultiPolygon", [[box(170, -20, 180, -10)], [box(-180, -20, -175, -15)]], { name: "Islands" }),
  ];
  const { find, output } = await index(
    { ...named(["Dot"]), "shapes.geojson": collection(shapes) },
    { tile: { generateIds: true } },
  );
  expect(await find("ring")).toMatchObject([{ layer: "shapes", point: [8, 5], bounds: [0, 0, 10, 10] }]);
  expect(await find("islands")).toMatchObject([{ point: [175, -15], bounds: [170, -20, 185, -10] }]);
  const drawn = await (await openArchive(output)).features();
  expect(drawn).toHaveLength(3);
  for (const { id, layer, properties } of drawn) expect(await find(properties.name)).toMatchObject([{ id, layer }]);
});

test("among a hundred thousand names, a query reads a few kilobytes and misses nothing", async () => {
  const random = seeded(1);
  const word = () => Math.floor(36 ** 4 * (10 + 26 * random())).toString(36);
  const all = Array.from({ length: 100_000 }, () => `${word()} ${word()} street`);
  const rows = all.map((name, i) => `${random()},${random()},${name},${i === 77_777 ? 1e6 : 10}`);
  const { names, bytes, reads } = await index({ "streets.csv": `lon,lat,name,population\n${rows.join("\n")}` });
  expect(await names(all[0])).toEqual([all[0]]);
  expect(reads.reduce((a, b) => a + b)).toBeLessThan(Math.min(80_000, bytes.length / 50));
  for (const name of all.slice(0, 100)) {
    const [first, second] = name.split(" ");
    expect(await names(second)).toContain(name);
    expect(await names(`street ${second} ${first}`)).toEqual([name]);
  }
  expect((await names(all[77_777][0]))[0]).toBe(all[77_777]);
});

test("the index has the same bytes for any number of workers", async () => {
  const files = { ...named(["A b", "B a", "A b"]), "more.geojson": feature("Point", [1, 1], { title: "A b" }) };
  const [one, three] = await Promise.all([1, 3].map((workers) => index(files, { tile: { workers } })));
  expect(three.bytes).toEqual(one.bytes);
});

test("a failed read is tried again, and another kind of file is refused", async () => {
  const { bytes } = await index(named(["Oslo"]));
  let served = Buffer.from("<!doctype html><title>Not found</title>");
  const { find } = openSearch(async (offset, length) => served.subarray(offset, offset + length));
  await expect(find("oslo")).rejects.toThrow("not a tilestage search index");
  served = bytes;
  expect(await find("oslo")).toHaveLength(1);
});

test("sorting through the disk agrees with sorting in memory, and leaves nothing behind", () => {
  const [random, scratch] = [seeded(2), scratchFolder()];
  const lines = Array.from({ length: 5000 }, () => ["é", "𠮷", "ｚ", ""][Math.floor(4 * random())] + random());
  const sorter = new LineSorter(scratch, 7000);
  for (const line of lines) sorter.add(line);
  expect(readdirSync(scratch)).toHaveLength(1);
  expect([...sorter.sorted()]).toEqual(lines.toSorted());
  sorter.close();
  expect(readdirSync(scratch)).toEqual([]);
});
