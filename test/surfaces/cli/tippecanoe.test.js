import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tile as tileWith } from "tilestage";
import { describe, expect, test } from "vitest";
import { parseArguments } from "../../../src/surfaces/cli/parse.js";
import { command } from "../../../src/surfaces/cli/tile.js";
import { tileOptionsOf } from "../../../src/surfaces/cli/tile-options.js";
import { openArchive } from "../../support/archive.js";
import { ringArea } from "../../support/geos.js";
import { collection, feature, scratchFolder, seeded } from "../../support/scratch.js";
import { square, succeed } from "../../support/tilesets.js";

const random = seeded(5);
const box = (left, bottom, size, properties) =>
  feature("Polygon", [[...square(left, bottom, size), [left, bottom]]], properties);

/** All of it lies well inside tile 4/8/7, so every zoom up to 4 has one tile. */
const FILES = {
  "towns.json": collection([
    feature("Point", [5, 5], { name: "b", code: "17", size: 2.6 }),
    feature("Point", [10, 10], { name: "c", code: "x", size: 0 }),
    { ...feature("Point", [15, 15], { name: "a", code: "40", size: 9 }), id: 99 },
  ]),
  "dots.json": collection(
    Array.from({ length: 1000 }, (_, n) =>
      feature("Point", [3 + 15 * random() ** 3, 3 + 15 * random() ** 3], { n, one: 1 }),
    ),
  ),
  "plots.json": collection(
    Array.from({ length: 100 }, (_, n) => box(3 + 1.5 * (n % 10), 3 + 1.5 * Math.floor(n / 10), 0.4 + n / 100, { n })),
  ),
  "wave.json": feature(
    "LineString",
    Array.from({ length: 200 }, (_, i) => [3 + i / 14, 10 + Math.sin(i / 8)]),
  ),
};

/** Hands the library what the command would, which spares a process and its cold compiler. */
async function runHere(cwd, words) {
  const home = process.cwd();
  process.chdir(cwd);
  try {
    await tileWith((await tileOptionsOf(parseArguments("tile", command, words), (file) => file)).options);
  } finally {
    process.chdir(home);
  }
}

/**
 * Tiles with these flags. The words of `line` are split at spaces; `more` are not. Only a `spawned` command has
 * `input` and `stderr`.
 */
async function tile(line, { files, spawned, input, more = [] } = {}) {
  const cwd = scratchFolder({ ...FILES, ...files });
  const words = ["--no-cache", "-fo", "out.pmtiles", ...line.split(" "), ...more];
  const ended = await (spawned ? succeed(cwd, ["tile", ...words], { input }) : runHere(cwd, words));
  const archive = await openArchive(join(cwd, "out.pmtiles"));
  const zooms = Array.from({ length: archive.header.maxZoom + 1 }, (_, z) => z);
  const byZoom = await Promise.all(zooms.map((z) => archive.features(z)));
  return { ...archive, stderr: ended?.stderr, byZoom, last: byZoom.at(-1), counts: byZoom.map(({ length }) => length) };
}

const values = (features, name) => features.map(({ properties }) => properties[name]);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const areaOf = (features) => sum(features.flatMap(({ paths }) => paths.map(ringArea)));

describe("output and layers", () => {
  test("-n -N -A -Z -z -d -D -pC, and the flags that ask for the default", async () => {
    const { header, metadata, byZoom } = await tile(
      "towns.json -nName -NAbout -ACredit -Z1 -z2 -d10 -D8 -P -pCin -abw",
    );
    expect(metadata).toMatchObject({ name: "Name", description: "About", attribution: "Credit" });
    expect(header).toMatchObject({ minZoom: 1, maxZoom: 2, tileCompression: 1 });
    expect(byZoom.map((features) => features[0]?.extent)).toEqual([undefined, 256, 1024]);
    expect(values(byZoom[2], "name")).toEqual(["b", "c", "a"]);
  });

  test("-e and -o NAME.mbtiles hold the same tiles", async () => {
    const cwd = scratchFolder(FILES);
    await runHere(cwd, "towns.json -z1 -e tiles".split(" "));
    await runHere(cwd, "towns.json -z1 -o out.mbtiles".split(" "));
    expect(JSON.parse(readFileSync(join(cwd, "tiles/metadata.json")))).toMatchObject({ format: "pbf", maxzoom: "1" });
    expect(readFileSync(join(cwd, "out.mbtiles")).includes(readFileSync(join(cwd, "tiles/1/1/0.pbf")))).toBe(true);
  });

  test("-zg chooses a deeper zoom for finer data", async () => {
    const [coarse, fine] = [await tile("towns.json -zg"), await tile("dots.json --maximum-zoom=g")];
    expect(fine.header.maxZoom).toBeGreaterThan(coarse.header.maxZoom);
  });

  test("-L in both forms, twice for one layer, and from standard input", async () => {
    const json = '-L{"file":"wave.json","layer":"river","description":"Wet"}';
    const { last, metadata } = await tile(`-z0 -L a:towns.json -La: ${json} plots.json`, {
      spawned: true,
      input: JSON.stringify(FILES["towns.json"]),
    });
    expect(metadata.vector_layers.map(({ id, description }) => [id, description])).toEqual([
      ["a", ""],
      ["river", "Wet"],
      ["plots", ""],
    ]);
    expect(last.filter(({ layer }) => layer === "a")).toHaveLength(6);
  });

  test("-l wins over -L, and a feature's own layer and zooms over both", async () => {
    const own = { ...feature("Point", [8, 8]), tippecanoe: { layer: "own", minzoom: 1 } };
    const { byZoom } = await tile("-z1 -l all -L a:towns.json own.json", { files: { "own.json": own } });
    expect(byZoom.map((features) => features.map(({ layer }) => layer).join())).toEqual([
      "all,all,all",
      "all,all,all,own",
    ]);
  });

  test("-s, with a clip box in the same metres", async () => {
    const files = { "m.json": collection([feature("Point", [1_113_195, 1_118_890]), feature("Point", [3e6, 3e6])]) };
    const { last } = await tile("m.json -z4 -sEPSG:3857 --clip-bounding-box=1e6,1e6,2e6,2e6", { files });
    expect(last.map((found) => found.toGeoJSON().geometry.coordinates.map(Math.round))).toEqual([[10, 10]]);
  });

  test("--clip-bounding-box cuts to what all boxes share", async () => {
    const { last } = await tile("wave.json -z4 --clip-bounding-box 5,0,20,20 --clip-bounding-box -5,0,9,20");
    const longitudes = last[0].toGeoJSON().geometry.coordinates.map(([x]) => x);
    expect([longitudes[0], longitudes.at(-1)]).toEqual([expect.closeTo(5, 1), expect.closeTo(9, 1)]);
  });
});

describe("attributes", () => {
  test.each([
    ["-x name -xsize", ["code"]],
    ["-y name -x name", ["name"]],
    ["-X", []],
  ])("%s", async (flags, kept) => {
    expect(Object.keys((await tile(`towns.json -z0 ${flags}`)).last[0].properties)).toEqual(kept);
  });

  test("-T converts as tippecanoe does", async () => {
    const { last } = await tile("towns.json -z0 -Tcode:float -T size:int --attribute-type=name:bool");
    expect(["code", "size", "name"].map((name) => values(last, name))).toEqual([
      [17, 0, 40],
      [3, 0, 9],
      [true, true, true],
    ]);
    expect(values((await tile("towns.json -z0 -Tsize:string")).last, "size")).toEqual(["2.6", "0", "9"]);
  });

  test("--generate-ids fills the gaps, and --use-attribute-for-id moves an attribute", async () => {
    const ids = new Set((await tile("towns.json -z0 --generate-ids")).last.map(({ id }) => id));
    expect([...ids]).toEqual([expect.any(Number), expect.any(Number), 99]);
    const { last } = await tile("plots.json -z0 --use-attribute-for-id=n");
    expect(last.slice(0, 2).map(({ id, properties }) => [id, properties])).toEqual([
      [0, {}],
      [1, {}],
    ]);
  });

  test("--order-by and --order-descending-by, the first deciding", async () => {
    expect(values((await tile("towns.json -z0 --order-by=name")).last, "name")).toEqual(["a", "b", "c"]);
    expect(values((await tile("towns.json -z0 --order-descending-by=size --order-by=code")).last, "size")).toEqual([
      9, 2.6, 0,
    ]);
  });

  test.each([
    ["--priority size", 9],
    ["--drop-by-attribute-as-needed=size --drop-by-attribute-order=asc", 9],
    ["--drop-by-attribute-as-needed=size --drop-by-attribute-order=desc", 0],
  ])("%s keeps the town of size %d", async (flags, size) => {
    expect(values((await tile(`towns.json -z0 -O1 ${flags}`)).last, "size")).toEqual([size]);
  });

  test("-j applies * and a layer's own filter together, with $zoom; -J reads a file", async () => {
    const filter = {
      "*": ["any", [">=", "$zoom", 1], [">", "size", 5]],
      towns: ["!=", "name", "c"],
      twons: ["has", "x"],
    };
    const inline = await tile("towns.json wave.json -z1 -b0 -j", { spawned: true, more: [JSON.stringify(filter)] });
    expect(inline.byZoom.map((features) => values(features, "name"))).toEqual([["a"], ["b", "a", undefined]]);
    expect(inline.stderr).toContain('Did you mean "towns"?');
    expect((await tile("towns.json wave.json -z1 -b0 -Jf.json", { files: { "f.json": filter } })).counts).toEqual(
      inline.counts,
    );
  });
});

describe("geometry", () => {
  test("-S and -ps", async () => {
    const counts = [];
    for (const flags of ["-S30", "-S1", "-ps -S30"])
      counts.push((await tile(`wave.json -z4 ${flags}`)).last[0].paths[0].length);
    expect(counts[0]).toBeLessThan(counts[1] / 2);
    expect(counts[1]).toBeLessThan(180);
    expect(counts[2]).toBeGreaterThan(190);
  });

  test("-b", async () => {
    const { last } = await tile("big.json -z1 -b20", { files: { "big.json": box(-50, -50, 100) } });
    expect(Math.max(...last.flatMap(({ paths }) => paths.flat(2)))).toBe(4096 + 20 * 16);
  });

  test("-pt leaves tiny polygons to rounding, instead of drawing them as coverage", async () => {
    // Each is a fifth of a unit wide, and starts on a line of zoom 0's grid.
    const unit = 360 / 4096;
    const tiny = Array.from({ length: 400 }, (_, i) =>
      box((40 + (i % 20)) * unit, 5 + Math.floor(i / 20) * unit, unit / 5),
    );
    const files = { "tiny.json": collection(tiny) };
    expect(areaOf((await tile("tiny.json -z1", { files })).byZoom[0]) / (400 / 25)).toBeCloseTo(1, 0);
    expect((await tile("tiny.json -z1 -pt", { files })).byZoom[0]).toEqual([]);
  });

  test("--coalesce and --convert-polygons-to-label-points", async () => {
    expect((await tile("plots.json -z0 -X --coalesce")).last.map(({ paths }) => paths.length)).toEqual([100]);
    expect((await tile("plots.json -z0 --convert-polygons-to-label-points")).last.map(({ type }) => type)).toEqual(
      Array(100).fill(1),
    );
  });
});

describe("dropping and clustering points", () => {
  const about = (count) => expect.toSatisfy((found) => Math.abs(found - count) <= 2 + count / 20);

  test.each([
    ["-z3", [1000, 1000, 1000, 1000]],
    ["-z3 -r2", [125, 250, 500, 1000]],
    ["-z3 -B2", [160, 400, 1000, 1000]],
    ["-z2 -rg", [1000, 1000, 1000]],
    ["-z2 -rf100", [10, 100, 1000]],
  ])("%s", async (flags, counts) => {
    expect((await tile(`dots.json ${flags}`)).counts).toEqual(counts.map(about));
  });

  test("-Bf chooses the first zoom whose fullest tile fits", async () => {
    const { stderr, counts } = await tile("- -z7 -Bf800", { spawned: true, input: JSON.stringify(FILES["dots.json"]) });
    expect(stderr).toContain("-r2.5 -B5");
    expect(counts.slice(4)).toEqual([about(400), 1000, 1000, 1000]);
  });

  test("-K clusters at every zoom unless -k stops it, and -E keeps totals", async () => {
    const { last } = await tile("dots.json -z2 -K10 -Eone:sum");
    expect(last.length).toBeLessThan(100);
    expect(sum(values(last, "one"))).toBe(1000);
    expect(sum(values(last, "point_count").map((count) => count ?? 1))).toBe(1000);
    expect((await tile("dots.json -z2 -K10 -kg")).counts.map((count) => count === 1000)).toEqual([false, false, true]);
    const { byZoom } = await tile('dots.json -z2 -K10 -k0 -r2 -E{"one":"sum","n":"max"}');
    expect(byZoom.map((features) => sum(values(features, "one")))).toEqual([1000, 1000, 1000]);
    expect(byZoom.map((features) => values(features, "clustered").includes(true))).toEqual([true, false, false]);
  });
});

describe("budgets", () => {
  test("-O and -M, lifted by -pf and -pk", async () => {
    expect((await tile("dots.json -z0 -O200")).counts[0]).toBeLessThanOrEqual(200);
    expect((await tile("dots.json -z0 -M2000")).tiles(0)[0].bytes).toBeLessThanOrEqual(2000);
    expect((await tile("dots.json -z0 -pf -pk -O200 -M2000")).counts).toEqual([1000]);
  });

  test("--extend-zooms-if-still-dropping", async () => {
    const { header, last } = await tile("dots.json -z2 -O700 --extend-zooms-if-still-dropping");
    expect(header.maxZoom).toBeGreaterThan(4);
    expect(last).toHaveLength(1000);
  });

  test("dropping the densest spares sparse places, which a fraction does not", async () => {
    const sparse = async (flag) =>
      (await tile(`dots.json -z4 -O200 ${flag}`)).last.filter((found) =>
        found.toGeoJSON().geometry.coordinates.every((at) => at > 8),
      ).length;
    expect(await sparse("--drop-densest-as-needed")).toBeGreaterThan(1.3 * (await sparse("--drop-fraction-as-needed")));
  });

  test("--drop-smallest-as-needed keeps the largest", async () => {
    expect(
      Math.min(...values((await tile("plots.json -z3 -O30 --drop-smallest-as-needed")).last, "n")),
    ).toBeGreaterThan(60);
  });

  test("the coalescing family keeps the area", async () => {
    const whole = areaOf((await tile("plots.json -z3")).last);
    for (const way of ["densest", "smallest", "fraction"]) {
      const { last } = await tile(`plots.json -z3 -O30 --coalesce-${way}-as-needed`);
      expect(last.length).toBeLessThanOrEqual(30);
      expect(areaOf(last) / whole).toBeCloseTo(1, 2);
    }
  });

  test("--cluster-densest-as-needed counts every point, and wins over dropping", async () => {
    const { last, stderr } = await tile("dots.json -z3 -O200 -asC", { spawned: true });
    expect(last.length).toBeLessThanOrEqual(200);
    expect(sum(values(last, "point_count").map((count) => count ?? 1))).toBe(1000);
    expect(stderr).toContain("--cluster-densest-as-needed is used alone");
  });
});
