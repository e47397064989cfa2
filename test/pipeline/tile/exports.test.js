import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parquetReadObjects } from "hyparquet";
import { tile } from "tilestage";
import { expect, test } from "vitest";
import { collection, feature, scratchFolder } from "../../support/scratch.js";
import { readTree } from "../../surfaces/framework/project.js";

const PLACE = [8.541694123456789, 47.37688712345678];
const CLOCKWISE = [
  [0, 0],
  [0, 1],
  [1.000000001, 1],
  [0, 0],
];
const FILES = {
  "data/towns.geojson": collection([
    feature("Point", PLACE, { name: '=HYPERLINK("x")', "+code": "007", change: -1.5, secret: "a", late: "b" }),
    feature("Point", [1, 1], { name: "Ürümqi,\nwest", change: 2, secret: "c" }),
    feature("Point", [2, 2], { name: "Filtered", change: 99 }),
  ]),
  "data/Wards & co.geojson": collection([feature("Polygon", [CLOCKWISE], { ward: "Hill" })]),
  "votes.csv": "ward,votes\nHill,12",
};
const OPTIONS = {
  output: "map.pmtiles",
  downloads: true,
  rows: true,
  maxZoom: 4,
  layers: {
    towns: { drop: ["secret"], filter: ["all", ["<", "change", 50], ["attribute-filter", "late", [">", "$zoom", 10]]] },
    "Wards & co": { join: { table: "votes.csv", on: "ward" } },
  },
};

test("downloads have the archive's features and values, at full precision, and no cell is a formula", async () => {
  const { layerDownloads, summary } = await tile({ ...OPTIONS, root: scratchFolder(FILES), projection: "equal-earth" });
  const [towns, wards] = summary.layers.map(({ downloads }) =>
    downloads.map(({ path, bytes }) => {
      const content = readFileSync(join(layerDownloads, path));
      expect(content).toHaveLength(bytes);
      return content.toString();
    }),
  );
  expect(towns[0].split("\r\n")).toEqual([
    "\ufeffname,'+code,change,longitude,latitude",
    `"'=HYPERLINK(""x"")",007,-1.5,${PLACE}`,
    '"Ürümqi,\nwest",,2,1,1',
    "",
  ]);
  expect(JSON.parse(towns[1]).features[0]).toEqual(
    feature("Point", PLACE, { name: '=HYPERLINK("x")', "+code": "007", change: -1.5 }),
  );
  expect(wards[0]).toBe("\ufeffward,votes\r\nHill,12\r\n");
  expect(JSON.parse(wards[1]).features).toEqual([
    feature("Polygon", [CLOCKWISE.toReversed()], { ward: "Hill", votes: 12 }),
  ]);
});

test("they are off unless asked for, can be refused by a layer, and come back from the cache", async () => {
  const root = scratchFolder(FILES);
  const plain = await tile({ root, output: "map.pmtiles", maxZoom: 0 });
  expect([plain.rows, plain.layerDownloads, existsSync(join(root, "map-downloads"))]).toEqual([
    undefined,
    undefined,
    false,
  ]);

  const options = { ...OPTIONS, root, layers: { ...OPTIONS.layers, "Wards & co": { downloads: false } } };
  await tile(options);
  const made = readTree(root, "map*{,/*}");
  expect(Object.keys(made)).toEqual([
    "map-downloads/towns.csv",
    "map-downloads/towns.geojson",
    "map.pmtiles",
    "map.rows",
  ]);
  for (const path of Object.keys(made)) rmSync(join(root, path));
  expect((await tile(options)).jobs.run).toBe(0);
  expect(readTree(root, "map*{,/*}")).toEqual(made);
});

test("a large layer has GeoParquet too", async () => {
  const input = Array.from({ length: 60_000 }, (_, at) => feature("Point", [at / 1e3, 1], { at, name: `Point ${at}` }));
  const { layerDownloads } = await tile({
    root: scratchFolder(),
    input,
    output: "a.pmtiles",
    maxZoom: 0,
    downloads: true,
    cache: false,
  });
  const rows = await parquetReadObjects({
    file: Uint8Array.from(readFileSync(join(layerDownloads, "features.parquet"))).buffer,
  });
  expect([rows.length, rows.at(-1)]).toEqual([
    60_000,
    { at: 59_999n, name: "Point 59999", geometry: { type: "Point", coordinates: [59.999, 1] } },
  ]);
});
