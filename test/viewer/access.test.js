import { beforeAll, expect, test } from "vitest";
import { drawnNames, expectAccessible, expectSoon, onMap, pixelOf, REGION, useMaps } from "./maps.js";

const maps = useMaps();
let region;

beforeAll(async () => {
  region = await maps.tile("region", REGION, { title: "The region", attribution: "Survey Office", basemap: false });
});

test("every control works by keyboard, and axe finds nothing in either theme", async () => {
  const { page } = await maps.open(`${region} view="4/0/0"`, {
    before: (page) =>
      page.addInitScript(() =>
        addEventListener("DOMContentLoaded", () =>
          document.head.insertAdjacentHTML("beforeend", '<meta name="tilestage-authoring">'),
        ),
      ),
  });
  const focused = () =>
    page.evaluate(() => {
      const element = document.querySelector("tilestage-map").shadowRoot.activeElement;
      return element?.ariaLabel ?? element?.labels?.[0]?.firstChild.textContent + element?.labels?.[0]?.textContent;
    });
  const tabTo = async (name) => {
    for (let presses = 0; !String(await focused()).startsWith(name); presses++) {
      expect(presses, `Tab reaches ${name}`).toBeLessThan(40);
      await page.keyboard.press("Tab");
    }
  };
  const use = async (name, ...keys) => {
    await tabTo(name);
    for (const key of keys) await page.keyboard.press(key);
  };
  await use("Colour and filter Districts", "Enter");
  await use("Lowest Rate", "ArrowRight");
  expect(await drawnNames(page, "districts")).not.toContain("District 1");
  await use("Colour and filter Towns", "Space");
  await use("Roads", "Space");
  expect(await drawnNames(page, "roads")).toEqual([]);
  await use("Zoom in", "Enter");
  await use("Tile edges", "Space");
  await use("Map of The region", "Enter");
  expect(await page.getByRole("dialog").getByRole("heading").textContent()).toBe("District 6");
  expect(await onMap(page, (map) => [map.getZoom(), map.showTileBoundaries])).toEqual([5, true]);

  await page.getByRole("combobox", { name: "Search by name" }).fill("district");
  await page.getByRole("listbox").waitFor();
  await page.keyboard.press("ArrowDown");
  expect(await page.getByRole("listbox").getByRole("option").nth(1).getAttribute("aria-selected")).toBe("true");
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`.frame[data-theme=${colorScheme}]`).waitFor();
    await expectAccessible(page);
  }
});

test("on a phone the data is clear of the folded panel, which opens to the same controls", async () => {
  const { page } = await maps.open(region, { viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true });
  const sheet = await page.locator(".panel").boundingBox();
  expect(sheet).toMatchObject({ x: 0, width: 360 });
  expect((await pixelOf(page, [-6, -6]))[1]).toBeLessThan(sheet.y);
  expect(await page.locator(".bar").isVisible()).toBe(true);
  await page.touchscreen.tap(...(await pixelOf(page, [-5, 0])));
  const popup = page.getByRole("dialog");
  await expectSoon(async () => (await popup.boundingBox()).x).toBeGreaterThanOrEqual(0);
  await page.getByRole("button", { name: "Layers and details" }).tap();
  await page.getByRole("checkbox", { name: "Towns" }).tap();
  expect(await drawnNames(page, "towns")).toEqual([]);
  await expectAccessible(page);
});
