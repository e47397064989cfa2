import { grow } from "../bytes/grow.js";
import type { Paths } from "../geometry/paths.js";
import { POINT, POLYGON } from "../geometry/shapes.js";
import { ByteWriter } from "../bytes/buffer.js";
import { writeText } from "./values.js";
import type { Attributes } from "../../steps/tile/load/attributes.js";

// Field numbers of the MVT 2.1 schema, each with its wire type.
const TILE_LAYER = (3 << 3) | 2;
const LAYER_NAME = (1 << 3) | 2;
const LAYER_FEATURE = (2 << 3) | 2;
const LAYER_KEY = (3 << 3) | 2;
const LAYER_VALUE = (4 << 3) | 2;
const LAYER_EXTENT = 5 << 3;
const LAYER_VERSION = 15 << 3;
const FEATURE_ID = 1 << 3;
const FEATURE_TAGS = (2 << 3) | 2;
const FEATURE_TYPE = 3 << 3;
const FEATURE_GEOMETRY = (4 << 3) | 2;

const MOVE_TO = 1;
const LINE_TO = 2;
const CLOSE_PATH = (1 << 3) | 7;

/** Renumbers a job's keys or values for one layer of one tile, in the order first used. */
class Renumbering {
  count = 0;
  used = new Int32Array(64);
  /** By the job's number: the layer's number plus 1. */
  private numbers = new Int32Array(64);

  of(number: number): number {
    if (number >= this.numbers.length) this.numbers = grow(this.numbers, number + 1);
    if (this.numbers[number] === 0) {
      if (this.count === this.used.length) this.used = grow(this.used, this.count + 1);
      this.used[this.count] = number;
      this.numbers[number] = ++this.count;
    }
    return this.numbers[number] - 1;
  }

  clear(): void {
    while (this.count > 0) this.numbers[this.used[--this.count]] = 0;
  }
}

/** Writes one tile after another, straight from flat arrays. */
export class MvtWriter {
  readonly out = new ByteWriter();
  /** Where each layer's features end, and where its keys and values do. */
  breaks: number[] = [];
  private readonly keys = new Renumbering();
  private readonly values = new Renumbering();
  private layerStart = 0;

  startTile(): void {
    this.out.length = 0;
    this.breaks = [];
  }

  startLayer(name: string, extent: number): void {
    const { out } = this;
    out.reserve(8);
    out.byte(TILE_LAYER);
    this.layerStart = out.open();
    out.byte(LAYER_VERSION);
    out.byte(2);
    out.byte(LAYER_NAME);
    writeText(out, name);
    out.reserve(8);
    out.byte(LAYER_EXTENT);
    out.varint(extent);
    this.keys.clear();
    this.values.clear();
  }

  /**
   * Numbers these features' values key by key, before they are written. Like values then lie together, which makes
   * a tile of points a little smaller; with other geometry the gain does not repay the time.
   */
  groupValues(attributes: Attributes, features: Int32Array): void {
    const { tags, tagStarts, tagEnds } = attributes;
    const { values } = this;
    const byKey: number[][] = attributes.keys.map(() => []);
    for (let i = 0; i < features.length; i++) {
      for (let tag = tagStarts[features[i]]; tag < tagEnds[features[i]]; tag += 2) {
        if (values.count === values.of(tags[tag + 1])) byKey[tags[tag]].push(tags[tag + 1]);
      }
    }
    values.clear();
    // Values that repeat the most get the numbers that fit in one byte.
    for (const group of byKey.sort((a, b) => a.length - b.length)) for (const value of group) values.of(value);
  }

  /** `tags` holds pairs of the job's key and value numbers. */
  feature(id: number, tags: ArrayLike<number>, start: number, end: number, type: number, shape: Paths): void {
    const { out } = this;
    out.reserve(48 + 5 * (end - start) + 10 * shape.vertices + 8 * shape.count);
    out.byte(LAYER_FEATURE);
    const feature = out.open();
    if (id >= 0) {
      out.byte(FEATURE_ID);
      out.longVarint(id);
    }
    if (end > start) {
      out.byte(FEATURE_TAGS);
      const pairs = out.open();
      for (let tag = start; tag < end; tag += 2) {
        out.varint(this.keys.of(tags[tag]));
        out.varint(this.values.of(tags[tag + 1]));
      }
      out.close(pairs);
    }
    out.byte(FEATURE_TYPE);
    out.byte(type);
    out.byte(FEATURE_GEOMETRY);
    const geometry = out.open();
    writeGeometry(out, type, shape);
    out.close(geometry);
    out.close(feature);
  }

  endLayer(attributes: Attributes): void {
    const { out, keys, values } = this;
    const featuresEnd = out.length;
    for (let key = 0; key < keys.count; key++) {
      out.reserve(1);
      out.byte(LAYER_KEY);
      writeText(out, attributes.keys[keys.used[key]]);
    }
    for (let value = 0; value < values.count; value++) {
      out.reserve(1);
      out.byte(LAYER_VALUE);
      out.copy(
        attributes.encoded.bytes,
        attributes.valueStarts[values.used[value]],
        attributes.valueEnds[values.used[value]],
      );
    }
    const tableBytes = out.length - featuresEnd;
    out.close(this.layerStart);
    this.breaks.push(out.length - tableBytes, out.length);
  }
}

function writeGeometry(out: ByteWriter, type: number, { coords, starts, count, vertices }: Paths): void {
  let x = 0;
  let y = 0;
  if (type === POINT) out.varint((vertices << 3) | MOVE_TO);
  for (let path = 0; path < count; path++) {
    const first = starts[path];
    const end = starts[path + 1];
    if (type !== POINT) out.byte((1 << 3) | MOVE_TO);
    for (let vertex = first; vertex < end; vertex++) {
      if (vertex === first + 1 && type !== POINT) out.varint(((end - vertex) << 3) | LINE_TO);
      const stepX = (coords[2 * vertex] | 0) - x;
      const stepY = (coords[2 * vertex + 1] | 0) - y;
      out.varint((stepX << 1) ^ (stepX >> 31));
      out.varint((stepY << 1) ^ (stepY >> 31));
      x += stepX;
      y += stepY;
    }
    if (type === POLYGON) out.byte(CLOSE_PATH);
  }
}
