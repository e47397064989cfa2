import { join } from "node:path";
import { expect, test } from "vitest";
import { readTable } from "../../../src/steps/read/table.ts";
import { expectRefusal, readFiles } from "../../support/read.js";
import { scratchFolder } from "../../support/scratch.js";
import { workbook } from "../../support/workbook.js";

const read = (sheets, options, settings) => readFiles({ "t.xlsx": workbook(sheets, settings) }, options);
const styled = (style, number) => [`s="${style}"`, `<v>${number}</v>`];
const withValue = (cell) => ({
  a: [
    ["v", "lat", "lon"],
    [cell, 1, 2],
  ],
});
const towns = [
  ["Towns"],
  [],
  [null, "name", "Lat", "Lon"],
  [null, "a", 1.5, 2.5],
  [null, "b", "3,5", "4,5"],
  [null, "c"],
];

test.each([
  [styled(1, 45322), "2024-01-31"],
  [styled(7, 59), "1900-02-28"],
  [styled(2, 45322.75), "2024-01-31T18:00:00"],
  [styled(3, 8001), "08001"],
  [styled(4, 1.5), "36:00:00"],
  [styled(5, 1.5), 1.5],
  [styled(6, 1.5), 1.5],
  [styled(0, "617700169958293503"), "617700169958293503"],
  [['t="s"', "<v>0</v>"], "東京\n&"],
  [['t="b"', "<v>0</v>"], false],
  [['t="e"', "<f>1/0</f><v>#DIV/0!</v>"], undefined],
  [["", "<f>1+1</f><v>2</v>"], 2],
  ["28001", "28001"],
])("the cell %j is %j", async (cell, value) => {
  expect((await read(withValue(cell))).features[0].properties.v).toBe(value);
});

test("dates may count from 1904", async () => {
  const { features } = await read(withValue(styled(1, 43860)), {}, { from1904: true });
  expect(features[0].properties.v).toBe("2024-01-31");
});

test("the table is found among titles, notes and hidden sheets", async () => {
  const { datasets, features, notices } = await read({ Notes: [["Read me"]], Towns: towns, Empty: [], _old: towns });
  expect(datasets.map(({ label, name }) => [label, name])).toEqual([["t.xlsx", undefined]]);
  expect(features.map(({ properties, geometry }) => [properties, geometry.coordinates])).toEqual([
    [{ name: "a" }, [2.5, 1.5]],
    [{ name: "b" }, [4.5, 3.5]],
  ]);
  expect(notices.join("\n")).toMatch(/no coordinates: row 6[^]*"Notes" has no coordinates[^]*hidden sheet "_old"/);
});

test("every sheet with coordinates is read, or those named", async () => {
  expect((await read({ a: towns, b: towns })).datasets.map(({ name }) => name)).toEqual(["a", "b"]);
  expect((await read({ a: [["x"]], _b: towns }, { tables: ["_B"] })).features).toHaveLength(2);
  await expectRefusal(read({ a: towns }, { tables: ["c"] }), /no table "c".*has "a"/);
});

test("a damaged or swollen workbook is refused", async () => {
  await expectRefusal(read(withValue(['t="s"', "<v>9</v>"])), /Row 2 refers to text/);
  await expectRefusal(read({ a: towns }, {}, { lie: { size: 2 ** 31 } }), /unpacks to more than/);
  const repeats = Array.from({ length: 200 }, () => [['t="s"', "<v>1</v>"], 1, 2]);
  await expectRefusal(
    read({ a: [["v", "lat", "lon"], ...repeats] }, {}, { shared: "x".repeat(2 ** 21) }),
    /unpacks to more than/,
  );
  await expectRefusal(readFiles({ "t.xlsx": workbook({ a: towns }).subarray(0, 600) }), /cut short/);
});

test("readTable takes the one sheet that holds a table", async () => {
  const rates = [
    ["fips", "rate"],
    [styled(3, 1001), 2.5],
  ];
  const folder = scratchFolder({
    "one.xlsx": workbook({ Notes: [["Read me"]], rates }),
    "two.xlsx": workbook({ a: rates, b: rates }),
  });
  const table = (label) => readTable({ path: join(folder, label), label }, {});
  expect((await table("one.xlsx")).columns.map(({ values }) => values)).toEqual([["01001"], [2.5]]);
  await expectRefusal(table("two.xlsx"), /Several sheets.*`tables`/);
});

test("degrees and minutes are put together under merged headers, and a sheet where they cannot be is named", async () => {
  const { features, notices } = await read({
    good: [
      ["Name", "Latitude", null, null, "Longitude"],
      [null, "Deg", "Min", "N/S", "Deg", "Min", "E/W"],
      ["a", 33, 30, "S", 70, 7.5, "W"],
    ],
    half: [
      ["LatD", "LatM", "LonD"],
      [33, 30, 70],
    ],
  });
  expect(features).toMatchObject([{ geometry: { coordinates: [-70.125, -33.5] }, properties: { Name: "a" } }]);
  expect(notices.at(-1)).toMatch(/sheet "half" is not read.*"LonD" and "LatD".*`x` and `y`/);
});
