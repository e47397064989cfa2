import { closeSync, openSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "@photostructure/sqlite";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { resolveCrs } from "../../../src/core/crs/index.ts";
import { ByteFile } from "../../../src/steps/stage/spill/byte-file.ts";
import { createWriter } from "../../../src/steps/stage/write/geopackage.ts";
import { scratchFolder } from "../../support/scratch.js";
import { query } from "../../support/staging.js";

// These drive the writer itself, since staging would need gigabytes of input to reach the same thresholds.

const PAGE = 4096;
const LOCK_PAGE = 2 ** 30 / PAGE + 1;
const crs = await resolveCrs("EPSG:4326");
const POINT = Buffer.from(`0101000000${"00".repeat(16)}`, "hex");

const range = (first, count) => Array.from({ length: count }, (_, at) => first + at);
const columnsOf = (types) => types.map((type, at) => ({ name: `c${at}`, type }));
/** Text in which a piece out of place shows. */
const TEXT = range(0, 2 ** 19).join(" ");
const textOf = (length) => TEXT.slice(0, length);

/** Writes the table "t". `hole` is a number of pages to pass over after the first, which take no room on disk. */
function write(columns, rows, { boxes = [], hole = 0 } = {}) {
  const file = new ByteFile(join(scratchFolder(), "t.gpkg"));
  const writer = createWriter(file, { name: "t", columns, crs, plain: false });
  file.flush();
  file.flushed += hole * PAGE;
  for (const [at, values] of rows.entries())
    writer.add({ box: boxes[at] ?? [at % 97, at % 89, at % 97, at % 89], wkb: POINT, values });
  writer.finish();
  file.flush();
  if (hole > 0) listAsFree(file.path, hole);
  return file;
}

/** Puts the hole on SQLite's list of free pages, so that its check accounts for every page of the file. */
function listAsFree(path, hole) {
  const free = range(2, hole).filter((page) => page !== LOCK_PAGE);
  const descriptor = openSync(path, "r+");
  const put = (numbers, position) => {
    const bytes = Buffer.alloc(4 * numbers.length);
    numbers.forEach((number, at) => bytes.writeUInt32BE(number, 4 * at));
    writeSync(descriptor, bytes, 0, bytes.length, position);
  };
  put([free[0], free.length], 32);
  for (let at = 0; at < free.length; at += 1000) {
    const leaves = free.slice(at + 1, at + 1000);
    put([free[at + 1000] ?? 0, leaves.length, ...leaves], (free[at] - 1) * PAGE);
  }
  closeSync(descriptor);
}

function expectSound(path) {
  const verdicts = "SELECT *, rtreecheck('rtree_t_geom') AS rtree FROM pragma_integrity_check";
  expect(query(path, verdicts)).toEqual([{ integrity_check: "ok", rtree: "ok" }]);
}

function expectHolds(columns, rows, options) {
  const { path } = write(columns, rows, options);
  expectSound(path);
  const read = query(path, "SELECT * FROM t").map((row) => columns.map(({ name }) => row[name] ?? undefined));
  expect(JSON.stringify(read) === JSON.stringify(rows), "the rows read back").toBe(true);
  rmSync(path);
}

// Windows fills a hole with zeros.
describe.skipIf(process.platform === "win32")("a large file", () => {
  const columns = columnsOf(["text"]);
  const rows = range(0, 110).map((at) => [textOf(at === 60 ? 3 * PAGE : 9)]);

  test("leaves the page at 1 GiB free, whichever page would fall on it", () => {
    const pages = write(columns, rows).length / PAGE;
    for (const page of range(2, pages)) expectHolds(columns, rows, { hole: LOCK_PAGE - page });
  });

  test.each([2, 4])("goes on past %i GiB", (gibibytes) => {
    expectHolds(columns, rows, { hole: (gibibytes * 2 ** 30) / PAGE - 4 });
  });
});

test("rows of every length round the points where they overflow, or need a wider size", () => {
  const edges = [100, 4061, 489 + 4092, 4061 + 4092, 489 + 2 * 4092, 16_384];
  const lengths = [...edges.flatMap((edge) => range(edge - 100, 140)), ...range(2 ** 20 - 8, 3), 2 ** 21];
  expectHolds(
    columnsOf(["text"]),
    lengths.map((length) => [textOf(length)]),
  );
});

test("integers round every width", () => {
  const values = range(0, 64)
    .flatMap((bits) => [-1n, 0n, 1n].flatMap((step) => [2n ** BigInt(bits) + step, step - 2n ** BigInt(bits)]))
    .filter((value) => BigInt.asIntN(64, value) === value);
  const rows = values.map((value) => [Number.isSafeInteger(Number(value)) ? Number(value) : String(value)]);
  const { path } = write(columnsOf(["integer"]), rows);
  expectSound(path);
  expect(query(path, "SELECT CAST(c0 AS TEXT) AS text FROM t").map(({ text }) => text)).toEqual(values.map(String));
});

test("any mixture of values, with a header of either side of 127 bytes", () => {
  const values = {
    text: fc.nat(300).map(textOf),
    integer: fc.maxSafeInteger(),
    real: fc.float({ min: 1, max: 1e9, noNaN: true }),
  };
  const tables = fc.array(fc.constantFrom(...Object.keys(values)), { minLength: 90, maxLength: 130 }).chain((types) => {
    const row = fc.tuple(...types.map((type) => fc.option(values[type], { nil: undefined })));
    return fc.tuple(fc.constant(columnsOf(types)), fc.array(row, { minLength: 1 }));
  });
  fc.assert(
    fc.property(tables, ([columns, rows]) => expectHolds(columns, rows)),
    { seed: 1, numRuns: 25 },
  );
  for (const count of range(120, 8)) expectHolds(columnsOf(Array(count).fill("integer")), [range(0, count)]);
});

test.each([1, 2, 256, 257, 513])("a table of %i leaves", (count) => {
  expectHolds(columnsOf(["text"]), Array(count).fill([textOf(2100)]));
});

test.each([51, 52, 51 ** 2, 51 ** 2 + 1, 51 ** 3 + 1])("an index of %i boxes, which SQLite can then edit", (count) => {
  const { path } = write([], Array(count).fill([]));
  expectSound(path);
  const database = new DatabaseSync(path);
  database.exec(`DELETE FROM t WHERE fid <= 30 OR fid = ${count}; CREATE TABLE more (a); DROP TABLE gpkg_extensions`);
  database.close();
  expectSound(path);
  expect(query(path, "SELECT count(*) AS boxes FROM rtree_t_geom")).toEqual([{ boxes: count - 31 }]);
});

test("the index's 32-bit boxes hold the features' own, tightly", () => {
  const figure = fc.oneof(fc.double({ min: -1e30, max: 1e30, noNaN: true }), fc.integer({ min: -4e7, max: 4e7 }));
  const boxes = fc.sample(fc.tuple(figure, figure), { seed: 1, numRuns: 2000 }).map(([x, y]) => [x, y, x, y]);
  const { path } = write([], Array(boxes.length).fill([]), { boxes });
  expectSound(path);
  const holds = (least, value, most) =>
    least <= value && value <= most && most - least <= Math.abs(value) * 2 ** -21 + 2 ** -147;
  const wrong = query(path, "SELECT * FROM rtree_t_geom").filter(
    ({ id, minx, maxx, miny, maxy }) => !holds(minx, boxes[id - 1][0], maxx) || !holds(miny, boxes[id - 1][1], maxy),
  );
  expect(wrong).toEqual([]);
});

test("as many columns as SQLite allows, in a schema of many pages, and no more", () => {
  const columns = range(0, 1999).map((at) => ({ name: `${at} ${textOf(600)}`, type: "text" }));
  expectHolds(columns.slice(1), [range(0, 1998).map(textOf)]);
  expect(() => write(columns, [])).toThrow(/1999 columns.*holds 1998/);
});

test("a row that SQLite could not read is refused", () => {
  const writer = createWriter(new ByteFile(join(scratchFolder(), "t.gpkg")), { name: "t", columns: [], crs });
  expect(() => writer.add({ box: [3, 4, 5, 6], wkb: new Uint8Array(1e9 + 1), values: [] })).toThrow(/x 3, y 4.*1 GB/);
});
