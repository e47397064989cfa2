import { expect, test } from "vitest";
import { seeded } from "../../../support/scratch.js";
import { mapped } from "../../../support/tables.js";

const COUNTRIES = ["Chile", "France", "Kenya", "Peru", "Spain"];
const csv = (...rows) => rows.map((row) => [row].flat().join()).join("\n");
const named = (places, name) => places.find(({ country }) => country === name);

test("a row for each year and a column for each year give the same features, whatever the gaps and order", async () => {
  const random = seeded(5);
  for (let turn = 0; turn < 5; turn++) {
    const years = Array.from({ length: 3 + turn }, (_, at) => String(1990 + at * (1 + turn)));
    const values = COUNTRIES.map((_, place) =>
      years.map((_, at) => (place > 0 && at > 0 && random() < 0.2 ? "" : Math.floor(random() * 900) + 0.5)),
    );
    const long = COUNTRIES.flatMap((country, place) => years.map((year, at) => [country, year, values[place][at]]));
    const tables = [
      csv("country,year,value", ...long.sort(() => random() - 0.5)),
      csv(["country", ...years], ...COUNTRIES.map((country, place) => [country, ...values[place]])),
    ];
    for (const table of tables) {
      const { places, layer, table: source } = await mapped(table);
      const { start, steps, attributes } = layer.series;
      expect([layer.features, layer.look.timeBy, steps, source.kept]).toEqual([5, "year", years, source.read]);
      const all = values.flat().filter(Boolean);
      expect(attributes).toMatchObject([{ name: "value", min: Math.min(...all), max: Math.max(...all) }]);
      COUNTRIES.forEach((country, place) => {
        const found = named(places, country);
        expect(years.map((year) => found[`value@${year}`] ?? "")).toEqual(values[place]);
        expect(found.value).toBe(found[`value@${start}`]);
      });
    }
  }
});

test.each([
  [["2019 [YR2019]", "2020 [YR2020]"], "value", ["2019", "2020"]],
  [["pop_2000", "pop_2010", "pop_2020"], "pop", ["2000", "2010", "2020"]],
  [["2019Q4", "2020Q1"], "value", ["2019-Q4", "2020-Q1"]],
  [["2020M02", "2020M01"], "value", ["2020-01", "2020-02"]],
  [["1/22/20", "2/1/20"], "value", ["2020-01-22", "2020-02-01"]],
])("the headers %j are steps", async (headers, name, steps) => {
  const { layer } = await mapped(
    csv(["country", ...headers], ...COUNTRIES.map((country, at) => [country, ...headers.map(() => at)])),
  );
  expect(layer.series).toMatchObject({ steps, attributes: [{ name }] });
});

test.each([
  [
    ["2020-01-01", "2021-01-01"],
    ["2020", "2021"],
  ],
  [
    ["2020-01-01", "2020-02-01"],
    ["2020-01", "2020-02"],
  ],
  [
    ["30.01.2020", "31.01.2020"],
    ["2020-01-30", "2020-01-31"],
  ],
  [
    ["2019/20", "2020/21"],
    ["2019/20", "2020/21"],
  ],
  [
    [-500, 1, 1500],
    ["-500", "1", "1500"],
  ],
])("the times %j are steps", async (times, steps) => {
  const rows = COUNTRIES.flatMap((country, place) => times.map((time, at) => [country, time, place + at / 4]));
  expect((await mapped(csv("country,period,rate", ...rows))).layer.series.steps).toEqual(steps);
});

test("the map starts at the last year that is about as full as any, and a row with no year is counted", async () => {
  const rows = COUNTRIES.flatMap((country, at) =>
    [2000, 2001, 2002, 2003].map((year) => [country, year, at + year / 8]),
  );
  const { layer, table, metadata } = await mapped(csv("country,year,rate", ...rows, "Peru,2004,1", "Peru,,2"));
  expect(layer.series.start).toBe("2003");
  expect(table.skipped).toEqual([{ reason: "no time", count: 1, rows: [22] }]);
  expect(metadata.vector_layers[0].fields).toMatchObject({ rate: "Number", "rate@2004": "Number", no_row: "Boolean" });
});

test("a few categories give a choice, with their years, starting from the total", async () => {
  const rows = COUNTRIES.flatMap((country, place) =>
    ["Men", "Total", "Women"].flatMap((sex, kind) =>
      [2000, 2001].map((year) => [country, sex, year, 100 * place + 10 * kind + (year % 2)]),
    ),
  );
  const { layer, places } = await mapped(csv("country,sex,year,rate", ...rows));
  expect(layer.categories).toEqual({
    by: "sex",
    values: ["Men", "Total", "Women"],
    attributes: [["rate (Men)", "rate (Total)", "rate (Women)"]],
  });
  expect(layer.look.colorBy).toBe("rate (Total)");
  expect(named(places, "France")).toMatchObject({ "rate (Men)@2000": 100, "rate (Women)@2001": 121 });
});

test("other repeats are counted, summed or averaged as the notice says, or as `accumulate` does", async () => {
  const rows = COUNTRIES.flatMap((country, place) =>
    [1, 2, 6].map((at) => [country, `Firm ${place}${at}`, at * (place + 1), at]),
  );
  const table = csv("country,firm,employees,margin", ...rows);
  const { places, table: source } = await mapped(table);
  expect(named(places, "France")).toEqual({ country: "France", count: 3, employees: 18, margin: 3 });
  expect(source.notices).toEqual([
    expect.stringMatching(/15 rows into 5: their number as "count"; the sum of "employees"; the mean of "margin"/),
    expect.stringMatching(/Left out.*"firm"/),
  ]);
  const overruled = await mapped(table, { accumulate: { employees: "mean", margin: "max" } });
  expect(named(overruled.places, "France")).toMatchObject({ employees: 6, margin: 6 });
});

test("a row that was pasted twice does not double its count", async () => {
  const { places, table } = await mapped(
    csv("country,population", ...[...COUNTRIES, "Peru"].map((name) => [name, name.length])),
  );
  expect(named(places, "Peru").population).toBe(4);
  expect(table.notices.join()).toMatch(/such as "Peru"/);
});

test("`timeBy: false` leaves columns of years as they are, and `keep` takes a series whole", async () => {
  const { layer } = await mapped(csv("country,2019,2020", "Peru,1,2", "Chile,3,4"), {
    layers: { t: { timeBy: false } },
  });
  expect([layer.series, layer.attributes.map(({ name }) => name).sort()]).toEqual([
    undefined,
    ["2019", "2020", "country"],
  ]);
  const { places } = await mapped(
    csv("country,year,a,b", "Peru,2019,1,2", "Peru,2020,3,4", "Chile,2019,5,6", "Chile,2020,7,8"),
    { keep: ["country", "b"] },
  );
  expect(named(places, "Peru")).toEqual({ country: "Peru", b: 4, "b@2019": 2, "b@2020": 4 });
});
