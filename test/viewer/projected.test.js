import { expect, test } from "vitest";
import { feature } from "../support/scratch.js";
import { box, colorAt, expectSoon, onMap, pixelOf, settled, useMaps } from "./maps.js";

const maps = useMaps();
const toMap = (page, place) => page.evaluate((place) => document.querySelector("tilestage-map").toMap(place), place);
const middle = (page) =>
  page.evaluate(() => {
    const element = document.querySelector("tilestage-map");
    return element.fromMap(element.map.getCenter().toArray());
  });
const near = (place) => place.map((degrees) => expect.closeTo(degrees, 1));
const kindsDrawn = (page) =>
  onMap(page, (map) => [...new Set(map.queryRenderedFeatures().map(({ properties }) => properties.kind))]);

test("on a polar map, the view, clicks, the address, search, bookmarks and the scale are in degrees", async () => {
  const stations = [feature("Point", [30, 89], { name: "Floe" }), feature("Point", [-62.3, 82.5], { name: "Alert" })];
  const bookmarks = [{ title: "Svalbard", bounds: [10, 77, 20, 80] }];
  const attributes = await maps.tile("polar", { stations }, { projection: "arctic", bookmarks });
  const { page, faults } = await maps.open(`${attributes} view="3/85/20" hash`);
  expect(await middle(page)).toEqual(near([20, 85]));
  await settled(page);
  expect(await kindsDrawn(page)).toEqual(expect.arrayContaining(["sea", "land", "graticule"]));
  expect(await page.getByRole("button", { name: "Globe" }).count()).toBe(0);

  // A degree of latitude is 111.7 km there.
  const [south, north] = await Promise.all(
    [84.5, 85.5].map(async (latitude) => pixelOf(page, await toMap(page, [20, latitude]))),
  );
  const bar = page.locator(".maplibregl-ctrl-scale");
  const kilometres = parseInt(await bar.textContent()) / (await bar.boundingBox()).width;
  expect((kilometres * Math.hypot(north[0] - south[0], north[1] - south[1])) / 111.7).toBeCloseTo(1, 1);

  await page.getByRole("combobox", { name: "Search by name" }).fill("alert");
  await page.getByRole("option").click();
  expect(await page.getByRole("dialog").getByRole("heading").textContent()).toBe("Alert");
  await expectSoon(() => page.url()).toMatch(/map=6\/82\.\d+\/-[67]\d\.\d+&select=-62.3:82.5/);
  await page.mouse.click(...(await pixelOf(page, await toMap(page, [-62.3, 82.5]))));
  expect((await page.evaluate(() => events.at(-1))).point).toEqual(near([-62.3, 82.5]));

  await page.getByRole("button", { name: "Svalbard" }).click();
  await settled(page);
  const [x, y] = await pixelOf(page, await toMap(page, [15, 78.5]));
  expect([x > 500 && x < 700, y > 250 && y < 400]).toEqual([true, true]);
  expect(faults).toEqual([]);
});

test("a bare archive brings its projection, a phone sees the whole world, and a Mercator basemap is refused", async () => {
  const world = [box(-179, -50, -120, 70, { name: "West" }), box(120, -50, 179, 70, { name: "East" })];
  await maps.tile("world", { world }, { projection: "equal-earth", maxZoom: 2 });
  await maps.tile("flat", { world }, { maxZoom: 2 });
  const phone = { viewport: { width: 360, height: 640 } };
  for (const attributes of ['archive="world.pmtiles" basemap="openfreemap"', 'archive="flat.pmtiles"']) {
    const { page, faults } = await maps.open(attributes, phone);
    const [west, east] = await Promise.all(
      [-179, 179].map(async (x) => (await pixelOf(page, await toMap(page, [x, 0])))[0]),
    );
    expect([west > 0, west < 40, east > 320, east < 360]).toEqual([true, true, true, true]);
    expect(await page.getByText(/cannot lie under a map in .*Equal Earth/).count()).toBe(
      +attributes.includes("basemap"),
    );
    expect(faults).toEqual([]);
  }
});

test("an area has one label, on its largest part, and the larger of two rivals wins", async () => {
  const rings = [box(-5, -5, 5, 5), box(12, 0, 14, 2), box(-14, 0, -12, 2)].map(({ geometry }) => geometry.coordinates);
  const lands = [
    box(-0.3, -0.3, 0.3, 0.3, { name: "Speck" }),
    feature("MultiPolygon", rings, { name: "Islands" }),
    box(10, -8, 14, -4, { name: "Other" }),
  ];
  const attributes = await maps.tile("labels", { lands }, { layers: { lands: { labelBy: "name" } }, basemap: false });
  const { page } = await maps.open(`${attributes} view="3.5/0/0" hash`);
  const labels = () =>
    onMap(page, (map) =>
      map
        .queryRenderedFeatures()
        .flatMap(({ layer, properties, geometry }) =>
          layer.type === "symbol"
            ? [[properties.text, ...geometry.coordinates.map((each) => Math.round(each) + 0)]]
            : [],
        )
        .sort((a, b) => a[1] - b[1]),
    );
  await expectSoon(labels).toEqual([
    ["Islands", 0, 0],
    ["Other", 12, -6],
  ]);
  await page.evaluate(() => (location.hash = "map=3.5/0/0&except=lands:name:Islands"));
  await expectSoon(labels).toEqual([
    ["Speck", 0, 0],
    ["Other", 12, -6],
  ]);
});

test.each([
  ["rank", "High"],
  [{ attribute: "rank", lowestFirst: true }, "Low"],
])("of rival labels, that of the greatest priority is placed (%o)", async (priority, name) => {
  // A point's label has four places to try, so it needs more rivals than that.
  const others = Array.from({ length: 8 }, (_, at) => ({ name: `Rival ${at}`, ...(at % 2 && { rank: 0 }) }));
  const rivals = [...others, { name: "Low", rank: -2 }, { name: "High", rank: 3 }, ...others];
  const lands = rivals.map((properties, at) => box(at / 10 - 6, -2, 6 - at / 10, 2, properties));
  const towns = rivals.map((properties) => feature("Point", [0, 8], properties));
  const layer = { labelBy: "name", sizeBy: false, priority };
  const options = { layers: { lands: layer, towns: layer }, basemap: false };
  const { page, faults } = await maps.open(`${await maps.tile(name, { lands, towns }, options)} view="3/0/0"`);
  const labels = () =>
    onMap(page, (map) =>
      map
        .queryRenderedFeatures()
        .flatMap(({ layer, properties }) => (layer.type === "symbol" ? (properties.text ?? properties.name) : [])),
    );
  await expectSoon(async () => (await labels()).filter((text) => text === name)).toHaveLength(2);
  expect(await labels()).not.toContain(name === "High" ? "Low" : "High");
  expect(faults).toEqual([]);
});

test("the globe does not stretch data over the pole, nor states' borders cross a map of countries", async () => {
  const lands = [box(-170, 70, -10, 88, { rate: 1.5 }), box(-130, 25, -70, 50, { rate: 9.5 })];
  const { page } = await maps.open(
    await maps.tile("cap", { lands }, { maxZoom: 2, view: { globe: true, center: [-90, 80], zoom: 0 } }),
  );
  const [data, pole, sea] = [
    await colorAt(page, [-90, 83]),
    await colorAt(page, [-90, 88]),
    await colorAt(page, [170, 80]),
  ];
  expect([pole, pole === data]).toEqual([sea, false]);
  expect(await onMap(page, (map) => map.getLayersOrder().filter((id) => id.endsWith("-over")))).toEqual([]);
});
