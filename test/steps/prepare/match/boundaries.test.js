import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { seeded } from "../../../support/scratch.js";
import { inRowOrder, keyed, mapped } from "../../../support/tables.js";
import { workbook } from "../../../support/workbook.js";
import { zip } from "../../../support/zip.js";

/** The `score` of the row whose place covers a point, by the even-odd rule on the decoded tile. */
async function scoresAt({ features }, ...points) {
  const drawn = (await features()).map((each) => each.toGeoJSON());
  const crossings = ([x, y], ring) =>
    ring.slice(1).filter(([bx, by], at) => {
      const [ax, ay] = ring[at];
      return ay > y !== by > y && x < ax + ((bx - ax) * (y - ay)) / (by - ay);
    }).length;
  const ringsOf = ({ type, coordinates }) => (type === "Polygon" ? coordinates : coordinates.flat());
  const covers = (point, { geometry }) => ringsOf(geometry).reduce((sum, ring) => sum + crossings(point, ring), 0) % 2;
  return points.map((point) => drawn.find((each) => covers(point, each))?.properties.score);
}

const AT = {
  Namibia: [17, -22],
  Greece: [22, 39.5],
  Kosovo: [21, 42.6],
  Korea: [128, 36],
  Türkiye: [34, 39],
  Britain: [-1.5, 53],
  Brazzaville: [15.5, -1],
  Kinshasa: [23, -3],
  Germany: [10, 51],
  Atlanta: [-83.5, 32.7],
  Tbilisi: [43.5, 42],
  Texas: [-99, 31],
  Ohio: [-83, 40],
  Bavaria: [11.5, 49],
  Hesse: [9, 50.6],
  Saxony: [13.3, 51],
  Alberta: [-114, 55],
  Quebec: [-72, 52],
  Tuscany: [11.2, 43.4],
  Sicily: [14, 37.5],
  Lombardy: [9.8, 45.6],
  Coconino: [-111.8, 35.8],
  Nye: [-116.5, 38],
  Elko: [-115.3, 41.1],
  LincolnNV: [-114.9, 37.6],
  LincolnNM: [-105.4, 33.8],
};

test.each([
  ["countries", "k", { NA: "Namibia", EL: "Greece", XK: "Kosovo", UK: "Britain", DE: "Germany" }],
  ["countries", "k", { NAM: "Namibia", XKX: "Kosovo", KOR: "Korea", COD: "Kinshasa" }],
  ["countries", "iso", { 516: "Namibia", 300: "Greece", 792: "Türkiye" }],
  ["countries", "k", { "Korea, Rep.": "Korea", "Congo, Dem. Rep.": "Kinshasa", Congo: "Brazzaville" }],
  ["countries", "k", { "Republic of Korea": "Korea", TURKIYE: "Türkiye", Georgia: "Tbilisi" }],
  ["countries", "k", { Allemagne: "Germany", Ελλάδα: "Greece", 韓国: "Korea", Турция: "Türkiye" }],
  ["us-states", "k", { Texas: "Texas", Georgia: "Atlanta", ohio: "Ohio" }],
  ["us-states", "k", { TX: "Texas", GA: "Atlanta", OH: "Ohio" }],
  ["us-states", "fips", { 48: "Texas", 13: "Atlanta", 39: "Ohio" }],
  ["us-counties", "fips", { 4005: "Coconino", 32023: "Nye", 32007: "Elko" }],
  ["us-counties", "GEO_ID", { "0500000US04005": "Coconino", "0500000US32023": "Nye" }],
  ["us-counties", "k", { "Lincoln County, Nevada": "LincolnNV", "Lincoln, NM": "LincolnNM", "Nye (NV)": "Nye" }],
  ["provinces", "k", { "DE-BY": "Bavaria", "CA-AB": "Alberta", "CA-QC": "Quebec" }],
  ["provinces", "k", { "Freistaat Bayern": "Bavaria", Hesse: "Hesse", Sachsen: "Saxony" }],
  ["regions", "k", { Toscana: "Tuscany", Sicily: "Sicily", Lombardia: "Lombardy" }],
])("%s are found by %s: %j", async (boundaries, header, places) => {
  const keys = Object.keys(places);
  const map = await mapped(keyed(header, keys), { maxZoom: 1 });
  expect(map.match).toMatchObject({ boundaries, by: [header], places: keys.length, unmatched: [], readAs: [] });
  expect(await scoresAt(map, ...keys.map((key) => AT[places[key]]))).toEqual(keys.map((_, row) => row + 0.5));
});

test("a county's name leans on a column of states, and is not guessed without one", async () => {
  const rows = [
    ["Lincoln", "Nevada"],
    ["Lincoln County", "NM"],
    ["Nye", "Nevada"],
    ["Coconino", "Arizona"],
  ];
  const map = await mapped(keyed("county,state", rows), { maxZoom: 1 });
  expect(map.match.by).toEqual(["county", "state"]);
  expect(await scoresAt(map, AT.LincolnNV, AT.LincolnNM, AT.Nye, AT.Coconino)).toEqual([0.5, 1.5, 2.5, 3.5]);

  const alone = await mapped(keyed("county", ["Nye, NV", "Coconino, AZ", "Elko, NV", "Lincoln"]));
  expect(alone.match.unmatched).toEqual([{ value: "Lincoln", rows: 1, ambiguous: true }]);
});

test("case, accents, punctuation, the order of rows and other columns do not change the places", async () => {
  const names = ["Côte d'Ivoire", "Türkiye", "Bosnia & Herzegovina", "Viet Nam", "Guinea-Bissau", "Guinea", "Niger"];
  const ids = async (map) => Object.fromEntries((await map.features()).map((each) => [each.properties.score, each.id]));
  const expected = { ...(await ids(await mapped(keyed("k", names)))), undefined: expect.anything() };
  const random = seeded(3);
  const changes = [
    (text) => text.toUpperCase(),
    (text) => text.normalize("NFD"),
    (text) => text.normalize("NFD").replace(/\p{M}/gu, ""),
    (text) => text.replace("'", "’").replace("&", "and"),
    (text) => ` ${text.replace(/[ -]/g, "\u00a0")} `,
  ];
  for (let turn = 0; turn < 6; turn++) {
    const spell = (name) => changes.reduce((text, change) => (random() < 0.5 ? change(text) : text), name);
    const rows = names.map((name, row) => `${Math.floor(random() * 900)},${row}.5,${spell(name)}`);
    expect(await ids(await mapped(["n,score,k", ...rows.sort(() => random() - 0.5)].join("\n")))).toEqual(expected);
  }
});

describe("the ledger", () => {
  const table = keyed("country", [
    "France",
    "World",
    "Germny",
    "Spain",
    "Euro area",
    "",
    "Italy (2)",
    "Dominica Republic",
  ]);

  test("accounts for every row, and accepts no near miss", async () => {
    const { table: source, match, layer, bare, metadata } = await mapped(table);
    expect(source).toMatchObject({ read: 8, kept: 3 });
    expect(source.skipped).toEqual([
      { reason: "an aggregate", count: 2, rows: [2, 5] },
      { reason: "unmatched", count: 2, rows: [3, 8] },
      { reason: "no place named", count: 1, rows: [6] },
    ]);
    expect(match.aggregates).toEqual(["World", "Euro area"]);
    expect(match.unmatched).toEqual([
      { value: "Germny", rows: 1, nearest: "Germany" },
      { value: "Dominica Republic", rows: 1, nearest: "Dominican Republic" },
    ]);
    expect(match.readAs).toEqual([{ value: "Italy (2)", name: "Italy" }]);
    expect(layer).toMatchObject({ features: 3, boundaries: { name: "countries", withoutRow: match.withoutRow } });
    expect(bare).toContainEqual({ country: "Germany", no_row: true });
    expect(metadata.attribution).toMatch(/Natural Earth/);
  });

  test("`aliases` place what was unmatched, and one that does nothing is named", async () => {
    const map = await mapped(table, { aliases: { germny: "DE", Prussia: "DE" } });
    expect(await scoresAt(map, AT.Germany)).toEqual([2.5]);
    expect(map.table.notices).toEqual([expect.stringMatching(/`aliases` placed no row by "Prussia"/)]);
  });

  test("`strict` refuses an unmatched row, and not an aggregate", async () => {
    await expect(mapped(table, { strict: true })).rejects.toThrow(/unmatched/);
    expect((await mapped(keyed("k", ["France", "Spain", "World"]), { strict: true })).layer.features).toBe(2);
  });

  test("a territory is drawn with its country, unless it has a row", async () => {
    const guiana = [-53, 4];
    expect(await scoresAt(await mapped(keyed("k", ["France", "Spain"])), guiana)).toEqual([0.5]);
    expect(await scoresAt(await mapped(keyed("k", ["France", "French Guiana"])), guiana)).toEqual([1.5]);
  });
});

test.each([
  ["small integers", keyed("id", [1, 2, 4, 5, 6, 8, 9, 10, 11, 12])],
  ["ages", keyed("age", [4, 8, 12, 16, 20, 24, 28, 31, 32, 36, 40])],
  ["first names", keyed("name", ["Georgia", "Jordan", "Chad", "Anna", "Peter", "Maria", "Omar"])],
  ["elements", keyed("element", ["Al", "Ar", "Ca", "Co", "Ga", "In", "Mn", "Mo", "Ne"])],
  ["languages", keyed("language", ["de", "fr", "es", "it", "pt", "ru"])],
  ["sales regions", keyed("region", ["North", "South", "East", "West", "Central"])],
  ["cars' origins", keyed("origin", ["USA", "Japan", "USA", "Japan", "USA", "Germany", "Japan", "USA"])],
])("a table of %s is no map", async (_, table) => {
  await expect(mapped(table)).rejects.toThrow(/t\.csv.*No column holds the names or codes of places.*`boundaries`/s);
});

describe("`boundaries`", () => {
  const both = keyed("k", ["AL", "AR", "CA", "CO", "DE"]);

  test("settles codes that are countries and states alike", async () => {
    await expect(mapped(both)).rejects.toThrow(/"countries" or "us-states"/);
    expect((await mapped(both, { boundaries: "us-states" })).places.map(({ name }) => name)).toContain("Delaware");
    const { places } = await mapped(both, { layers: { t: { boundaries: "countries" } } });
    expect(places.map(({ name }) => name)).toContain("Germany");
  });

  test("settles two columns of places", async () => {
    const trade = "from,to,score\nFrance,Peru,1\nSpain,Chile,2\nItaly,Cuba,3";
    await expect(mapped(trade)).rejects.toThrow(/\{ key: "from" \} or \{ key: "to" \}/);
    expect((await mapped(trade, { boundaries: { key: "to" } })).match.by).toEqual(["to"]);
    await expect(mapped(trade, { boundaries: { key: "goal" } })).rejects.toThrow(/no column "goal"/);
  });

  test("gives local codes their parent", async () => {
    const map = await mapped(keyed("k", ["BY", "HE"]), { boundaries: "provinces:Germany", maxZoom: 1 });
    expect(await scoresAt(map, AT.Bavaria, AT.Hesse)).toEqual([0.5, 1.5]);
    expect(map.match.withoutRow).toBe(14);
    await expect(mapped(both, { boundaries: "provinces:Atlantis" })).rejects.toThrow(/"Atlantis" is no country/);
  });

  test("is checked, and can be switched off", async () => {
    await expect(mapped(both, { boundaries: "countrys" })).rejects.toThrow(/Did you mean "countries"/);
    await expect(mapped(keyed("k", ["France", "Spain"]), { boundaries: false })).rejects.toThrow(/No columns of coord/);
  });

  test("goes before a table's coordinates only when it is asked for", async () => {
    const table = "country,lat,lon\nFrance,47,2\nSpain,40,-4";
    expect((await mapped(table)).layer.geometries.point).toBe(2);
    expect((await mapped(table, { boundaries: "countries" })).layer.geometries.polygon).toBe(2);
  });
});

describe("every format gives the same places", () => {
  const rows = [
    ["France", 1.5],
    ["Spain", 2.5],
    ["Namibia", 3.5],
  ];
  const records = rows.map(([country, score]) => ({ country, score }));
  const csv = ["country,score", ...rows].join("\n");
  const columnData = ["country", "score"].map((name, at) => ({ name, data: rows.map((row) => row[at]) }));
  const notes = [["About"], ["Made up"]];
  test.each([
    { "t.json": records },
    { "t.json": { page: 1, data: records } },
    { "t.parquet": new Uint8Array(parquetWriteBuffer({ columnData })) },
    { "t.xlsx": workbook({ Notes: notes, Data: [["Scores"], [], ["country", "score"], ...rows] }) },
    { "t.zip": zip({ "API_X.csv": csv, "Metadata_Indicator.csv": "code,note\nX,Made up" }) },
    { "t/a.csv": "country,score\nFrance,1.5", "t/b.csv": "score,country\n2.5,Spain\n3.5,Namibia" },
  ])("%#", async (files) => {
    const { places, summary } = await mapped(files);
    expect(summary.layers.map(({ name }) => name)).toEqual(["t"]);
    expect(inRowOrder(places)).toEqual(records);
  });
});

test("JSON that cannot be matched gets a notice, and the build goes on", async () => {
  const { summary } = await mapped({ "cars.json": [{ make: "Saab" }], "t.csv": keyed("k", ["France", "Spain"]) });
  expect(summary.notices).toEqual([expect.stringMatching(/^data\/cars\.json was not used.*names or codes of places/)]);
});

test("of two tables of the same places, the second starts hidden", async () => {
  const table = keyed("k", ["France", "Spain"]);
  const { summary } = await mapped({ "a.csv": table, "b.csv": table });
  expect(summary.layers.map(({ look }) => [look.colorBy, look.hidden])).toEqual([
    ["score", undefined],
    ["score", true],
  ]);
});

test("numbers keep their value under signs, flags and marks for gaps", async () => {
  const { places, layer, table } = await mapped(
    'geo,turnout,pay,score\nFR,12.5%,"$1,200",1.5 p\nES,7%,$950,2.5\nIT,:,(X),3.5 e',
  );
  expect(inRowOrder(places).map(({ turnout, pay, score }) => [turnout, pay, score])).toEqual([
    [12.5, 1200, 1.5],
    [7, 950, 2.5],
    [undefined, undefined, 3.5],
  ]);
  expect(layer.look.formats).toMatchObject({ turnout: { as: "percent", whole: 100 }, pay: { currency: "USD" } });
  expect(table.notices.join()).toMatch(/read as no value: ":"/);
});

test.each([
  ["GEO_ID,S1901_C01\nGeography,Income\n0400000US48,1800\n0400000US06,17", "Income", [17, 1800]],
  ["state,Income\nTexas,withheld\nOhio,1800\nUtah,17", "Income", [17, 1800]],
  ["Land,MW\nBayern,1.800\nBerlin,17\nHessen,2.345", "MW", [17, 1800, 2345]],
  ["Land,MW\nBayern,1.801\nBerlin,17\nHessen,2.345", "MW", [1.801, 2.345, 17]],
  ["lon,lat,km\n1,2,1.800\n30,40,17", "km", [1.8, 17]],
])("%j has its names and numbers", async (table, name, numbers) => {
  const { places } = await mapped(table);
  expect(places.flatMap((place) => place[name] ?? []).sort((a, b) => a - b)).toEqual(numbers);
});

test("rows are shaped before they are matched, and places after", async () => {
  const { places, table } = await mapped("c,kind,score,note\nFrance,a,1.5,x\nFrance,b,9,y\nSpain,a,2.5,z", {
    rename: { c: "country" },
    filter: ["==", "kind", "a"],
    transform: (place) => ({ ...place, properties: { ...place.properties, twice: 2 * place.properties.score } }),
    drop: ["note", "kind"],
  });
  expect(inRowOrder(places)).toEqual([
    { country: "France", score: 1.5, twice: 3 },
    { country: "Spain", score: 2.5, twice: 5 },
  ]);
  expect(table).toMatchObject({ read: 3, kept: 2, skipped: [{ reason: "filtered out", rows: [2] }] });
});

test("`labelPoints` gives a point for each place, sized by a count, and `clip` says what it cut", async () => {
  const table = "country,population\nFrance,68\nSpain,48\nPeru,34";
  const { layer, bare } = await mapped(table, { labelPoints: true });
  expect([layer.geometries.point, layer.look.sizeBy, bare]).toEqual([3, "population", []]);
  const clipped = await mapped(table, { clip: [-10, 35, 10, 52] });
  expect(clipped.table.notices).toEqual(["1 matched place skipped: outside the clip box."]);
});

test("the smallest places have a shape too", async () => {
  const { layer } = await mapped(keyed("country", ["Holy See", "Tokelau", "Gibraltar", "Monaco", "Cocos Islands"]));
  expect(layer.features).toBe(5);
});
