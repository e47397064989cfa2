import { beforeAll, expect, test } from "vitest";
import { feature } from "../support/scratch.js";
import { clickAt, districts, expectAccessible, expectSoon, useMaps } from "./maps.js";

const maps = useMaps();
const MARKUP = "<img src=x onerror=window.hacked=1>";
const shops = Array.from({ length: 250 }, (_, at) =>
  feature("Point", [20 + (at % 25), Math.floor(at / 25)], {
    name: at === 3 ? MARKUP : `Shop ${at + 1}`,
    city: `${["Zürich", "Bern", "Basel", "Chur", "Sion"][at % 5]}${at % 2 ? "" : " West"}`,
    sales: at === 7 ? null : (at * 37) % 250,
  }),
);
let attributes;

beforeAll(async () => {
  attributes = await maps.tile(
    "shops",
    { shops, districts },
    { rows: true, basemap: false, title: 'A "map"', layers: { shops: { colorBy: "sales" } } },
  );
});

const countOf = (page, layer) =>
  page.getByRole("region", { name: layer, exact: true }).locator(".layer-head small").textContent();

test("the table is fetched when asked for, and pages, sorts, searches and follows the map both ways", async () => {
  const { page, faults } = await maps.open(`${attributes} rows="shops.rows" hash view="3.5/4/25"`);
  expect(maps.host.requests.filter(({ path }) => path === "shops.rows")).toEqual([]);
  const table = page.getByRole("region", { name: "Table" });
  const [names, status] = [
    () => table.getByRole("rowheader").allTextContents(),
    () => table.getByRole("status").textContent(),
  ];
  await page.getByRole("button", { name: "Table" }).press("Enter");
  await expectSoon(status).toBe("1–12 of 12");
  await table.getByLabel("Layer").selectOption("Shops");
  await expectSoon(status).toBe("1–50 of 250");
  expect(await table.getByRole("row").nth(4).locator("> *").allTextContents()).toEqual([MARKUP, "111", "Chur"]);
  await table.getByRole("button", { name: "Next rows" }).click();
  await expectSoon(async () => (await names())[0]).toBe("Shop 51");

  const sales = table.getByRole("columnheader", { name: "Sales" });
  await sales.getByRole("button").press("Enter");
  await expectSoon(async () => (await names()).slice(0, 2)).toEqual(["Shop 28", "Shop 55"]);
  expect(await sales.getAttribute("aria-sort")).toBe("descending");
  await page.keyboard.press("Enter");
  await expectSoon(async () => (await names())[0]).toBe("Shop 1");
  await table.getByRole("searchbox").fill("west zurich");
  await expectSoon(status).toBe("1–25 of 25");
  await expectAccessible(page);

  await table.getByRole("button", { name: "Shop 31", exact: true }).click();
  await expectSoon(() => page.getByRole("dialog").getByRole("heading").allTextContents()).toEqual(["Shop 31"]);
  await expectSoon(() => page.url()).toContain("rows=shops");
  await table.getByRole("searchbox").fill("");
  await page.evaluate(() => (location.hash = "map=4/8/30&range=shops:sales:100:"));
  await expectSoon(() => countOf(page, "Shops")).toBe("150 of 250");
  await clickAt(page, [33, 8]);
  await page.getByRole("button", { name: "Show in the table" }).click();
  await expectSoon(() => table.locator("[aria-current] th").allTextContents()).toEqual(["Shop 214"]);
  expect(await status()).toMatch(/ of 150$/);
  expect([faults, await page.evaluate(() => window.hacked)]).toEqual([[], undefined]);
});

test("without rows there is no table, and counts follow the filters from the summary; a town can be searched for", async () => {
  const { page } = await maps.open(`${attributes} hash`, { fragment: "#only=districts:zone:a&range=shops:sales:100:" });
  expect([await countOf(page, "Districts"), await countOf(page, "Shops")]).toEqual(["4 of 12", "about 150 of 250"]);
  expect(await page.getByRole("button", { name: "Table" }).count()).toBe(0);
  await page.getByRole("combobox", { name: "Search by name" }).fill("chur w");
  expect(await page.getByRole("option").first().textContent()).toMatch(/^Shop \d+ Chur West · Shops$/);
});

test("sharing copies the link and the embed code of the present view", async () => {
  const permissions = ["clipboard-read", "clipboard-write"];
  const { page } = await maps.open(`${attributes} hash view="4/1/2"`, { permissions });
  const copy = async (name) => {
    await page.getByRole("button", { name: `Copy the ${name}` }).click();
    await page.getByText(new RegExp(`${name} copied`, "i")).waitFor();
    return page.evaluate(() => navigator.clipboard.readText());
  };
  await page.getByRole("button", { name: "Share" }).click();
  const address = page.url();
  expect(await copy("link")).toBe(`${address}#map=4/1/2`);
  await page.getByRole("checkbox", { name: "Shops" }).uncheck();
  const frame = await page.evaluate(
    (html) => {
      const { src, title } = new DOMParser().parseFromString(html, "text/html").querySelector("iframe");
      return [src, title];
    },
    await copy("embed code"),
  );
  expect(frame).toEqual([`${address}?embed#map=4/1/2&hide=shops`, 'A "map"']);
  await expectAccessible(page);
});
