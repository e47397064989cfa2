// Four overlapping synthetic scenes, as shapefiles in UTM zone 5N, with footprints and three pdgstaging configs.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createRandom, starRing } from "./synthetic.js";

const SPACING = 40;
const PRJ =
  'PROJCS["WGS_1984_UTM_Zone_5N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],' +
  'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],' +
  'PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",-153.0],' +
  'PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]';

const plain = { dir_input: "input", dir_footprints: "footprints", ext_footprints: ".shp", z_range: [0, 13] };
const ranked = { ...plain, deduplicate_keep_rules: [["Year", "larger"]], deduplicate_at: ["raster"] };
export const CONFIGS = {
  plain,
  footprints: { ...ranked, deduplicate_method: "footprints" },
  neighbor: { ...ranked, deduplicate_method: "neighbor", deduplicate_clip_to_footprint: false },
};

/** Where scenes overlap they show the same shapes, each a few metres off. */
export function writeScenes(folder, count, seed = 3) {
  const side = Math.round(Math.sqrt(count / 4));
  for (const [scene, year] of [2019, 2021, 2022, 2020].entries()) {
    const [firstColumn, firstRow] = [scene % 2, scene >> 1].map((far) => far * Math.round(0.7 * side));
    const place = (column, row) => [500_000 + column * SPACING, 7_800_000 + row * SPACING];
    const jitter = createRandom(100 * seed + scene);
    const name = `${scene < 2 ? "south" : "north"}/scene_${scene}`;
    writeShapefile(join(folder, "input", name), side * side, (cell) => {
      const [column, row] = [firstColumn + (cell % side), firstRow + Math.floor(cell / side)];
      const [x, y] = place(column + 0.5, row + 0.5).map((value) => value + (jitter() - 0.5) * 14);
      const ring = starRing(createRandom(7919 * seed + 100_003 * column + 17 * row), x, y, 13, 13, 2);
      return { ring, key: `${scene}-${cell}`, year };
    });
    // The footprint stops short of the east edge, so that clipping has something to flag.
    const [west, south] = place(firstColumn, firstRow);
    const [east, north] = place(firstColumn + side - 1.3, firstRow + side);
    const ring = [west, east, east, west, west].map((x, corner) => [x, corner === 2 || corner === 3 ? north : south]);
    writeShapefile(join(folder, "footprints", name), 1, () => ({ ring, key: String(scene), year }));
  }
  for (const [name, config] of Object.entries(CONFIGS))
    writeFileSync(join(folder, `${name}.json`), JSON.stringify(config));
}

/** `polygonAt` gives each record's anticlockwise ring, key and year. */
function writeShapefile(stem, count, polygonAt) {
  const shx = Buffer.alloc(100 + 8 * count);
  const records = [];
  const rows = [];
  let all = [Infinity, Infinity, -Infinity, -Infinity];
  for (let index = 0, offset = 100; index < count; index++) {
    const { ring, key, year } = polygonAt(index);
    const box = [0, 1, 0, 1].map((axis, at) => (at < 2 ? Math.min : Math.max)(...ring.map((point) => point[axis])));
    all = all.map((value, at) => (at < 2 ? Math.min : Math.max)(value, box[at]));
    const record = Buffer.alloc(56 + 16 * ring.length);
    record.writeInt32BE(index + 1, 0);
    record.writeInt32BE(record.length / 2 - 4, 4);
    record.writeInt32LE(5, 8);
    record.writeInt32LE(1, 44);
    record.writeInt32LE(ring.length, 48);
    box.forEach((value, at) => record.writeDoubleLE(value, 12 + 8 * at));
    ring
      .toReversed()
      .flat()
      .forEach((value, at) => record.writeDoubleLE(value, 56 + 8 * at));
    shx.writeInt32BE(offset / 2, 100 + 8 * index);
    shx.writeInt32BE(record.length / 2 - 4, 104 + 8 * index);
    offset += record.length;
    records.push(record);
    rows.push(` ${key.padEnd(80)}${String(year).padStart(9)}`);
  }
  const shp = Buffer.concat([Buffer.alloc(100), ...records]);
  for (const file of [shp, shx]) {
    file.writeInt32BE(9994, 0);
    file.writeInt32BE(file.length / 2, 24);
    file.writeInt32LE(1000, 28);
    file.writeInt32LE(5, 32);
    all.forEach((value, at) => file.writeDoubleLE(value, 36 + 8 * at));
  }
  const head = Buffer.alloc(97);
  head.set([3, 100, 1, 1]);
  head.writeUInt32LE(count, 4);
  head.writeUInt16LE(head.length, 8);
  head.writeUInt16LE(90, 10);
  head.write(`${"key".padEnd(11, "\0")}C\0\0\0\0${String.fromCharCode(80)}`, 32);
  head.write(`${"Year".padEnd(11, "\0")}N\0\0\0\0${String.fromCharCode(9)}`, 64);
  head[96] = 0x0d;
  const dbf = Buffer.concat([head, Buffer.from(`${rows.join("")}\x1a`)]);
  mkdirSync(dirname(stem), { recursive: true });
  for (const [ending, content] of Object.entries({ shp, shx, dbf, prj: PRJ }))
    writeFileSync(`${stem}.${ending}`, content);
}
