import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { VectorTile } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";
import { PMTiles } from "pmtiles";
import { expect, onTestFinished, test } from "vitest";
import { drawnFeatures, openPage } from "../../support/browser.js";
import { collection, COMMAND, feature, runCommand, scratchFolder, writeFiles } from "../../support/scratch.js";
import { point, succeed, tileFolder, vectorTile } from "../../support/tilesets.js";

const TILE = vectorTile({ towns: [point(2000, 1500, { name: "Ash" })] });
const FOLDER = tileFolder("towns", { "0/0/0": TILE, "1/0/0": TILE });

/** Starts the command, and gives its address and a way to send it a path exactly as written. */
async function serve(cwd, ...words) {
  const child = spawn(process.execPath, [COMMAND, "serve", "--port", "0", ...words], { cwd });
  const closed = once(child, "close");
  onTestFinished(() => child.kill() && closed);
  const failed = buffer(child.stderr).then((text) => [`The server ended: ${text}`]);
  const url = new URL(String((await Promise.race([once(child.stdout, "data"), failed]))[0]));
  async function get(path, headers = {}, method = "GET") {
    const [response] = await once(request(url, { path, headers, method }).end(), "response");
    return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
  }
  return { url, get };
}

let archive;

/** The archive is made once, for all tests. */
async function withArchive() {
  if (!archive) {
    const cwd = scratchFolder(FOLDER);
    await succeed(cwd, "join towns -o towns.pmtiles");
    archive = readFileSync(join(cwd, "towns.pmtiles"));
  }
  return scratchFolder({ ...FOLDER, "towns.pmtiles": archive, "secret.json": "secret" });
}

test("serves TileJSON and tiles on loopback, with CORS and ETags", async () => {
  const { url, get } = await serve(await withArchive(), "towns.pmtiles");
  expect(url.hostname).toBe("127.0.0.1");
  const tileJson = await get("/towns.json");
  expect(JSON.parse(tileJson.body)).toMatchObject({
    tilejson: "3.0.0",
    tiles: [`${url}towns/{z}/{x}/{y}.pbf`],
    maxzoom: 1,
    vector_layers: [{ id: "towns" }],
  });
  expect((await get("/tiles.json")).body).toEqual(tileJson.body);

  const zipped = await get("/towns/1/0/0.pbf?v=1", { "accept-encoding": "gzip, br" });
  expect(zipped.headers).toMatchObject({
    "content-encoding": "gzip",
    "access-control-allow-origin": "*",
    vary: "Accept-Encoding",
  });
  expect(gunzipSync(zipped.body)).toEqual(TILE);
  const plain = await get("/1/0/0.mvt", { "accept-encoding": "gzip;q=0" });
  expect(plain.body).toEqual(TILE);
  expect(plain.headers.etag).not.toBe(zipped.headers.etag);
  expect((await get("/1/0/0.mvt", { "if-none-match": plain.headers.etag })).status).toBe(304);

  const statuses = { "/towns/1/1/1.pbf": 204, "/towns/2/0/0.pbf": 404, "/towns/1/2/0.pbf": 404, "/%E0%A4": 400 };
  for (const [path, status] of Object.entries(statuses)) expect((await get(path)).status, path).toBe(status);
  expect((await get("/towns.json", {}, "POST")).status).toBe(405);
  expect((await get("/towns.pmtiles", {}, "OPTIONS")).headers["access-control-allow-headers"]).toContain("Range");
});

test("serves the archive by ranges, and follows a rebuild", async () => {
  const cwd = await withArchive();
  const { url, get } = await serve(cwd, "towns.pmtiles");
  const file = readFileSync(join(cwd, "towns.pmtiles"));
  expect(Buffer.from((await new PMTiles(`${url}towns.pmtiles`).getZxy(1, 0, 0)).data)).toEqual(TILE);
  const ranges = [
    ["bytes=2-6", 206, file.subarray(2, 7)],
    ["bytes=-5", 206, file.subarray(-5)],
    ["bytes=100-999999", 206, file.subarray(100)],
    [`bytes=${file.length}-`, 416, Buffer.alloc(0)],
    ["bytes=0-1,5-6", 200, file],
  ];
  for (const [range, status, body] of ranges)
    expect(await get("/towns.pmtiles", { range }), range).toMatchObject({ status, body });
  const { headers } = await get("/towns.pmtiles", { range: "bytes=2-6" }, "HEAD");
  expect(headers).toMatchObject({ "content-range": `bytes 2-6/${file.length}`, "content-length": "5" });

  await succeed(cwd, "join towns -z0 -o towns.pmtiles");
  expect(JSON.parse((await get("/towns.json")).body).maxzoom).toBe(0);
  expect((await get("/towns.pmtiles", { range: "bytes=2-6", "if-range": headers.etag })).status).toBe(200);
  expect((await get("/towns.pmtiles", { "if-match": headers.etag })).status).toBe(412);
});

test("serves nothing but what it was given, and only under its own host names", async () => {
  const cwd = await withArchive();
  writeFiles(cwd, { "towns/notes.txt": "secret", "elsewhere/0.pbf": "secret" });
  mkdirSync(join(cwd, "towns/2"));
  symlinkSync(join(cwd, "elsewhere"), join(cwd, "towns/2/0"), "junction");
  const { url, get } = await serve(cwd, "towns", "--allow-host", "maps.test", "--cors", "http://localhost:3000");
  const paths = [
    "/secret.json",
    "/towns/notes.txt",
    "/towns/../secret.json",
    "/towns/%2e%2e%2fsecret.json",
    "/.viewer/../cli.js",
    "/.viewer/..%2fcli.js",
    "/towns.pmtiles",
  ];
  for (const path of paths) expect((await get(path)).status, path).toBe(404);
  expect((await get("/towns/2/0/0.pbf")).status).toBe(204);
  const hosts = { "other.test": 403, "localhost.other.test": 403, "maps.test:80": 200, localhost: 200, "[::1]:1": 200 };
  for (const [host, status] of Object.entries(hosts))
    expect((await get("/towns.json", { host })).status, host).toBe(status);
  expect((await get("/towns.json")).headers["access-control-allow-origin"]).toBe("http://localhost:3000");
  expect((await runCommand(["serve", "towns", "-p", url.port], { cwd })).stderr).toMatch(/^tilestage: Port .* in use/);
});

test("cuts sources on demand, in any CRS, and reads them again when they change", async () => {
  const crs = { type: "name", properties: { name: "EPSG:3857" } };
  const town = (properties) => ({ ...collection([{ ...feature("Point", [10_018_754, 0], properties), id: 7 }]), crs });
  const cwd = scratchFolder({ "a & b.json": town({ constructor: "x", huge: 1e300 }) });
  const { get } = await serve(cwd, "a & b.json");
  const read = async () =>
    new VectorTile(new PbfReader((await get("/a%20%26%20b/0/0/0.pbf")).body)).layers["a & b"].feature(0);
  const found = await read();
  expect([found.id, { ...found.properties }, found.loadGeometry()[0][0].x]).toEqual([
    7,
    { constructor: "x", huge: 1e300 },
    3072,
  ]);
  expect(String((await get("/")).body)).toContain("<title>a &#38; b</title>");
  writeFiles(cwd, { "a & b.json": "{ half" });
  expect((await get("/0/0/0.pbf")).status).toBe(500);
  writeFiles(cwd, { "a & b.json": town({ name: "mended" }) });
  expect((await read()).properties.name).toBe("mended");
});

test("the viewer draws a tileset and a source", async () => {
  const cwd = await withArchive();
  writeFiles(cwd, { "stops.csv": "name,lon,lat\nQuay,4.9,52.37\nPark,4.95,52.35\n" });
  const { url } = await serve(cwd, "towns.pmtiles", "stops.csv");
  const { page, faults } = await openPage({ viewport: { width: 480, height: 360 } });
  for (const [link, name] of [
    ["towns", "Ash"],
    ["stops", "Quay"],
  ]) {
    await page.goto(url.href);
    await page.getByRole("link", { name: link }).click();
    expect((await drawnFeatures(page)).map(({ properties }) => properties.name)).toContain(name);
  }
  expect(faults).toEqual([]);
});

test("a table of values is matched and tiled, with a summary for the viewer, and again when it changes", async () => {
  const cwd = scratchFolder({ "t.csv": "country,score\nFrance,1\nSpain,2" });
  const { get } = await serve(cwd, "t.csv", "-z1");
  const [, path] = /summary="(.*?)"/.exec((await get("/")).body);
  expect(JSON.parse((await get(path)).body).layers).toMatchObject([{ features: 2, look: { colorBy: "score" } }]);
  writeFiles(cwd, { "t.csv": "country,score\nPeru,7\nSpain,2" });
  const { t } = new VectorTile(new PbfReader((await get("/t/0/0/0.pbf")).body)).layers;
  const drawn = Array.from({ length: t.length }, (_, at) => ({ ...t.feature(at).properties }));
  expect(drawn).toContainEqual({ country: "Peru", score: 7 });
});
