import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { toBatches } from "../../../src/steps/archive/batches.js";
import { openTileset } from "../../../src/steps/archive/open.js";
import { tileAt } from "../../../src/core/grid/tile-id.js";
import { writeTileset } from "../../../src/steps/archive/write.js";
import { decodeTile } from "../../../src/pipeline/inspect/decode.js";
import { scratchFolder, seeded } from "../../support/scratch.js";
import { point, polygon, square, vectorTile, writePlainMbtiles } from "../../support/tilesets.js";

const TILE = vectorTile({ things: [point(10, 20, { name: "a", size: -1.5 }), polygon([square(5, 5, 90)], { n: 2 })] });
const TILE_COMPRESSION_BYTE = 98;
const TILE_TYPE_BYTE = 99;

/** Opens a tileset and decodes all of it: the tileset, and its features by tile. */
async function readAll(path) {
  const tileset = await openTileset(path);
  try {
    const features = {};
    for (let z = tileset.minZoom; z <= tileset.maxZoom; z++) {
      for (const { tileId, bytes } of tileset.tilesAt(z)) {
        const tile = tileAt(tileId);
        features[tile.join("/")] = decodeTile(tileset, { tile, bytes }, {}).length;
      }
    }
    return { tileset, features };
  } finally {
    tileset.close();
  }
}

async function pmtilesOf(bytes, patches = {}) {
  const path = join(scratchFolder(), "a.pmtiles");
  const info = { minZoom: 0, maxZoom: 1, bounds: [0, 0, 1, 1], center: [0, 0, 0], compression: "none", metadata: {} };
  await writeTileset({ path, format: "pmtiles" }, toBatches([{ tileId: 0, runLength: 2, bytes }]), info);
  writeFileSync(path, Object.assign(readFileSync(path), patches));
  return path;
}

test.each([
  ["none", 1, TILE],
  ["gzip", 2, gzipSync(TILE)],
  ["brotli", 3, brotliCompressSync(TILE)],
  ["gzip that is stated as none", 1, gzipSync(TILE)],
  ["deflate that is stated as unknown", 0, deflateSync(TILE)],
])("PMTiles with %s", async (_, code, bytes) => {
  const { features } = await readAll(await pmtilesOf(bytes, { [TILE_COMPRESSION_BYTE]: code }));
  expect(features).toEqual({ "0/0/0": 2, "1/0/0": 2 });
});

test("MBTiles with no index, and metadata that is wrong or unreadable", async () => {
  const path = join(scratchFolder(), "a.db");
  const tiles = { "3/7/1": gzipSync(TILE), "3/0/0": TILE, "2/1/1": TILE, "2/4/0": TILE };
  writePlainMbtiles(path, tiles, {
    minzoom: 0,
    maxzoom: "14",
    bounds: "[1, 2, 3, 4]",
    center: "",
    json: "{oops",
    name: 7,
  });
  const { tileset, features } = await readAll(path);
  expect(Object.keys(features)).toEqual(["2/1/1", "3/0/0", "3/7/1"]);
  expect(tileset).toMatchObject({ minZoom: 2, maxZoom: 3, bounds: [1, 2, 3, 4], center: undefined, strayTiles: 1 });
});

test("a folder with TileJSON for metadata, rows from the south, and mixed extensions", async () => {
  const metadata = { scheme: "tms", bounds: [170, 0, -170, 10], vector_layers: [{ id: "things" }] };
  const folder = scratchFolder({
    "metadata.json": metadata,
    "2/1/0.mvt": TILE,
    "2/1/1.pbf": TILE,
    "2/1/.DS_Store": "",
  });
  const { tileset, features } = await readAll(folder);
  expect(features).toEqual({ "2/1/3": 2, "2/1/2": 2 });
  expect(tileset.bounds).toEqual([-180, 0, 180, 10]);
});

test("what is no vector tileset is refused with the reason", async () => {
  const folder = scratchFolder({ "page.pmtiles": "<html>", "old.pmtiles": "PM\x02".padEnd(200), "empty/readme": "" });
  writePlainMbtiles(join(folder, "photos.mbtiles"), {}, { format: "jpg" });
  const reasons = {
    "page.pmtiles": "is not PMTiles",
    "old.pmtiles": "not version 3",
    empty: "no vector tiles",
    "photos.mbtiles": "JPEG tiles",
    absent: "no such file",
  };
  for (const [name, reason] of Object.entries(reasons))
    await expect(readAll(join(folder, name))).rejects.toThrow(reason);
  await expect(readAll(await pmtilesOf(TILE, { [TILE_TYPE_BYTE]: 2 }))).rejects.toThrow("PNG tiles");
});

test("a damaged archive is read or refused, and never crashes", async () => {
  const path = await pmtilesOf(TILE);
  const whole = readFileSync(path);
  writeFileSync(path, whole.subarray(0, -1));
  await expect(readAll(path)).rejects.toThrow("cut short");
  const random = seeded(3);
  const outcomes = new Set();
  for (let trial = 0; trial < 1500; trial++) {
    const bytes = Buffer.from(whole);
    for (let change = 0; change < 2; change++) bytes[Math.floor(random() * bytes.length)] = random() * 256;
    writeFileSync(path, bytes);
    outcomes.add(
      await readAll(path).then(
        () => "read",
        (error) => (error.name === "TilestageError" ? "refused" : error),
      ),
    );
  }
  expect(outcomes).toEqual(new Set(["read", "refused"]));
});
