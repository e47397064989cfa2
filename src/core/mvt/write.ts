import { ByteWriter } from "../bytes/buffer.js";
import { grow } from "../bytes/grow.js";
import type { Paths } from "../geometry/paths.js";
import { POINT, POLYGON } from "../geometry/shapes.js";
import type { EncodedLayer, TileLayer, TileValue } from "./layer.js";
import { CLOSE_PATH, DELIMITED, FEATURE, LAYER, LINE_TO, MOVE_TO, TILE } from "./schema.js";
import { openField, writeText, writeUnsigned, writeValue } from "./values.js";

/** What the numbers in features' tags stand for. A layer holds only those that it uses. */
export interface Dictionary {
  keys: string[];
  /** Writes the value of this number, as `writeValue` does. */
  copyValue(out: ByteWriter, number: number): void;
}

/** A feature's pairs of key and value are `tags` from `tagStarts[feature]` up to `tagEnds[feature]`. */
interface TaggedFeatures {
  keys: string[];
  tags: Int32Array;
  tagStarts: Int32Array;
  tagEnds: Int32Array;
}

/** Renumbers a dictionary's keys or values for one layer of one tile, in the order first used. */
class Renumbering {
  count = 0;
  used = new Int32Array(64);
  /** By the dictionary's number: the layer's number plus 1. */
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

  startLayer(name: string, extent: number, version = 2): void {
    const { out } = this;
    out.reserve(16);
    this.layerStart = openField(out, TILE.layer);
    writeUnsigned(out, LAYER.version, version);
    writeText(out, LAYER.name, name);
    out.reserve(16);
    writeUnsigned(out, LAYER.extent, extent);
    this.keys.clear();
    this.values.clear();
  }

  /**
   * Numbers these features' values key by key, before they are written. Like values then lie together, which makes
   * a tile of points a little smaller; with other geometry the gain does not repay the time.
   */
  groupValues({ keys, tags, tagStarts, tagEnds }: TaggedFeatures, features: Int32Array): void {
    const { values } = this;
    const byKey: number[][] = keys.map(() => []);
    for (let i = 0; i < features.length; i++) {
      for (let tag = tagStarts[features[i]]; tag < tagEnds[features[i]]; tag += 2) {
        if (values.count === values.of(tags[tag + 1])) byKey[tags[tag]].push(tags[tag + 1]);
      }
    }
    values.clear();
    // Values that repeat the most get the numbers that fit in one byte.
    for (const group of byKey.sort((a, b) => a.length - b.length)) for (const value of group) values.of(value);
  }

  /** `id` is NaN for none. `tags` holds pairs of a dictionary's numbers. A shape in bytes is already encoded. */
  feature(
    id: number | bigint,
    tags: ArrayLike<number>,
    start: number,
    end: number,
    type: number,
    shape: Paths | Uint8Array,
  ): void {
    const { out } = this;
    out.reserve(48 + 5 * (end - start));
    const feature = openField(out, LAYER.feature);
    if (id >= 0) writeUnsigned(out, FEATURE.id, id);
    if (end > start) {
      const pairs = openField(out, FEATURE.tags);
      for (let tag = start; tag < end; tag += 2) {
        out.varint(this.keys.of(tags[tag]));
        out.varint(this.values.of(tags[tag + 1]));
      }
      out.close(pairs);
    }
    writeUnsigned(out, FEATURE.type, type);
    const geometry = openField(out, FEATURE.geometry);
    if (shape instanceof Uint8Array) out.copy(shape, 0, shape.length);
    else writeGeometry(out, type, shape);
    out.close(geometry);
    out.close(feature);
  }

  endLayer(dictionary: Dictionary): void {
    const { out, keys, values } = this;
    const featuresEnd = out.length;
    for (let key = 0; key < keys.count; key++) writeText(out, LAYER.key, dictionary.keys[keys.used[key]]);
    for (let value = 0; value < values.count; value++) {
      out.reserve(1);
      out.byte((LAYER.value << 3) | DELIMITED);
      dictionary.copyValue(out, values.used[value]);
    }
    const tableBytes = out.length - featuresEnd;
    out.close(this.layerStart);
    this.breaks.push(out.length - tableBytes, out.length);
  }
}

export function writeGeometry(out: ByteWriter, type: number, { coords, starts, count, vertices }: Paths): void {
  out.reserve(10 * vertices + 8 * count + 8);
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
      out.longVarint(((stepX << 1) ^ (stepX >> 31)) >>> 0);
      out.longVarint(((stepY << 1) ^ (stepY >> 31)) >>> 0);
      x += stepX;
      y += stepY;
    }
    if (type === POLYGON) out.byte((1 << 3) | CLOSE_PATH);
  }
}

const writer = new MvtWriter();

/** An uncompressed tile of layers that were read from others. An encoded layer is copied as it is. */
export function encodeLayers(layers: (TileLayer | EncodedLayer)[]): Uint8Array {
  writer.startTile();
  for (const layer of layers) {
    if ("bytes" in layer) copyLayer(writer.out, layer);
    else writeLayer(layer);
  }
  return writer.out.view().slice();
}

function copyLayer(out: ByteWriter, { bytes }: EncodedLayer): void {
  out.reserve(2);
  const start = openField(out, TILE.layer);
  out.copy(bytes, 0, bytes.length);
  out.close(start);
}

function writeLayer({ name, version, extent, features }: TileLayer): void {
  const keys = new Map<string, number>();
  const values = new Map<TileValue, number>();
  writer.startLayer(name, extent, version);
  for (const { id = NaN, type, properties, geometry } of features) {
    const tags: number[] = [];
    for (const [key, value] of properties) tags.push(indexIn(keys, key), indexIn(values, value));
    writer.feature(id, tags, 0, tags.length, type, geometry);
  }
  const listed = [...values.keys()];
  writer.endLayer({ keys: [...keys.keys()], copyValue: (out, number) => writeValue(out, listed[number]) });
}

function indexIn<Key>(table: Map<Key, number>, key: Key): number {
  let index = table.get(key);
  if (index === undefined) table.set(key, (index = table.size));
  return index;
}
