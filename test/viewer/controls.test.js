import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { feature, writeFiles } from "../support/scratch.js";
import {
  backgrounds,
  box,
  clickAt,
  colorAt,
  drawnNames,
  expectAccessible,
  expectSoon,
  onMap,
  pixelOf,
  REGION,
  settled,
  sharpen,
  useMaps,
} from "./maps.js";

const maps = useMaps();
const numbered = (...numbers) => numbers.map((number) => `District ${number}`);
const button = (page, name) => page.getByRole("button", { name, exact: true });
let region;

beforeAll(async () => {
  region = await maps.tile("region", REGION, { title: "The region", attribution: "Survey Office", basemap: false });
});

test("the map is coloured as its legend says, and a visitor can recolour, filter and hide a layer", async () => {
  const { page, faults } = await maps.open(`${region} hash`);
  const card = page.getByRole("region", { name: "Districts" });
  expect(await card.locator(".key > p").textContent()).toBe("Rate");
  const colors = await backgrounds(card.locator(".bar i"));
  expect(await colorAt(page, [-3, -5])).toBe(colors[0]);
  expect(await colorAt(page, [5, 3])).toBe(colors.at(-1));
  expect([await colorAt(page, [8, 3])]).toEqual(
    await backgrounds(card.locator("li", { hasText: "No data" }).locator("i")),
  );

  await button(page, "Colour and filter Districts").click();
  await card.getByLabel("From").fill("10");
  await card.getByLabel("From").press("Enter");
  expect(await drawnNames(page, "districts")).toEqual(numbered(6, 7, 8, 9, 10, 11));
  await card.getByRole("slider", { name: "Highest Rate" }).press("ArrowLeft");
  expect(await drawnNames(page, "districts")).toEqual(numbered(6, 7, 8, 9, 10));

  await card.getByLabel("Filter by").selectOption("zone");
  await card.getByRole("checkbox", { name: /^c/ }).uncheck();
  expect(await drawnNames(page, "districts")).toEqual(numbered(7, 8, 10));
  await card.getByLabel("Colour by").selectOption("zone");
  expect(await card.locator(".legend li").allTextContents()).toEqual(["a", "b", "c"]);
  expect(await colorAt(page, [8, 0])).toBe((await backgrounds(card.locator(".legend li i")))[1]);
  await page.getByRole("checkbox", { name: "Towns" }).uncheck();
  expect(await drawnNames(page, "towns")).toEqual([]);

  await clickAt(page, [8, 0]);
  await expectSoon(() => page.url()).toContain("select=");
  const view = await onMap(page, (map) => [map.getZoom(), map.getCenter().lng]);
  await page.reload();
  expect(await page.getByRole("dialog").getByRole("heading").textContent()).toBe("District 8");
  expect(await drawnNames(page, "districts")).toEqual(numbered(7, 8, 10));
  expect(await drawnNames(page, "towns")).toEqual([]);
  expect(await card.locator(".key > p").textContent()).toBe("Zone");
  expect(await onMap(page, (map) => [map.getZoom(), map.getCenter().lng])).toEqual(
    view.map((each) => expect.closeTo(each, 1)),
  );

  await page.getByRole("button", { name: /Remove the filter Zone: all but c/ }).click();
  expect(await drawnNames(page, "districts")).toEqual(numbered(6, 7, 8, 9, 10));
  await page.evaluate(() => (location.hash = "only=districts:zone:a"));
  await expectSoon(() => drawnNames(page, "districts")).toEqual(numbered(1, 4, 7, 10));
  expect(faults).toEqual([]);
});

test("hover lights a whole feature across tile edges, and a click lists everything there", async () => {
  const { page, faults } = await maps.show(region);
  await sharpen(page);
  const edges = [
    [-2, 1],
    [-2, -1],
    [2, 1],
    [2, -1],
  ];
  const isDark = async (point) => Number(/\d+, (\d+)/.exec(await colorAt(page, point))[1]) < 90;
  expect(await isDark(edges[0])).toBe(false);
  await page.mouse.move(...(await pixelOf(page, [1, 1])));
  await expectSoon(() => page.locator(".tooltip:visible").allTextContents()).toEqual(["District 6Rate: 11.5"]);
  for (const edge of edges) expect(await isDark(edge), `at ${edge}`).toBe(true);
  expect(await isDark([0, 1])).toBe(false);

  await clickAt(page, [4, 4]);
  const popup = page.getByRole("dialog");
  await popup.waitFor();
  expect(await popup.getByRole("heading").allTextContents()).toEqual(["Zürich", "North road", "District 11"]);
  expect(await popup.locator("dl div").allTextContents()).toEqual([
    "People400,000",
    "Webexample.org/zurich",
    "Rate21.5",
    "ID11",
    "Zoneb",
  ]);
  const [, click] = await page.evaluate(() => events);
  expect(click.features.map(({ layer }) => layer)).toEqual(["towns", "roads", "districts"]);
  expect(click.point).toEqual([expect.closeTo(4, 1), expect.closeTo(4, 1)]);

  await page.keyboard.press("Escape");
  await popup.waitFor({ state: "detached" });
  await page.evaluate(() => addEventListener("tilestage-click", (event) => event.preventDefault(), { once: true }));
  await clickAt(page, [0, 0]);
  await settled(page);
  expect(await popup.count()).toBe(0);
  expect(faults).toEqual([]);
});

test("points are sized by area with the largest underneath, as their legend and popup say", async () => {
  const town = (name, x, population, kind) =>
    feature("Point", [x, 0], { name, population, kind, founded: 1850, rent_eur: 900, seen: 1_700_000_000_000 + x });
  const towns = [town("Small", 0, 10_000, "a"), town("Large", 0, 160_000, "b"), town("Middle", 4, 40_000, "b")];
  const layers = { towns: { colors: { a: "red", b: "blue" }, colorBy: "kind", formats: { seen: "date" } } };
  const { page, faults } = await maps.show(await maps.tile("sized", { towns }, { basemap: false, layers }));
  const reach = (point) =>
    onMap(
      page,
      (map, point) => {
        const { x, y } = map.project(point);
        const isHit = (step) => map.queryRenderedFeatures([x, y + step]).length > 0;
        return Array.from({ length: 60 }, (_, step) => step / 2).findLast(isHit);
      },
      point,
    );
  await sharpen(page);
  expect(await colorAt(page, [0, 0])).toMatch(/^rgb\(2\d\d, \d\d?, \d\d?\)$/);
  // The rim adds most of a pixel.
  expect([await reach([0, 0]), await reach([4, 0])]).toEqual([24.5, 12.5]);
  const marks = page.getByRole("list", { name: "Population, by size" }).getByRole("listitem");
  expect(await marks.allTextContents()).toEqual(["10k", "30k", "100k"]);
  expect((await marks.first().locator("i").boundingBox()).width).toBeCloseTo(12, 1);

  await clickAt(page, [4, 0]);
  await page.getByRole("dialog").waitFor();
  expect((await page.getByRole("dialog").locator("dl div").allTextContents()).sort()).toEqual([
    "Founded1850",
    "Kindb",
    "Population40,000",
    "Rent eur€900",
    "Seen14 Nov 2023",
  ]);
  await page.keyboard.press("Escape");
  await button(page, "Colour and filter Towns").click();
  await page.getByLabel("Size by").selectOption("One size");
  await expectSoon(() => reach([0, 0])).toBeLessThan(10);
  expect(await marks.count()).toBe(0);
  expect(faults).toEqual([]);
});

test("events have a time window, which keys move, play runs, and the address keeps", async () => {
  const days = ["2024-03-01T23:59:59", "2024-03-02 00:00", "2024-04-10T12:00Z", undefined, "2024-04-12"];
  const events = days.map((when, at) =>
    feature("Point", [at, 0], { name: `E${at}`, when, epoch: Date.parse(when?.slice(0, 10)) / 1000 }),
  );
  const { page, faults } = await maps.open(`${await maps.tile("events", { events }, { basemap: false })} hash`);
  const time = page.getByRole("group", { name: "Events over time" });
  expect(await time.locator("p").textContent()).toBe("When: 1 Mar 2024 to 12 Apr 2024");
  expect(await drawnNames(page, "events")).toHaveLength(5);
  await expectAccessible(page);

  await time.getByRole("slider", { name: "Earliest When" }).press("ArrowRight");
  expect(await drawnNames(page, "events")).toEqual(["E1", "E2", "E4"]);
  await time.getByRole("slider", { name: "Latest When" }).press("ArrowLeft");
  expect(await drawnNames(page, "events")).toEqual(["E1", "E2"]);
  await expectSoon(() => page.url()).toContain("time=events:when:2024-03-02:2024-04-12");

  await page.evaluate(() => (location.hash = "time=events:when:2024-04-10:2024-04-11"));
  await expectSoon(() => drawnNames(page, "events")).toEqual(["E2"]);
  await time.getByRole("button", { name: "Play" }).press("Enter");
  await expectSoon(() => time.locator("p").textContent()).toBe("When: 12 Apr 2024");
  expect(await drawnNames(page, "events")).toEqual(["E4"]);
  await time.getByRole("button", { name: "Play" }).waitFor();

  await page.evaluate(() => (location.hash = "time=events:epoch:2024-03-02:2024-04-12&time=events:when:x:y"));
  await expectSoon(() => drawnNames(page, "events")).toEqual(["E1", "E2"]);
  expect(faults).toEqual([]);
});

test("a summary with no look, as release 0.1 wrote it, gets one", async () => {
  const summary = JSON.parse(readFileSync(join(maps.folder, "region.json")));
  for (const layer of summary.layers) delete layer.look;
  writeFiles(maps.folder, { "lookless.json": summary });
  const { page } = await maps.show(`archive="region.pmtiles" summary="lookless.json"`);
  expect(await page.locator(".key > p").allTextContents()).toEqual(["Rate"]);
});

test("features that share an id are lit one at a time", async () => {
  const twins = [box(0, 0, 4, 4, { name: "West" }), box(6, 0, 10, 4, { name: "East" })].map((each) => ({
    ...each,
    id: 7,
  }));
  const { page } = await maps.show(await maps.tile("twins", { twins }, { basemap: false }));
  await sharpen(page);
  const before = await colorAt(page, [10, 2]);
  const unlit = await colorAt(page, [0, 2]);
  await page.mouse.move(...(await pixelOf(page, [2, 2])));
  await expectSoon(() => colorAt(page, [0, 2])).not.toBe(unlit);
  expect(await colorAt(page, [10, 2])).toBe(before);
});

test("search ignores case and accents, reads its index only when asked, and selects the feature", async () => {
  maps.host.requests.length = 0;
  const { page, faults } = await maps.show(`${region} view="6/40/100"`);
  const reads = () => maps.host.requests.filter(({ path }) => path === "region.search");
  expect(reads()).toEqual([]);
  const search = page.getByRole("combobox", { name: "Search by name" });
  await search.fill("atlantis");
  await page.getByText("Nothing has that name.").waitFor();
  await search.fill("SAO tome");
  await page.getByRole("option", { name: /São Tomé/ }).click();
  expect(await page.getByRole("dialog").getByRole("heading").first().textContent()).toBe("São Tomé");
  expect(await drawnNames(page, "towns")).toEqual(["São Tomé"]);
  expect(reads()[0].range).toMatch(/^bytes=/);

  await search.fill("zurich");
  await search.press("Enter");
  await page.getByRole("heading", { name: "Zürich" }).waitFor();
  expect(faults).toEqual([]);
});

test("3D, the globe, tile edges and the picture keep what the page added to the map", async () => {
  const { page, faults } = await maps.show(`${region} hash`);
  await onMap(page, (map) => {
    map.addSource("mine", { type: "geojson", data: { type: "Point", coordinates: [0, 0] } });
    map.addLayer({ id: "mine", type: "circle", source: "mine" });
  });
  expect(await page.locator(".maplibregl-ctrl-scale").textContent()).toMatch(/^\d+\skm$/);
  await sharpen(page);
  const [legendColor] = await backgrounds(page.locator(".bar i"));
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save as a picture").click()]);
  expect(download.suggestedFilename()).toBe("the-region.png");
  const rows = await page.evaluate(
    async ([bytes, color]) => {
      const image = await createImageBitmap(new Blob([Uint8Array.from(bytes)]));
      const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
      pen.drawImage(image, 0, 0);
      const row = (y) => new Uint32Array(pen.getImageData(0, y, image.width / 2, 1).data.buffer);
      const css = (pixel) => `rgb(${pixel & 255}, ${(pixel >> 8) & 255}, ${(pixel >> 16) & 255})`;
      return Array.from({ length: image.height }, (_, y) => [...new Set(row(y))].map(css))
        .map((colors) => (colors.includes(color) ? "c" : colors.length > 1 ? "t" : " "))
        .join("");
    },
    [[...readFileSync(await download.path())], legendColor],
  );
  // From the top: the title's text, the legend's colour, the same colour on the map, and the credit's text.
  expect(rows).toMatch(/^ +t+[ t]+c{9,11}[ t]+c{50,}[ t]+ t{7,}[ t]{0,25}$/);

  await button(page, "3D").click();
  await settled(page);
  const heights = await onMap(page, (map) =>
    Object.fromEntries(
      map
        .queryRenderedFeatures()
        .map(({ properties, layer }) => [properties.name, layer.paint?.["fill-extrusion-height"]]),
    ),
  );
  expect(heights["District 11"] / heights["District 1"]).toBeCloseTo(21.5 / 1.5);
  await button(page, "Globe").click();
  expect(await button(page, "Tile edges").count()).toBe(0);
  await expectSoon(() => page.url()).toContain("globe=1");
  await page.evaluate(() => (location.hash += "&edges=1"));
  await button(page, "Tile edges").waitFor();
  await settled(page);
  const look = (map) => [map.getPitch(), map.getProjection().type, map.showTileBoundaries, map.getLayersOrder().at(-1)];
  expect(await onMap(page, look)).toEqual([50, "globe", true, "mine"]);
  await expectSoon(() => page.url()).toMatch(/\/50&globe=1&extrude=1&edges=1$/);
  expect(faults).toEqual([]);
});

test("the owner's title, view, bookmarks, colours, names, popup and paint are followed", async () => {
  const attributes = await maps.tile("owned", REGION, {
    title: "Zones",
    description: "See [the notes](https://example.org/notes).",
    attribution: "Survey Office",
    basemap: false,
    view: { center: [-1, 0], zoom: 4.5 },
    bookmarks: [{ title: "Far north", center: [10, 60], zoom: 3 }],
    layers: {
      districts: {
        title: "Planning areas",
        colorBy: "zone",
        colors: { a: "red", b: "#00f" },
        labels: { zone: "Land use" },
        valueNames: { zone: { a: "Farms" } },
        units: { rate: "%" },
        popup: ["zone", "rate"],
      },
      towns: {
        color: "lime",
        labelBy: "name",
        paint: { "circle-radius": 15, "circle-opacity": 1, "circle-nonsense": 1 },
      },
      roads: { hidden: true, colorBy: "lanes" },
    },
  });
  const { notices } = JSON.parse(readFileSync(join(maps.folder, "owned.json")));
  expect(notices).toEqual([expect.stringContaining('`colorBy` names "lanes"')]);
  const { page } = await maps.show(attributes);
  expect(await page.getByRole("heading").textContent()).toBe("Zones");
  expect(await page.getByRole("link", { name: "the notes" }).getAttribute("href")).toBe("https://example.org/notes");
  expect(await page.locator(".credits").textContent()).toBe("Survey Office");
  expect(await onMap(page, (map) => map.getZoom())).toBe(4.5);
  expect(
    await page.getByRole("region", { name: "Planning areas" }).locator(".key :is(p, li)").allTextContents(),
  ).toEqual(["Land use", "Farms", "b", "Other"]);
  expect(await colorAt(page, [4, 0])).toBe("rgb(255, 0, 0)");
  expect(await colorAt(page, [4, 3.7])).toBe("rgb(0, 255, 0)");
  expect(await drawnNames(page, "roads")).toEqual([]);
  expect(await onMap(page, (map) => map.queryRenderedFeatures({ layers: ["tilestage/towns/label"] }).length)).toBe(2);
  await clickAt(page, [4, 0]);
  await expectSoon(() => page.getByRole("dialog").locator("dl div").allTextContents()).toEqual([
    "Land useFarms",
    "Rate13.5%",
  ]);
  await button(page, "Far north").click();
  await expectSoon(() => onMap(page, (map) => Math.round(map.getCenter().lat))).toBe(60);
});

test("clusters show their counts and open on a click", async () => {
  const points = Array.from({ length: 30 }, (_, index) =>
    feature("Point", [5 + (index % 6) * 0.05, 5 + Math.floor(index / 6) * 0.05], { index }),
  );
  const attributes = await maps.tile("clusters", { points }, { cluster: true, basemap: false });
  const { page, faults } = await maps.show(`${attributes} view="2/5/5"`);
  await settled(page);
  const counts = await onMap(page, (map) =>
    map.queryRenderedFeatures({ layers: ["tilestage/points/count"] }).map(({ properties }) => properties.point_count),
  );
  expect(counts).toEqual([30]);
  expect(await page.getByRole("search").count()).toBe(0);
  await clickAt(page, [5.1, 5.1]);
  await expectSoon(() => onMap(page, (map) => map.getZoom())).toBe(4);
  expect(faults).toEqual([]);
});

test("hostile values, names and addresses stay text", async () => {
  const markup = `<img src=x onerror="window.hacked=1">"'</script>&a=b:c`;
  const properties = JSON.parse(`{ "__proto__": "own", "constructor": "too" }`);
  Object.assign(properties, {
    name: markup,
    [markup]: markup,
    js: "javascript:window.hacked=1",
    data: "data:text/html,x",
    web: "http://example.org/a",
  });
  const attribution = `${markup}<a href="javascript:window.hacked=1">bad</a><script>window.hacked=1</script>`;
  const options = { title: markup, description: `${markup} [x](javascript:alert)`, attribution, basemap: false };
  const attributes = await maps.tile(
    "hostile",
    { [markup]: [box(0, 0, 4, 4, properties)], constructor: [box(5, 0, 6, 1, {})] },
    options,
  );
  const fragment = `#map=NaN/1e99/x&color=%E0%A4&hide=__proto__&range=constructor:toString:1&select=1e999:0&${markup}`;
  const { page, faults } = await maps.open(`${attributes} hash`, { fragment });

  await page.getByRole("button", { name: /^Colour and filter/ }).click();
  await page.getByLabel("Colour by").selectOption(markup);
  await page.getByRole("button", { name: "None" }).click();
  await page.locator(".values input").check();
  await page.mouse.move(...(await pixelOf(page, [2, 2])));
  await page.getByRole("combobox", { name: "Search by name" }).fill("img src");
  await page.getByRole("listbox").getByRole("option").click();
  await expectSoon(() => page.url()).toContain("select=");
  await page.reload();

  const popup = page.getByRole("dialog");
  expect(await popup.getByRole("heading").textContent()).toBe(markup);
  expect(await popup.locator("dd").allTextContents()).toEqual(expect.arrayContaining([markup, "too", properties.js]));
  expect(await page.locator(".chip.on").textContent()).toBe(`${markup}: ${markup}`);
  expect(await page.locator("a").evaluateAll((links) => links.map(({ href }) => href))).toEqual([
    "http://example.org/a",
  ]);
  expect(await page.locator("tilestage-map :is(img, script)").count()).toBe(0);
  expect(await page.evaluate(() => window.hacked)).toBeUndefined();
  expect(maps.host.requests.filter(({ path }) => path === "x")).toEqual([]);
  expect(faults).toEqual([]);
});
