import { expect, test } from "vitest";
import { writeFiles } from "../support/scratch.js";
import { backgrounds, clickAt, colorAt, expectAccessible, expectSoon, useMaps } from "./maps.js";

const maps = useMaps();
const [BRAZIL, PERU, ARGENTINA] = [
  [-50, -12],
  [-75, -10],
  [-65, -34],
];

test("a series has steps on one scale, a choice of category and a chart, which keys move and the address keeps", async () => {
  const rates = { Brazil: [2, 21.123456, 39], Peru: [39, 11, 2], Bolivia: [15.5, 25, 30], Chile: [5, 9, 33] };
  const rows = Object.entries(rates).flatMap(([country, all]) =>
    all.flatMap((rate, at) => [`${country},${2000 + at},All,${rate}`, `${country},${2000 + at},<b>Young,${41 - rate}`]),
  );
  writeFiles(maps.folder, { "jobs.csv": ["country,year,age,rate", ...rows].join("\n") });
  const attributes = await maps.tile("jobs", {}, { input: "jobs.csv", basemap: false, maxZoom: 2 });
  const { page, faults } = await maps.open(`${attributes} view="1.5/-18/-70" hash`);
  const card = page.getByRole("region", { name: "Jobs" });
  const colors = await backgrounds(card.locator(".bar i"));
  const [low, high] = [colors[0], colors.at(-1)];
  const drawn = async () => [await colorAt(page, BRAZIL), await colorAt(page, PERU)];
  expect(await card.locator(".key > p").textContent()).toBe("Rate (All), 2002");
  expect(await drawn()).toEqual([high, low]);
  const noData = await backgrounds(card.locator("li", { hasText: "No data" }).locator("i"));
  expect([await colorAt(page, ARGENTINA)]).toEqual(noData);
  expect(await page.getByRole("link", { name: "Natural Earth" }).count()).toBe(1);

  await card.getByRole("slider", { name: "Year" }).press("Home");
  expect(await drawn()).toEqual([low, high]);
  await expectSoon(() => page.url()).toContain("step=jobs:2000");
  await card.getByRole("combobox", { name: "Age" }).selectOption("<b>Young");
  expect(await drawn()).toEqual([high, low]);

  await page.evaluate(() => (location.hash = "step=jobs:2001"));
  await expectSoon(() => card.locator(".key > p").textContent()).toBe("Rate (All), 2001");
  await clickAt(page, BRAZIL);
  const popup = page.getByRole("dialog");
  await popup.getByRole("img", { name: "Rate (All): from 2 in 2000 to 39 in 2002" }).waitFor();
  expect(await popup.locator("dd").allTextContents()).toEqual(["21.12", "19.88"]);
  await expectAccessible(page);
  await card.getByRole("button", { name: "Play" }).press("Enter");
  await expectSoon(() => popup.locator("dd").allTextContents()).toEqual(["39", "2"]);
  expect(faults).toEqual([]);
});
