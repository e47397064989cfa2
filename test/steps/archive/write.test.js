import { mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "@photostructure/sqlite";
import fc from "fast-check";
import { zxyToTileId } from "pmtiles";
import { describe, expect, test } from "vitest";
import { toBatches } from "../../../src/steps/archive/batches.js";
import { openTileset } from "../../../src/steps/archive/open.js";
import { firstTileId, tileAt, tileId } from "../../../src/core/grid/tile-id.js";
import { writeTileset } from "../../../src/steps/archive/write.js";
import { openArchive } from "../../support/archive.js";
import { scratchFolder, seeded, writeFiles } from "../../support/scratch.js";

const INFO = {
  minZoom: 0,
  maxZoom: 20,
  bounds: [-10.5, -20, 30, 40.25],
  center: [1.5, 2, 3],
  compression: "none",
  metadata: { name: "Zürich", vector_layers: [{ id: "a", fields: {} }] },
};

const run = (id, text, runLength = 1) => ({ tileId: id, runLength, bytes: Buffer.from(text) });
const write = (path, runs, format = "pmtiles", options) =>
  writeTileset({ path, format }, toBatches(runs), INFO, options);
const listFiles = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => name.replaceAll("\\", "/"))
    .sort();

test("tile ids are those of the reference, past 32 bits too", () => {
  const share = fc.double({ min: 0, max: 1, maxExcluded: true, noNaN: true });
  const property = fc.property(fc.nat(26), share, share, (z, across, down) => {
    const tile = [z, Math.floor(across * 2 ** z), Math.floor(down * 2 ** z)];
    expect(tileId(...tile)).toBe(zxyToTileId(...tile));
    expect(tileAt(tileId(...tile))).toEqual(tile);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

describe("PMTiles", () => {
  test("stores identical tiles once, and merges runs across batches", async () => {
    const path = join(scratchFolder(), "made/on/demand.pmtiles");
    const sea = Array.from({ length: 2000 }, (_, i) => run(1 + i, "sea"));
    const { bytes } = await write(path, [run(0, "land"), ...sea, run(2001, "land"), run(2005, "land")]);
    const { header, entries, metadata } = await openArchive(path);
    expect(entries.map((entry) => [entry.tileId, entry.runLength, entry.offset])).toEqual([
      [0, 1, 0],
      [1, 2000, 4],
      [2001, 1, 0],
      [2005, 1, 0],
    ]);
    expect(header).toMatchObject({
      clustered: true,
      numAddressedTiles: 2003,
      numTileContents: 2,
      tileDataLength: 7,
      minLon: -10.5,
      maxLat: 40.25,
      centerZoom: 3,
    });
    expect(metadata).toEqual(INFO.metadata);
    expect(bytes).toBe(statSync(path).size);
  });

  test("splits a run that 32 bits cannot hold", async () => {
    const path = join(scratchFolder(), "a.pmtiles");
    await write(path, [run(firstTileId(17), "sea", 2 ** 33)]);
    expect((await openArchive(path)).entries.map(({ runLength }) => runLength)).toEqual([2 ** 32 - 1, 2 ** 32 - 1, 2]);
  });

  test("is valid with no tiles", async () => {
    const path = join(scratchFolder(), "a.pmtiles");
    await write(path, []);
    expect(await openArchive(path)).toMatchObject({ entries: [], metadata: INFO.metadata });
  });

  test("keeps the root in the first request of a large archive, whatever the batches", async () => {
    const folder = scratchFolder();
    const random = seeded(7);
    let id = firstTileId(20);
    const runs = Array.from({ length: 30_000 }, (_, i) =>
      run((id += 1 + Math.floor(random() * 1e6)), `${i}`.padEnd(i % 9000 ? random() * 300 : 400_000, "x")),
    );
    function* smallBatches() {
      for (let at = 0; at < runs.length; at += 300) yield* toBatches(runs.slice(at, at + 300));
    }
    const [path, again] = [join(folder, "a.pmtiles"), join(folder, "b.pmtiles")];
    const { bytes } = await write(path, runs);
    await writeTileset({ path: again, format: "pmtiles" }, smallBatches(), () => INFO);
    const file = readFileSync(path);
    expect(file.equals(readFileSync(again))).toBe(true);
    expect(bytes).toBe(file.length);

    const { header, entries } = await openArchive(path);
    expect(header.rootDirectoryOffset + header.rootDirectoryLength).toBeLessThanOrEqual(16_384);
    expect(header.leafDirectoryLength).toBeGreaterThan(0);
    expect(header.tileDataOffset).toBe(16_384);
    const texts = runs.map((one) => `${one.tileId} ${one.bytes}`);
    const stored = ({ offset, length }) => file.subarray(16_384 + offset, 16_384 + offset + length);
    expect(entries.map((entry) => `${entry.tileId} ${stored(entry)}`)).toEqual(texts);

    const tileset = await openTileset(path);
    expect(Array.from(tileset.tilesAt(20), (one) => `${one.tileId} ${Buffer.from(one.bytes)}`)).toEqual(texts);
    expect(Buffer.from(tileset.getTile(...tileAt(runs[20_000].tileId)))).toEqual(runs[20_000].bytes);
    expect(tileset.getTile(...tileAt(id + 1))).toBeUndefined();
    tileset.close();
  });
});

test("MBTiles counts rows from the south, and stores identical tiles once", async () => {
  const path = join(scratchFolder(), "a.mbtiles");
  await write(path, [run(0, "land"), run(tileId(1, 0, 0), "sea", 2)], "mbtiles");
  const database = new DatabaseSync(path);
  const rows = (sql) => database.prepare(sql).all().map(Object.values);
  expect(rows("SELECT zoom_level, tile_column, tile_row, CAST(tile_data AS TEXT) FROM tiles ORDER BY 1, 3")).toEqual([
    [0, 0, 0, "land"],
    [1, 0, 0, "sea"],
    [1, 0, 1, "sea"],
  ]);
  expect(rows("SELECT count(*) FROM images")).toEqual([[2]]);
  expect(Object.fromEntries(rows("SELECT * FROM metadata"))).toEqual({
    name: "Zürich",
    format: "pbf",
    minzoom: "0",
    maxzoom: "1",
    bounds: "-10.5,-20,30,40.25",
    center: "1.5,2,1",
    json: '{"vector_layers":[{"id":"a","fields":{}}]}',
  });
  database.close();
});

describe("a tile folder", () => {
  test("is replaced as a whole, and other files stay", async () => {
    const path = join(scratchFolder(), "tiles");
    await write(path, [run(0, "old"), run(tileId(2, 1, 3), "old")], "folder");
    writeFiles(path, { "index.html": "mine" });
    await write(path, [run(tileId(1, 1, 0), "new")], "folder");
    expect(listFiles(path)).toEqual(["1", "1/1", "1/1/0.pbf", "index.html", "metadata.json"]);
  });

  test.each(["3/notes.txt", "3/1/2.geojson", "metadata.json", "7"])("is not written over a user's %s", async (name) => {
    const path = scratchFolder({ [name]: "{}" });
    const before = listFiles(path);
    await expect(write(path, [run(0, "new")], "folder")).rejects.toThrow("would delete it");
    expect(listFiles(path)).toEqual(before);
  });
});

test.each(["pmtiles", "mbtiles", "folder"])(
  "a failed or aborted write of %s leaves the earlier tileset",
  async (format) => {
    const folder = scratchFolder();
    const path = join(folder, "tiles");
    await write(path, [run(0, "old")], format);
    const before = listFiles(folder);
    function* stopping(stop) {
      for (let id = 0; id < 600; id++) yield run(id, "new");
      stop();
    }
    const fail = () => {
      throw new Error("broken source");
    };
    await expect(write(path, stopping(fail), format)).rejects.toThrow("broken source");
    const controller = new AbortController();
    await expect(
      write(
        path,
        stopping(() => controller.abort()),
        format,
        controller,
      ),
    ).rejects.toThrow("aborted");
    expect(listFiles(folder)).toEqual(before);
    const tileset = await openTileset(path);
    expect(Buffer.from(tileset.getTile(0, 0, 0)).toString()).toBe("old");
    tileset.close();
  },
);

test("an output that cannot be a file is refused by its own name", async () => {
  const folder = scratchFolder({ file: "" });
  mkdirSync(join(folder, "a.pmtiles"));
  await expect(write(join(folder, "a.pmtiles"), [])).rejects.toThrow("a.pmtiles: This is a folder");
  await expect(write(join(folder, "file/b.pmtiles"), [])).rejects.toThrow("b.pmtiles: Part of this path is a file");
});
