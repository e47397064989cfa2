// Esri JSON is laid out as GeoJSON is, with other members in each feature.
import type { FeatureBatch } from "../../../core/features/batch.js";
import { BatchBuilder } from "../../../core/features/batch-builder.js";
import { drawTree, type GeometryTree, Kind } from "../../../core/features/geometry-tree.js";
import { nestRings } from "../../../core/geometry/nest-rings.js";
import { type NamedFile, readRange } from "../files.js";
import { CLOSE_OBJECT, OPEN_OBJECT } from "../json/bytes.js";
import type { JsonCursor } from "../json/cursor.js";
import { faultAt } from "../json/faults.js";
import { loadJson } from "../json/load.js";
import type { ByteRun, Outline } from "./outline.js";

interface SpatialReference {
  wkid?: number;
  latestWkid?: number;
  wkt?: string;
}

type Path = number[][];

interface Geometry {
  x?: unknown;
  y?: unknown;
  points?: Path;
  paths?: Path[];
  rings?: Path[];
  spatialReference?: SpatialReference;
}

/** Esri's own codes start past those of EPSG. */
const LAST_EPSG_CODE = 32767;

/** The coordinate system and the columns of dates; nothing if the file is not Esri JSON. */
export function describeEsri(file: NamedFile, { runs, members }: Outline) {
  const [start, end] = runs[0] ?? [0, 0];
  const head = readRange(file.path, start, Math.min(end, start + 100)).toString("latin1");
  const isDeclared = String(members?.get("geometryType")).startsWith("esri") && !members?.has("type");
  if (!isDeclared && !(/^\{\s*"(attributes|geometry)"/.test(head) && members && !members.has("type"))) return undefined;
  const first = runs.length > 0 ? JSON.parse(loadJson(file, start, end).text()) : undefined;
  if (first?.type || !(isDeclared || first?.attributes)) return undefined;
  const system: SpatialReference = members?.get("spatialReference") ?? first?.geometry?.spatialReference ?? {};
  const code = system.latestWkid ?? system.wkid;
  const fields = [members?.get("fields") ?? []].flat() as { name: string; type: string }[];
  return {
    crs: code ? `${code > LAST_EPSG_CODE ? "ESRI" : "EPSG"}:${code}` : system.wkt,
    dates: fields.filter((field) => field?.type === "esriFieldTypeDate").map(({ name }) => name),
  };
}

export function* readEsri(file: NamedFile, runs: ByteRun[], dates: string[]): Generator<FeatureBatch> {
  const builder = new BatchBuilder();
  for (const [start, end] of runs) {
    for (const json = loadJson(file, start, end); json.nextDocument();) {
      readFeature(json, builder, dates);
      if (builder.full) yield builder.take();
    }
  }
  if (!builder.empty) yield builder.take();
}

function readFeature(json: JsonCursor, builder: BatchBuilder, dates: string[]): void {
  if (json.peek() !== OPEN_OBJECT) throw faultAt(json.file, json.position, "This is not a feature.", "Remove it.");
  let geometry: Geometry | null = null;
  const values: [string, ReturnType<JsonCursor["value"]>][] = [];
  for (let more = json.enter(CLOSE_OBJECT); more; more = json.next(CLOSE_OBJECT)) {
    const key = json.key();
    if (key === "geometry") geometry = JSON.parse(json.text());
    else if (key !== "attributes" || json.peek() !== OPEN_OBJECT) json.skip();
    else
      for (let some = json.enter(CLOSE_OBJECT); some; some = json.next(CLOSE_OBJECT))
        values.push([json.key(), json.value()]);
  }
  // An empty point has null or "NaN" for its x.
  if (!geometry || geometry.x === null || geometry.x === "NaN") return builder.skipRow("no geometry");
  const tree = treeOf(geometry);
  if (!tree) return builder.skipRow("unsupported geometry");
  drawTree(builder, tree);
  for (const [name, value] of values) {
    const shown = typeof value === "number" && dates.includes(name) ? isoDate(value) : value;
    if (shown !== null) builder.set(builder.column(name), shown);
  }
  builder.endRow();
}

function isoDate(milliseconds: number): string | null {
  return new Date(milliseconds).toJSON()?.replace(".000Z", "Z") ?? null;
}

/** Nothing for true curves and multipatches. */
function treeOf({ x, y, points, paths, rings }: Geometry): GeometryTree | undefined {
  const xyOf = (path: unknown) =>
    [path].flat().flatMap((at) => [0, 1].map((axis) => numberOf((at as unknown[])?.[axis])));
  const point = (at: unknown) => ({ kind: Kind.Point, xy: xyOf([at]) });
  const line = (path: Path) => ({ kind: Kind.LineString, xy: xyOf(path) });
  if (x !== undefined) return point([x, y]);
  if (Array.isArray(points)) return { kind: Kind.MultiPoint, parts: points.map(point) };
  if (Array.isArray(paths)) return { kind: Kind.MultiLineString, parts: paths.map(line) };
  if (!Array.isArray(rings)) return undefined;
  const loose = rings.map(line);
  const starts = new Uint32Array(loose.length + 1);
  loose.forEach(({ xy }, at) => (starts[at + 1] = starts[at] + xy.length / 2));
  const polygons = nestRings(Float64Array.from(loose.flatMap(({ xy }) => xy)), starts);
  const parts = polygons.map((indices) => ({ kind: Kind.Polygon, parts: indices.map((at) => loose[at]) }));
  return { kind: Kind.MultiPolygon, parts };
}

const numberOf = (value: unknown) => (typeof value === "number" ? value : NaN);
