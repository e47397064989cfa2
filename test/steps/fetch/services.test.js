import { tile } from "tilestage";
import { describe, expect, test } from "vitest";
import { collection, feature, scratchFolder } from "../../support/scratch.js";
import { tiled } from "../../support/tiling.js";
import { reply, serving } from "../../support/web.js";

const ROWS = Array.from({ length: 25 }, (_, at) => ({ n: at + 1, lon: 8 + at / 10, lat: 47.5 }));
/** Every mock sends at most this many, whatever it is asked for. */
const MOST = 10;
const pageOf = (first = 0, count = MOST, rows = ROWS) => rows.slice(+first, +first + Math.min(MOST, count));
const features = (rows) =>
  collection(rows.map(({ n, lon, lat }) => ({ ...feature("Point", [lon, lat], { n }), id: n })));

async function expectRows(url, options, rows = ROWS) {
  const map = await tiled(url, { maxZoom: 8, ...options });
  const found = (await map.features()).map((one) => [one.properties.n, ...one.toGeoJSON().geometry.coordinates]);
  expect(found.sort((a, b) => a[0] - b[0])).toEqual(
    rows.map(({ n, lon, lat }) => [n, expect.closeTo(lon, 2), expect.closeTo(lat, 2)]),
  );
  expect(JSON.stringify(map.summary)).not.toContain("does nothing");
  return map;
}

describe("OGC API Features", () => {
  let stamp = 0;
  const service = (spoil = (page) => page) =>
    serving(({ path, query: { offset = 0, limit, apikey } }, response) => {
      if (path !== "/collections/wells/items" || apikey !== "k") return reply(response, 401);
      const next = ["text/html", "application/geo+json"].map((type) => ({
        rel: "next",
        type,
        href: type === "text/html" ? "/page.html" : `items?offset=${+offset + MOST}&limit=${limit}`,
      }));
      const links = +offset + MOST < ROWS.length ? next : [];
      return spoil(
        { ...features(pageOf(offset, limit)), numberMatched: ROWS.length, timeStamp: stamp++, links },
        +offset,
        response,
      );
    });
  const address = ({ origin }) => `${origin}/collections/wells?f=html&apikey=k`;

  test("every page is fetched, and the same features are not tiled twice", async () => {
    const input = address(await service());
    expect((await expectRows(input)).summary.layers[0].name).toBe("wells");
    const options = { root: scratchFolder(), input, output: "out.pmtiles" };
    await tile(options);
    expect((await tile(options)).jobs.run).toBe(0);
  });

  test("a server that refuses a limit above its own is asked for none", async () => {
    const server = await serving(({ query }, response) =>
      query.limit ? reply(response, 400, {}, { description: "Argument 'limit' is not valid" }) : features(ROWS),
    );
    await expectRows(address(server));
  });

  test("a large integer stays exact", async () => {
    const server = await service((page) => JSON.stringify(page).replace('"n":1}', '"n":9007199254740993}'));
    const found = await (await tiled(address(server))).features();
    expect(found.map(({ properties }) => properties.n)).toContain("9007199254740993");
  });

  test.each([
    [(page, at, response) => (at === 10 ? reply(response, 404) : page), /page 2: The server answered 404/],
    [(page, at) => (at === 10 ? { ...page, links: [] } : page), /counts 25 features, but sent 20/],
    [(page, at) => (at === 10 ? { ...page, ...features(pageOf(9)) } : page), /page 2: .* a feature twice/],
    [(page, at) => (at === 20 ? JSON.stringify(page).slice(0, 99) : page), /page 3: .* not whole JSON/],
    [(page) => ({ ...page, features: [feature("Point", [1, 2])], links: [{ rel: "next", href: "items" }] }), /circle/],
  ])("pages that do not add up are refused: %#", async (spoil, message) => {
    await expect(tiled(address(await service(spoil)))).rejects.toThrow(message);
  });
});

describe("ArcGIS", () => {
  const ROOT = "/arcgis/rest/services/Water/FeatureServer";
  const fields = [
    ["n", "OID"],
    ["dug", "Date"],
  ].map(([name, type]) => ({ name, type: `esriFieldType${type}` }));
  const inMetres = ({ lon, lat }) => ({
    x: (6378137 * lon * Math.PI) / 180,
    y: 6378137 * Math.asinh(Math.tan((lat * Math.PI) / 180)),
  });
  const service = (supportsPagination) =>
    serving(({ path, query }) => {
      if (query.f !== "json") return "<html></html>";
      if (query.token !== "t") return { error: { code: 499, message: "Token Required", details: [] } };
      const layers = [
        { id: 0, name: "All", subLayerIds: [3] },
        { id: 3, name: "Wells" },
        { id: 4, name: "Dams" },
      ];
      if (path === ROOT) return { layers };
      const { name } = layers.find(({ id }) => path.startsWith(`${ROOT}/${id}`));
      const geometryType = "esriGeometryPoint";
      if (!path.endsWith("/query"))
        return { name, geometryType, fields, maxRecordCount: MOST, advancedQueryCapabilities: { supportsPagination } };
      const rows = { "1=1": ROWS, "n > 3": ROWS.slice(3), "n < 0": [] }[query.where];
      if (query.returnCountOnly) return { count: rows.length };
      if (query.returnIdsOnly) return { objectIdFieldName: "n", objectIds: rows.map(({ n }) => n).reverse() };
      if (query.resultOffset && !supportsPagination)
        return { error: { code: 400, message: "Pagination is not supported." } };
      const ordered = query.orderByFields === "n" || query.resultOffset !== "10" ? rows : rows.toReversed();
      const page = query.objectIds
        ? rows.filter(({ n }) => query.objectIds.split(",").includes(String(n)))
        : pageOf(query.resultOffset, query.resultRecordCount, ordered);
      const set = page.map((row) => ({ attributes: { n: row.n, dug: 86400000 }, geometry: inMetres(row) }));
      return {
        geometryType,
        spatialReference: { wkid: 102100, latestWkid: 3857 },
        fields,
        features: set,
        exceededTransferLimit: page.length === MOST,
      };
    });

  test.each([true, false])("a layer is fetched whole, where supportsPagination is %s", async (pages) => {
    const { origin } = await service(pages);
    const map = await expectRows(`${origin}${ROOT}/3?token=t`);
    expect((await map.features())[0]).toMatchObject({ layer: "Wells", properties: { dug: "1970-01-02T00:00:00Z" } });
    expect(JSON.stringify(map.summary)).not.toContain("incomplete");
    await expectRows(`${origin}${ROOT}/3/query?where=n+>+3&f=geojson&resultRecordCount=5&token=t`, {}, ROWS.slice(3));
  });

  test("a service gives its layers, or those that `tables` names", async () => {
    const url = `${(await service(true)).origin}${ROOT}?token=t`;
    expect((await tiled(url)).summary.layers.map(({ name }) => name)).toEqual(["Wells", "Dams"]);
    await expectRows(url, { tables: ["dams"] });
  });

  test("an error sent with status 200 is an error", async () => {
    await expect(tiled(`${(await service(true)).origin}${ROOT}/3`)).rejects.toThrow(/refused: 499 Token Required/);
  });
});

describe("WFS", () => {
  const refusal = (text) =>
    `<ows:ExceptionReport><ows:Exception><ows:ExceptionText>${text}</ows:ExceptionText></ows:Exception></ows:ExceptionReport>`;
  const point = ({ lon, lat }) => `${lat} ${lon}`;
  const crs = 'srsName="urn:ogc:def:crs:EPSG::4326"';
  const member = (row) =>
    `<wfs:member><w:wells gml:id="wells.${row.n}"><gml:boundedBy><gml:Envelope ${crs}>` +
    `<gml:lowerCorner>${point(row)}</gml:lowerCorner><gml:upperCorner>${point(row)}</gml:upperCorner></gml:Envelope></gml:boundedBy>` +
    `<w:at><gml:Point ${crs}><gml:pos>${point(row)}</gml:pos></gml:Point></w:at><w:n>${row.n}</w:n></w:wells></wfs:member>`;
  const gml = (rows) =>
    `<?xml version="1.0"?><wfs:FeatureCollection xmlns:w="urn:w" xmlns:wfs="http://www.opengis.net/wfs/2.0" ` +
    `xmlns:gml="http://www.opengis.net/gml/3.2" numberReturned="${rows.length}">${rows.map(member).join("")}</wfs:FeatureCollection>`;
  const service = ({ format = "GEOJSON", version = "2.0.0", hits = ROWS.length, states, pages = true, srs = true }) =>
    serving(({ query }) => {
      if (query.request === "GetCapabilities") {
        const types = ["wells", "dams"].map(
          (name) => `<wfs:FeatureType><wfs:Name>w:${name}</wfs:Name></wfs:FeatureType>`,
        );
        const limit = `<ows:Constraint name="CountDefault"><ows:DefaultValue>${MOST}</ows:DefaultValue></ows:Constraint>`;
        const body = `<ows:Value>${format}</ows:Value>${states ? limit : ""}${types.join("")}`;
        return `<wfs:WFS_Capabilities version="${version}">${body}</wfs:WFS_Capabilities>`;
      }
      const [type, count] = version < "2" ? [query.typeName, query.maxFeatures] : [query.typeNames, query.count];
      if (type !== "w:wells") return refusal("No such store");
      if (query.srsName && !srs) return refusal("Invalid SRS");
      if (query.resultType === "hits") return `<wfs:FeatureCollection numberMatched="${hits}" numberReturned="0"/>`;
      const rows = pageOf(pages ? query.startIndex : 0, count);
      return query.outputFormat === format ? features(rows) : gml(rows);
    });
  const wells = async (quirks) => `${(await service(quirks)).origin}/ows?service=WFS&typeNames=wells`;

  test("a type is fetched whole, in the format that the server offers", async () => {
    const { origin } = await service({});
    await expectRows(`${origin}/ows?SERVICE=WFS&REQUEST=GetFeature&TYPENAME=w:wells&maxFeatures=5`);
    await expectRows(`${origin}/ows?service=wfs`, { tables: ["wells"] });
    await expect(tiled(`${origin}/ows?service=wfs`)).rejects.toThrow(/refused: No such store/);
  });

  test.each([
    ["caps its count at its page size, as MapServer does", { hits: MOST, states: true }],
    ["gives no count", { hits: "unknown" }],
    ["speaks version 1.1, as QGIS Server does", { version: "1.1.0" }],
    ["refuses to reproject", { srs: false }],
    ["has only GML", { format: "text/xml" }],
  ])("all comes from a server that %s", { timeout: 60_000 }, async (_, quirks) => {
    const { summary } = await expectRows(await wells(quirks));
    expect(summary.layers[0].attributes.map(({ name }) => name).filter((name) => name !== "gml_id")).toEqual(["n"]);
  });

  test.each([{}, { hits: MOST, states: true }])(
    "a server that gives only its first page is refused",
    async (quirks) => {
      await expect(tiled(await wells({ ...quirks, pages: false }))).rejects.toThrow(/sent 10 features, and gives no/);
    },
  );
});

describe("Socrata", () => {
  const service = () =>
    serving(({ path, query }, response) => {
      if (query.$select === "count(*) AS count") return [{ count: String(ROWS.length) }];
      if (query.$order !== ":id") return reply(response, 400, {}, { error: true, message: "Unordered" });
      const rows = pageOf(query.$offset, query.$limit).map((row) => ({ ...row, n: String(row.n) }));
      if (path === "/resource/ab12-cd34.json")
        return rows.map(({ n, lon, lat }) => ({
          n,
          the_geom: { type: "Point", coordinates: [lon, lat] },
          ":@region": "7",
        }));
      return reply(
        response,
        200,
        { "x-soda2-fields": '["n"]', "x-soda2-types": '["number"]' },
        collection(rows.map(({ n, lon, lat }) => feature("Point", [lon, lat], { n }))),
      );
    });

  test.each(["/resource/ab12-cd34.geojson", "/resource/ab12-cd34.csv", "/Water/Wells/ab12-cd34/about_data"])(
    "%s is fetched whole, with numbers as numbers",
    async (path) => {
      const map = await expectRows((await service()).origin + path);
      expect(map.summary.layers[0].attributes.map(({ name }) => name)).toEqual(["n"]);
    },
  );

  test("the address's own limit holds", async () => {
    await expectRows(`${(await service()).origin}/resource/ab12-cd34.json?$limit=12&$offset=2`, {}, ROWS.slice(2, 14));
  });
});
