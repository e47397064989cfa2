import { ByteReader, ByteWriter } from "../../../core/bytes/buffer.js";
import { grow } from "../../../core/bytes/grow.js";
import { type Value, zoomMask } from "../../../core/features/batch.js";
import { readValue, writeValue } from "../../../core/mvt/values.js";
import type { Dictionary } from "../../../core/mvt/write.js";
import type { Key } from "../../store/segment.js";

const reader = new ByteReader();

/**
 * The ids and attributes of a job's features. Keys and values are numbered for the whole job, so that a tile finds
 * its repeated values by number. A feature is numbered only when first drawn, since thinning leaves many undrawn.
 */
export class Attributes implements Dictionary {
  keys: string[] = [];
  /** Whether some attribute is left out at some zoom. Tags must then be read through `tagsAt`. */
  dependOnZoom = false;
  /** After `resolve`: a feature's id or NaN, and its pairs of key and value, from `tagStarts` up to `tagEnds`. */
  ids = new Float64Array(64);
  tagStarts = new Int32Array(64);
  tagEnds = new Int32Array(64);
  tags = new Int32Array(256);

  /** The features' attributes as the store encodes them. Values are runs of these bytes. */
  private readonly encoded = new ByteWriter();
  private valueCount = 0;
  private valueStarts = new Int32Array(256);
  private valueEnds = new Int32Array(256);
  private count = 0;
  private tagCount = 0;
  private starts = new Int32Array(65);
  private keyMapOf = new Int32Array(64);
  private keyMaps: number[][] = [];
  private readonly keyNumbers = new Map<string, number>();
  /** For the keys that are for some zooms only: the plain key of the same name, and those zooms. */
  private readonly limits = new Map<number, { key: number; zooms: number }>();
  private hashes = new Int32Array(256);
  private slots = new Int32Array(0);

  clear(): void {
    this.count = this.tagCount = this.valueCount = this.encoded.length = 0;
    this.keys = [];
    this.keyMaps = [];
    this.keyNumbers.clear();
    this.limits.clear();
    this.dependOnZoom = false;
    this.slots = new Int32Array(1024);
  }

  /** The features added from now on number their keys by this list. */
  useKeys(keys: Key[]): void {
    this.keyMaps.push(
      keys.map(([name, zooms]) => {
        const key = this.keyNumber(name);
        if (zooms === zoomMask()) return key;
        this.dependOnZoom = true;
        this.limits.set(this.keys.length, { key, zooms });
        return this.keys.push(name) - 1;
      }),
    );
  }

  add(bytes: Uint8Array, start: number, end: number, idIfNone: number): void {
    const feature = this.count++;
    if (feature === this.ids.length) {
      const { length } = (this.ids = grow(this.ids, feature + 1));
      this.tagStarts = grow(this.tagStarts, length);
      this.tagEnds = grow(this.tagEnds, length);
      this.keyMapOf = grow(this.keyMapOf, length);
      this.starts = grow(this.starts, length + 1);
    }
    this.encoded.copy(bytes, start, end);
    this.starts[feature + 1] = this.encoded.length;
    this.ids[feature] = idIfNone;
    this.keyMapOf[feature] = this.keyMaps.length - 1;
    this.tagStarts[feature] = -1;
  }

  sizeOf(feature: number): number {
    return this.starts[feature + 1] - this.starts[feature];
  }

  resolve(feature: number): void {
    if (this.tagStarts[feature] >= 0) return;
    const keyMap = this.keyMaps[this.keyMapOf[feature]];
    reader.seek(this.encoded.bytes, this.starts[feature]);
    if (reader.varint() === 1) this.ids[feature] = reader.varint();
    this.tagStarts[feature] = this.tagCount;
    while (reader.at < this.starts[feature + 1]) {
      if (this.tagCount + 2 > this.tags.length) this.tags = grow(this.tags, 2 * this.tagCount);
      this.tags[this.tagCount++] = keyMap[reader.varint()];
      const start = reader.at;
      const length = reader.varint();
      reader.at += length;
      this.tags[this.tagCount++] = this.numberOf(start, reader.at);
    }
    this.tagEnds[feature] = this.tagCount;
  }

  /** The pairs of key and value that tiles of this zoom carry. */
  tagsAt(feature: number, zoom: number): number[] {
    this.resolve(feature);
    const pairs = [];
    for (let tag = this.tagStarts[feature]; tag < this.tagEnds[feature]; tag += 2) {
      const limit = this.limits.get(this.tags[tag]);
      if (!limit || limit.zooms & (1 << zoom)) pairs.push(limit?.key ?? this.tags[tag], this.tags[tag + 1]);
    }
    return pairs;
  }

  valueOf(feature: number, key: number, zoom: number): Value | undefined {
    const tags = this.tagsAt(feature, zoom);
    const at = tags.findIndex((number, index) => index % 2 === 0 && number === key);
    return at < 0 ? undefined : readValue(this.encoded.bytes, this.valueStarts[tags[at + 1]]);
  }

  copyValue(out: ByteWriter, number: number): void {
    out.copy(this.encoded.bytes, this.valueStarts[number], this.valueEnds[number]);
  }

  keyNumber(key: string): number {
    let number = this.keyNumbers.get(key);
    if (number === undefined) this.keyNumbers.set(key, (number = this.keys.push(key) - 1));
    return number;
  }

  /** Numbers a value that no feature need have, such as a cluster's count. Only once all features are added. */
  valueNumber(value: Value): number {
    const start = this.encoded.length;
    writeValue(this.encoded, value);
    const number = this.numberOf(start, this.encoded.length);
    if (this.valueStarts[number] !== start) this.encoded.length = start;
    return number;
  }

  private numberOf(start: number, end: number): number {
    const { bytes } = this.encoded;
    let hash = 0x2545f491;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    hash ^= hash >>> 15;
    const { slots } = this;
    let slot = hash & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const known = slots[slot] - 1;
      if (this.hashes[known] !== hash) continue;
      // A value starts with its length, so equal bytes mean equal lengths.
      let at = start;
      for (let other = this.valueStarts[known]; at < end && bytes[at] === bytes[other]; other++) at++;
      if (at === end) return known;
    }
    const number = this.valueCount++;
    if (number === this.hashes.length) {
      const { length } = (this.hashes = grow(this.hashes, number + 1));
      this.valueStarts = grow(this.valueStarts, length);
      this.valueEnds = grow(this.valueEnds, length);
    }
    this.hashes[number] = hash;
    this.valueStarts[number] = start;
    this.valueEnds[number] = end;
    slots[slot] = number + 1;
    if (2 * this.valueCount > slots.length) this.widen();
    return number;
  }

  private widen(): void {
    const slots = (this.slots = new Int32Array(4 * this.slots.length));
    for (let number = 0; number < this.valueCount; number++) {
      let slot = this.hashes[number] & (slots.length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = number + 1;
    }
  }
}
