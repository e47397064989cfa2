import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { DatabaseSync } from "@photostructure/sqlite";
import { stage } from "tilestage";
import { collection, feature, scratchFolder } from "./scratch.js";

/** GeoJSON in and out, with tiles of 180 / 2^8 = 0.703125 degrees. */
export const BASE = { ext_input: ".geojson", ext_footprints: ".geojson", ext_staged: ".geojson", z_range: [0, 8] };
export const SPAN = 180 / 2 ** 8;

export const ring = (west, south, east, north) =>
  [west, east, east, west, west].map((x, corner) => [x, corner === 2 || corner === 3 ? north : south]);
export const box = (bounds, properties) => feature("Polygon", [ring(...bounds)], properties);

/** Lists of features by name, as files under `input`. */
export function inputs(sources, folder = "input") {
  return Object.fromEntries(
    Object.entries(sources).map(([name, list]) => [`${folder}/${name}.geojson`, collection(list)]),
  );
}

export function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  return names.map((name) => name.split(sep).join("/")).sort();
}

/** Every file's digest, by path. */
export function snapshot(folder) {
  const digest = (name) =>
    createHash("sha1")
      .update(readFileSync(join(folder, name)))
      .digest("hex");
  return Object.fromEntries(filesIn(folder).map((name) => [name, digest(name)]));
}

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

export function readCsv(path) {
  const cellsOf = (line) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/).map((cell) => cell.replace(/^"|"$/g, ""));
  const [head, ...rows] = readFileSync(path, "utf8").trim().split(/\r?\n/).map(cellsOf);
  return rows.map((row) => Object.fromEntries(head.map((name, column) => [name, row[column]])));
}

/** The properties of every row of every GeoJSON tile, with its `geometry` and the `path` of its tile. */
export function stagedRows(folder) {
  return filesIn(folder)
    .filter((path) => path.endsWith(".geojson"))
    .flatMap((path) =>
      readJson(folder, path).features.map(({ properties, geometry }) => ({ ...properties, geometry, path })),
    );
}

/** Stages the files in a new folder. */
export async function stageFiles(files, config = {}, options = {}) {
  const root = scratchFolder(files);
  const result = await stage({ ...BASE, ...config }, { root, ...options });
  return { root, result, rows: result.tiles > 0 ? stagedRows(result.output) : [] };
}

export const flagged = (rows) =>
  [...new Set(rows.filter((row) => row.staging_duplicated).map((row) => row.key))].sort();

export function query(path, sql) {
  const database = new DatabaseSync(path, { readOnly: true });
  try {
    return database
      .prepare(sql)
      .all()
      .map((row) => ({ ...row }));
  } finally {
    database.close();
  }
}

export const NEIGHBOR = { deduplicate_method: "neighbor", deduplicate_keep_rules: [["score", "larger"]] };
export const FOOTPRINTS = { deduplicate_method: "footprints", deduplicate_keep_rules: [["score", "larger"]] };

/** Boxes scattered round a random place, with their footprint, dense enough for matches to form chains. */
export function randomScene(random, name, count = 60) {
  const [west, south] = [10 + 4 * random(), 40 + 2 * random()];
  const features = Array.from({ length: count }, (_, index) => {
    const [x, y] = [west + 2 * random(), south + 1.5 * random()];
    const bounds = [x, y, x + 0.2 + 0.2 * random(), y + 0.2 + 0.2 * random()];
    return box(bounds, { key: `${name}${index}`, score: Math.floor(50 * random()) });
  });
  const footprint = [box([west + 0.3, south, west + 2, south + 1.5], { score: Math.floor(3 * random()) })];
  return { ...inputs({ [name]: features }), ...inputs({ [name]: footprint }, "footprints") };
}

/** A row of boxes from alternate files, each matching the next and worse than it, so that the last decides them all. */
export function chain(length, step = 0.05) {
  const links = Array.from({ length }, (_, at) => box([at * step, 1, (at + 1.9) * step, 1.01], { key: at, score: at }));
  return { even: links.filter((_, at) => at % 2 === 0), odd: links.filter((_, at) => at % 2 === 1) };
}
export const CHAINED = { ...NEIGHBOR, deduplicate_overlap_tolerance: 0.3 };
