import { statSync } from "node:fs";
import type { Feature } from "geojson";
import { feature as toFeature } from "topojson-client";
import type { Topology } from "topojson-specification";
import { grow } from "../../core/bytes/grow.js";
import { TilestageError } from "../../core/errors.js";
import type { Value } from "../../core/features/batch.js";
import { BatchBuilder } from "../../core/features/batch-builder.js";
import { overLimit } from "../../core/features/limits.js";
import { addFeature } from "../../core/features/values.js";
import { chooseTables } from "./choose-tables.js";
import type { NamedFile } from "./files.js";
import { drawCoordinates, nestingOf, type Pen } from "./geojson/coordinates.js";
import { crsOfMember } from "./geojson/stated-crs.js";
import { CLOSE_ARRAY, CLOSE_OBJECT, OPEN_ARRAY, OPEN_OBJECT } from "./json/bytes.js";
import type { JsonCursor } from "./json/cursor.js";
import { asUtf8, loadJson } from "./json/load.js";
import type { Dataset, Reader, ReadOptions } from "./source.js";

type GeometryObject = Topology["objects"][string];

/** A topology is one graph, so it is read whole. */
const MAX_BYTES = 256 << 20;
const TYPES = /^((Multi)?(Point|LineString|Polygon)|GeometryCollection)$/;

/** Each object of the topology is a dataset, whose one part is the object's name. */
export const reader: Reader<string> = {
  async open(source, options, scratch) {
    return openTopology(await asUtf8(source, options.encoding, scratch), options);
  },

  *read(dataset, name) {
    const topology = loadTopology(dataset);
    const object = topology.objects[name];
    const builder = new BatchBuilder();
    for (const geometry of object.type === "GeometryCollection" ? object.geometries : [object]) {
      if (!geometry?.type) builder.skipRow("no geometry");
      else if (!TYPES.test(geometry.type)) builder.skipRow("unsupported geometry");
      else addGeometry(builder, topology, geometry, dataset);
      if (builder.full) yield builder.take();
    }
    if (!builder.empty) yield builder.take();
  },
};

export function openTopology(file: NamedFile, { tables }: ReadOptions): Dataset<string>[] {
  const topology = loadTopology(file);
  const names = Object.keys(topology.objects);
  const several = names.length > 1;
  const objects = names.map((name) => ({ name }));
  const notices: string[] = [];
  return chooseTables(objects, tables, file.label, notices).map(({ name }, index) => ({
    format: "topojson",
    path: file.path,
    label: several ? `${file.label}:${name}` : file.label,
    name: several ? name : undefined,
    crs: crsOfMember("crs" in topology ? topology.crs : undefined),
    parts: [name],
    notices: index === 0 ? notices : [],
  }));
}

function addGeometry(builder: BatchBuilder, topology: Topology, geometry: GeometryObject, file: NamedFile): void {
  try {
    // The library would make a nested collection several features, and drop a collection's own properties.
    const wrapped = toFeature(topology, { type: "GeometryCollection", geometries: [geometry] });
    addFeature(builder, wrapped.features[0] as Feature);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw new TilestageError("input", {
      file: file.label,
      place: `geometry ${builder.row + 1}`,
      problem: "This geometry is malformed, or refers to an arc that the topology does not have.",
      remedy: "Export the file again.",
    });
  }
}

/** The topology read last, for the sake of its other objects. */
let latest: { key: string; topology: WeakRef<Topology> } | undefined;

function loadTopology(file: NamedFile): Topology {
  const { size, ino, ctimeNs } = statSync(file.path, { bigint: true });
  const key = [file.path, size, ino, ctimeNs].join();
  const topology = (latest?.key === key && latest.topology.deref()) || parseTopology(file, Number(size));
  latest = { key, topology: new WeakRef(topology) };
  return topology;
}

function parseTopology(file: NamedFile, size: number): Topology {
  if (size > MAX_BYTES) {
    const excess = `This TopoJSON file is larger than ${MAX_BYTES >> 20} MiB`;
    throw overLimit(file.label, excess, "Convert it to GeoJSON, which is read at any size.");
  }
  const json = loadJson(file, 0, size);
  json.nextDocument();
  const topology = readTree(json) as Partial<Topology> | null;
  if (json.nextDocument()) throw json.unexpected("the end of the file");
  const isSound = (object: GeometryObject | null) =>
    object !== null && (object.type !== "GeometryCollection" || Array.isArray(object.geometries));
  const objects = typeof topology?.objects === "object" ? Object.values(topology.objects ?? {}) : [];
  if (objects.length > 0 && objects.every(isSound)) return topology as Topology;
  const problem = 'This is not sound TopoJSON: its "objects" are missing or malformed.';
  throw new TilestageError("input", { file: file.label, problem, remedy: "Export it again." });
}

/** As `JSON.parse`, but with the place of a fault, and with properties read by the same rules as GeoJSON's. */
function readTree(json: JsonCursor, depth = 0, key = ""): object | Value | null {
  const first = json.peek();
  if (first !== OPEN_ARRAY && first !== OPEN_OBJECT) return json.value();
  json.checkDepth(depth);
  if (first === OPEN_ARRAY) {
    const items = [];
    for (let more = json.enter(CLOSE_ARRAY); more; more = json.next(CLOSE_ARRAY)) items.push(readTree(json, depth + 1));
    return items;
  }
  const members: [string, unknown][] = [];
  const flat = key === "properties" && depth > 2;
  for (let more = json.enter(CLOSE_OBJECT); more; more = json.next(CLOSE_OBJECT)) {
    const name = json.key();
    if (depth === 0 && name === "arcs") members.push([name, readArcs(json)]);
    else members.push([name, flat ? json.value() : readTree(json, depth + 1, name)]);
  }
  return Object.fromEntries(members);
}

/** Arcs are most of a topology. They are kept flat, and each becomes a list of positions only while it is drawn. */
function readArcs(json: JsonCursor): object {
  let coords = new Float64Array(1024);
  let length = 0;
  const starts = [0];
  const pen: Pen = {
    vertex(x, y) {
      coords = grow(coords, length + 2);
      coords[length++] = x;
      coords[length++] = y;
    },
    endRing() {},
    endPart: () => void starts.push(length),
  };
  drawCoordinates(json, pen, nestingOf("MultiLineString")!);
  const arcAt = (index: number) => {
    const positions = [];
    for (let at = starts[index]; at < starts[index + 1]; at += 2) positions.push([coords[at], coords[at + 1]]);
    return positions.length > 0 ? positions : undefined;
  };
  return new Proxy({}, { get: (_, index) => arcAt(Number(index)) });
}
