import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { expectRefusal, readFiles } from "../../support/read.js";
import { scratchFolder, seeded, writeFiles } from "../../support/scratch.js";
import { dbf, shape, shapefile } from "../../support/shapefile.js";

// Parts of an eighth the size still span several of a reader's windows.
vi.mock("../../../src/steps/read/source.ts", async (original) => ({ ...(await original()), PART_BYTES: 1 << 20 }));

/** Clockwise, as shells should be. */
const box = (x, y, size) => [
  [x, y],
  [x, y + size],
  [x + size, y + size],
  [x + size, y],
  [x, y],
];
const hole = (x, y, size) => box(x, y, size).reverse();
const dot = shape(1, [[[1, 2]]]);
const geometries = async (...shapes) =>
  (await readFiles(shapefile("a", shapes))).features.map(({ geometry }) => geometry);
const table = (fields, rows, more) =>
  shapefile(
    "a",
    rows.map(() => dot),
    dbf(fields, rows, more),
  );
const without = (files, name) => Object.fromEntries(Object.entries(files).filter(([key]) => key !== name));

describe("shapes", () => {
  test.each([0, 10, 20])("of every type, with %i added for Z or M", async (more) => {
    const path = [
      [1, 2],
      [3, 4],
    ];
    const shapes = [
      shape(1 + more, [path]),
      shape(8 + more, [path]),
      shape(3 + more, [path, path]),
      shape(5 + more, [box(0, 0, 1)]),
    ];
    expect(await geometries(...shapes)).toEqual([
      { type: "Point", coordinates: [1, 2] },
      { type: "MultiPoint", coordinates: path },
      { type: "MultiLineString", coordinates: [path, path] },
      { type: "Polygon", coordinates: [box(0, 0, 1)] },
    ]);
  });

  test("holes go to the shell that contains them, whatever their order and winding", async () => {
    const [shell, lake, island, pond, other] = [
      box(0, 0, 10),
      box(1, 1, 8),
      box(2, 2, 6),
      hole(3, 3, 1),
      hole(20, 0, 5),
    ];
    const touching = [
      [20, 0],
      [22, 1],
      [21, 2],
      [20, 0],
    ];
    const [{ coordinates }] = await geometries(shape(5, [pond, touching, shell, other, island, lake]));
    expect(coordinates).toEqual([
      [shell, lake],
      [other, touching],
      [island, pond],
    ]);
  });

  test("a shell in another's bay, or overlapping it, is no hole", async () => {
    const bay = [
      [0, 0],
      [0, 9],
      [9, 9],
      [9, 8],
      [1, 8],
      [1, 1],
      [9, 1],
      [9, 0],
      [0, 0],
    ];
    const [{ coordinates }] = await geometries(shape(5, [bay, hole(4, 4, 1), box(0.5, 0.5, 2)]));
    expect(coordinates.map((rings) => rings.length)).toEqual([1, 1, 1]);
  });

  test("thousands of rings are sorted against a long shell", async () => {
    const circle = Array.from({ length: 20_000 }, (_, n) =>
      [Math.sin, Math.cos].map((f) => 50 * f((n * Math.PI) / 1e4)),
    );
    const cells = Array.from({ length: 2500 }, (_, n) => [2 * (n % 50) - 49.5, 2 * Math.floor(n / 50) - 49.5]);
    const clear = cells.filter(([x, y]) => Math.abs(Math.hypot(x, y) - 50) > 1);
    const inside = clear.filter(([x, y]) => Math.hypot(x, y) < 50).length;
    const [{ coordinates }] = await geometries(shape(5, [circle, ...clear.map(([x, y]) => hole(x, y, 0.5))]));
    expect([coordinates[0].length, coordinates.length]).toEqual([1 + inside, 1 + clear.length - inside]);
  });

  test("a multipatch is seen from above", async () => {
    const wall = [
      [0, 0],
      [0, 0],
      [4, 0],
      [4, 0],
    ];
    const fan = [
      [5, 5],
      [5, 6],
      [6, 6],
      [6, 5],
    ];
    const [{ coordinates }] = await geometries(shape(31, [wall, box(0, 0, 4), hole(1, 1, 1), fan], [0, 2, 3, 1]));
    expect(coordinates.map((rings) => rings.map((ring) => ring.length))).toEqual([[5, 5], [4], [4]]);
  });

  test("null shapes are skipped, and deleted records are not rows", async () => {
    const attributes = dbf([["n", "N", 1]], [["0"], ["1"], ["2"]], { deleted: [1] });
    const { features, skipped, notices } = await readFiles(shapefile("a", [shape(0), dot, dot], attributes));
    expect(features.map(({ properties }) => properties)).toEqual([{ n: 2 }]);
    expect([skipped, notices]).toEqual([["no geometry"], [expect.stringContaining("deleted")]]);
  });

  test("a large file is read in parts, with its attributes in step", async () => {
    const shapes = Array.from({ length: 75 }, (_, n) => shape(3, [Array.from({ length: 1000 }, (_, v) => [n, v])]));
    const { datasets, features } = await readFiles(shapefile("a", shapes));
    expect(datasets[0].parts).toHaveLength(2);
    expect(features.map(({ properties, geometry }) => [properties.n, geometry.coordinates[999][0]])).toEqual(
      shapes.map((_, n) => [n, n]),
    );
  });
});

describe("attributes", () => {
  test("have the type of their whole column", async () => {
    const fields = [
      ["zip", "C", 6],
      ["n", "N", 3],
      ["n", "N", 4],
      ["cell", "N", 18],
      ["r", "N", 6, 2],
      ["ok", "L", 1],
      ["day", "D", 8],
    ];
    const rows = [
      ["08001", "123", "4567", "12", "-.50", "T", "20240229"],
      ["", "***", "1.5", "617700169958293503", "1,25", "?", "00000000"],
    ];
    const { features, batches } = await readFiles(table(fields, rows));
    expect(features.map(({ properties }) => properties)).toEqual([
      { zip: "08001", n: 123, n_2: 4567, cell: "12", r: -0.5, ok: true, day: "2024-02-29" },
      { n_2: 1.5, cell: "617700169958293503", r: 1.25 },
    ]);
    expect(batches[0].columns.map(({ type }) => type)).toEqual([
      "text",
      "integer",
      "real",
      "text",
      "real",
      "boolean",
      "date",
    ]);
  });

  test("may have a bare decimal point, litter after a zero byte, and blank padding", async () => {
    const files = table(
      [
        ["whole", "N", 4],
        ["real", "N", 6, 2],
        ["name", "C", 8],
        ["pad", "C", 3],
      ],
      [["412.", "47.", [0x61, 0, 0xff, 0x62], ""]],
    );
    files["a.dbf"][32 + 3 * 32] = 0x0d;
    const { features, notices } = await readFiles(files);
    expect([features[0].properties, notices]).toEqual([{ whole: 412, real: 47, name: "a" }, []]);
  });

  const cyrillic = [0xcc, 0xe8, 0xf0];
  test.each([
    ["the option first", cyrillic, { encoding: "cp1251", cpg: "1252" }, "Мир"],
    ["then the .cpg", cyrillic, { cpg: "ANSI 1251\r\n", languageByte: 0x57 }, "Мир"],
    ["then valid UTF-8", "Łó", { languageByte: 0x57 }, "Łó"],
    ["even if cut in mid-character", "ŁóŁ", {}, "Łó"],
    ["then the language byte", cyrillic, { languageByte: 0xc9 }, "Мир"],
    ["and last a guess, with a notice", [0x61, 0x43, 0x61, 0x66, 0xe9], {}, "aCafé", 1],
  ])("encoding: %s", async (_, bytes, { encoding, cpg, languageByte }, name, noticeCount = 0) => {
    const files = { ...table([["name", "C", 5]], [[bytes]], { languageByte }), ...(cpg && { "A.CPG": cpg }) };
    const { features, notices } = await readFiles(files, { encoding });
    expect([features[0].properties.name, notices.length]).toEqual([name, noticeCount]);
  });
});

describe("lengths that disagree", () => {
  const shapes = [shape(15, [box(0, 0, 4), hole(1, 1, 1)]), shape(0), shape(11, [[[1, 2]]]), shape(13, [box(5, 5, 1)])];
  const offsets = shapes.map((_, n) => 100 + 8 * n + Buffer.concat(shapes.slice(0, n)).length);
  const change = (name, places, how) => (files) => {
    for (const at of places) files[name].writeUInt32BE(how(files[name].readUInt32BE(at)), at);
  };
  const own = (how, records = offsets) =>
    change(
      "a.shp",
      records.map((offset) => offset + 4),
      how,
    );
  const indexed = (how) => change("a.shx", [104, 112, 120, 128], how);
  const append = (name, count) => (files) => (files[name] = Buffer.concat([files[name], Buffer.alloc(count)]));
  const noIndex = (files) => delete files["a.shx"];
  const [withHeader, inBytes, halved] = [(n) => n + 4, (n) => 2 * n, (n) => n >> 1];

  test.each([
    ["the header's is in bytes", change("a.shp", [24], inBytes)],
    ["the header's was never filled in", change("a.shp", [24], () => 50)],
    ["the header's is zero, with no index", change("a.shp", [24], () => 0), noIndex],
    ["the file is padded", append("a.shp", 64)],
    ["the padding is counted in, with no index", append("a.shp", 64), change("a.shp", [24], (n) => n + 32), noIndex],
    ["the index counts each record's header", indexed(withHeader)],
    ["the index is in bytes", indexed(inBytes)],
    ["the index's are too short", indexed(halved)],
    ["the index's are zero", indexed(() => 0)],
    ["the records count their headers", own(withHeader)],
    ["the records' are zero", own(() => 0)],
    ["the records' are in bytes, with no index", own(inBytes), noIndex],
    ["both count the headers", own(withHeader), indexed(withHeader)],
    ["both are too short", own(halved), indexed(halved)],
    ["the index's offsets are in bytes", change("a.shx", [100, 108, 116, 124], inBytes)],
    ["the index is cut short", (files) => (files["a.shx"] = files["a.shx"].subarray(0, 110))],
    ["the index is empty", (files) => (files["a.shx"] = "")],
  ])("whole shapes are read, with a notice, when %s", async (_, ...changes) => {
    const files = shapefile("a", shapes);
    const expected = await readFiles(files);
    for (const apply of changes) apply(files);
    const { features, skipped, notices } = await readFiles(files);
    expect([features, skipped]).toEqual([expected.features, ["no geometry"]]);
    expect(notices).toContainEqual(expect.stringMatching(/lengths|index/));
  });

  test.each([
    ["the index's own length", change("a.shx", [24], inBytes)],
    ["the index's padding", append("a.shx", 24)],
    ["one record's own length", own(inBytes, offsets.slice(-1))],
  ])("%s does not matter", async (_, apply) => {
    const files = shapefile("a", shapes);
    apply(files);
    expect((await readFiles(files)).features).toEqual((await readFiles(shapefile("a", shapes))).features);
  });

  test.each([true, false])("a file cut short is refused (index: %s)", async (hasIndex) => {
    const files = shapefile("a", shapes);
    if (!hasIndex) noIndex(files);
    const folder = scratchFolder();
    for (const end of [100, 104, 150, offsets[1], offsets[3], offsets[3] + 60, files["a.shp"].length - 1]) {
      writeFiles(folder, { ...files, "a.shp": files["a.shp"].subarray(0, end) });
      await expectRefusal(readFiles(files, {}, folder), /cut short|file ends at byte/);
    }
  });

  test("a tail of zeros in place of shapes is refused", async () => {
    const files = shapefile("a", shapes);
    files["a.shp"].fill(0, offsets[2]);
    await expectRefusal(readFiles(files), /record 3/);
  });
});

describe("damage", () => {
  const sound = () => shapefile("a", [shape(5, [box(0, 0, 4), hole(1, 1, 1)]), shape(5, [box(5, 5, 1)])]);

  test.each(["shx", "prj"])("a missing .%s gets a notice", async (extension) => {
    const { features, notices } = await readFiles(without(sound(), `a.${extension}`));
    expect([features.length, notices]).toEqual([2, [expect.stringContaining(`.${extension}`)]]);
  });

  test("a missing or foreign .dbf is refused", async () => {
    await expectRefusal(readFiles(without(sound(), "a.dbf")), /a\.dbf.*missing/);
    await expectRefusal(readFiles({ ...sound(), "a.dbf": dbf([["n", "N", 1]], [["1"]]) }), /2 shapes but 1 record/);
    await expectRefusal(
      readFiles({ ...sound(), "a.dbf": "version https://git-lfs.github.com/spec/v1\n" }),
      /a\.dbf.*LFS/,
    );
  });

  test.each([
    ["a.shp", 144, /record 1: .*counts/],
    ["a.shp", 148, /record 1: .*counts/],
    ["a.dbf", 4, /a\.dbf.*promises/],
  ])("a lying number in %s at byte %i is refused", async (name, at, pattern) => {
    const files = sound();
    files[name].fill(0x7f, at, at + 4);
    await expectRefusal(readFiles(files), pattern);
  });

  test("random damage gives an error or every row, never a crash", async () => {
    const random = seeded(6);
    const folder = scratchFolder();
    let refused = 0;
    for (let round = 0; round < 450; round++) {
      const files = sound();
      const name = ["a.shp", "a.shx", "a.dbf"][round % 3];
      const at = Math.floor(random() * files[name].length);
      if (round % 5 === 0) files[name] = files[name].subarray(0, at);
      else
        files[name].fill(random() < 0.5 ? 0xff : Math.floor(random() * 42), at, Math.min(files[name].length, at + 2));
      // Writing over a file makes some file systems wait for the disk.
      for (const old of Object.keys(files)) rmSync(join(folder, old), { force: true });
      writeFiles(folder, files);
      const outcome = await readFiles(files, {}, folder).then(
        ({ batches }) => batches[0].rowCount,
        (error) => error.name,
      );
      expect([2, "TilestageError"], `round ${round}`).toContain(outcome);
      if (outcome !== 2) refused++;
    }
    expect(refused).toBeGreaterThan(80);
  });
});
