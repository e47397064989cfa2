import { deserialize, serialize } from "node:v8";
import type { FeatureBatch } from "../../../core/features/batch.js";
import { selectFeatures } from "../../../core/features/select.js";
import { hilbertOrder } from "../../../core/geometry/hilbert.js";
import { boundsAt, boundsOf } from "../../../core/geometry/planar/bounds.js";
import { type Bounds, POLYGON } from "../../../core/geometry/shapes.js";
import type { Measured } from "../measure-batch.js";
import type { StagingSettings } from "../settings.js";
import type { ByteFile } from "../spill/byte-file.js";
import { type RankKey, toRankKey } from "./keep-rules.js";

const BLOCK_POLYGONS = 256;

/** Polygons of one part that lie near each other, with what the neighbor method asks about them. */
export interface Block {
  batch: FeatureBatch;
  boxes: Float64Array;
  areas: Float64Array;
  /** In the system in which their distance is measured. */
  centroids: Float64Array;
  /** By rule, then by polygon. */
  keys: RankKey[][];
}

/** Where a block is, in its part's file and on the ground. */
export interface BlockEntry {
  start: number;
  end: number;
  bounds: Bounds;
  /** The least corner of one of its polygons. */
  sample: [number, number];
}

export function readBlock(bytes: Buffer): Block {
  return deserialize(bytes);
}

/** Sorts the polygons among `features` into blocks, and appends those to the file. */
export function writeBlocks(
  file: ByteFile,
  measured: Measured,
  features: number[],
  options: { settings: StagingSettings; filename: string; toDistanceCrs: (coords: Float64Array) => void },
): BlockEntry[] {
  const { batch, boxes, areas, centroids } = measured;
  const rankValues = options.settings.method!.keepRules.map(([name]) => valueReader(name, measured, options));
  const polygons = features.filter((feature) => batch.types[feature] === POLYGON);
  const order = Array.from(hilbertOrder(pick(boxes, polygons, 4)), (index) => polygons[index]);
  const entries: BlockEntry[] = [];
  for (let first = 0; first < order.length; first += BLOCK_POLYGONS) {
    const members = order.slice(first, first + BLOCK_POLYGONS);
    const block: Block = {
      batch: selectFeatures({ ...batch, columns: [], skipped: [], layers: undefined }, members),
      boxes: pick(boxes, members, 4),
      areas: pick(areas, members, 1),
      centroids: pick(centroids, members, 2),
      keys: rankValues.map((valueOf) => members.map((feature) => toRankKey(valueOf(feature)))),
    };
    options.toDistanceCrs(block.centroids);
    const start = file.length;
    file.append(serialize(block));
    // Any polygon will do, so long as it is not at the same place along the curve in every block.
    const [x, y] = boundsAt(block.boxes, measured.geometryHashes[members[0]] % members.length);
    entries.push({ start, end: file.length, bounds: boundsOf(block.boxes), sample: [x, y] });
  }
  return entries;
}

/** A keep rule may name one of the source's columns, or one of the measures that staging adds. */
function valueReader(name: string, measured: Measured, options: { settings: StagingSettings; filename: string }) {
  const { properties } = options.settings;
  if (name === properties.area) return (feature: number) => measured.areas[feature];
  if (name === properties.centroid_x) return (feature: number) => measured.centroids[2 * feature];
  if (name === properties.centroid_y) return (feature: number) => measured.centroids[2 * feature + 1];
  if (name === properties.filename) return () => options.filename;
  const column = measured.batch.columns.find((each) => each.name === name);
  return (feature: number) => column?.values[feature];
}

function pick(numbers: Float64Array, features: number[], stride: number): Float64Array {
  const picked = new Float64Array(stride * features.length);
  for (let index = 0; index < features.length; index++) {
    for (let at = 0; at < stride; at++) picked[stride * index + at] = numbers[stride * features[index] + at];
  }
  return picked;
}
