import { createHash } from "node:crypto";
import { ByteWriter } from "../../core/bytes/buffer.js";
import { grow } from "../../core/bytes/grow.js";
import { isSurelyDrawable } from "../../core/geometry/drawable.js";
import { hilbertKey } from "../../core/geometry/hilbert.js";
import type { Paths } from "../../core/geometry/paths.js";
import { hashPoint } from "../../core/geometry/point-table.js";
import { type GeometryType, LINE, POINT, POLYGON } from "../../core/geometry/shapes.js";
import { sortByKey } from "../../core/geometry/sort.js";
import {
  type Block,
  blockLayout,
  Head,
  HEAD_WORDS,
  type Key,
  MULTIPART,
  type Sink,
  TYPE_SHIFT,
  ZOOM_BITS,
} from "./segment.js";
import { emptySpacing, tallyEdges, tallyGap, tallyShape } from "./spacing.js";

const BLOCK_FEATURES = 768;
const BLOCK_VERTICES = 1 << 15;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

const float = new Float32Array(1);
const floatBits = new Uint32Array(float.buffer);

function bitsOf(value: number): number {
  float[0] = value;
  return floatBits[0];
}

function floatOf(bits: number): number {
  floatBits[0] = bits;
  return float[0];
}

let blockWords = new Uint32Array(0);

/** Gathers features in the order read, then writes them as a segment's blocks. */
export class SegmentWriter {
  private keys: Key[] = [];
  private readonly keyNumbers = new Map<string, number>();
  /** The attributes of the next feature are written here before `add`. */
  readonly attributes = new ByteWriter();
  readonly spacing = emptySpacing();
  count = 0;
  private heads = new Uint32Array(64 * HEAD_WORDS);
  /** By feature: its first path, vertex and attribute byte. */
  private starts = new Uint32Array(3 * 65);
  private pathSizes = new Uint32Array(64);
  private pathAreas = new Uint32Array(64);
  private spans = new Float32Array(64);
  private lengths = new Float32Array(64);
  private coords = new Uint32Array(1024);

  /** About how much memory it holds. */
  get bytes(): number {
    return 100 * this.count + 8 * this.starts[3 * this.count + 1] + this.attributes.length;
  }

  keyNumber(name: string, zooms: number): number {
    const text = `${zooms} ${name}`;
    let number = this.keyNumbers.get(text);
    if (number === undefined) this.keyNumbers.set(text, (number = this.keys.push([name, zooms]) - 1));
    return number;
  }

  add(paths: Paths, type: GeometryType, row: number, zooms: number, priority: number): void {
    const feature = this.count++;
    const firstPath = this.starts[3 * feature];
    let at = 2 * this.starts[3 * feature + 1];
    this.makeRoom(firstPath + paths.count, at + 2 * paths.vertices);
    const { heads, starts, coords } = this;
    const head = HEAD_WORDS * feature;
    let area = 0;
    let span = 0;
    let length = 0;
    let widest = 0;
    let parts = type === POINT ? paths.vertices : paths.count;
    for (let path = 0; path < paths.count; path++) {
      let left = Infinity;
      let top = Infinity;
      let right = 0;
      let bottom = 0;
      const previous = type === POLYGON ? paths.starts[path + 1] - 1 : paths.starts[path];
      let lastX = paths.coords[2 * previous];
      let lastY = paths.coords[2 * previous + 1];
      for (let vertex = paths.starts[path]; vertex < paths.starts[path + 1]; vertex++) {
        const x = (coords[at++] = paths.coords[2 * vertex]);
        const y = (coords[at++] = paths.coords[2 * vertex + 1]);
        if (x < left) left = x;
        if (x > right) right = x;
        if (y < top) top = y;
        if (y > bottom) bottom = y;
        length += Math.abs(x - lastX) + Math.abs(y - lastY);
        lastX = x;
        lastY = y;
      }
      if (path === 0 || left < heads[head + Head.left]) heads[head + Head.left] = left;
      if (path === 0 || top < heads[head + Head.top]) heads[head + Head.top] = top;
      if (path === 0 || right > heads[head + Head.right]) heads[head + Head.right] = right;
      if (path === 0 || bottom > heads[head + Head.bottom]) heads[head + Head.bottom] = bottom;
      const pathArea = type === POLYGON ? paths.area(path) : 0;
      this.pathSizes[firstPath + path] = paths.starts[path + 1] - paths.starts[path];
      this.pathAreas[firstPath + path] = bitsOf(pathArea);
      area += pathArea;
      if (pathArea < 0) parts--;
      span += right - left + bottom - top;
      widest = Math.max(widest, right - left, bottom - top);
    }
    // A line of a few vertices has no shape to lose.
    if (type === POLYGON || (type === LINE && paths.vertices > 3 * parts)) tallyShape(this.spacing, widest, parts);
    const reach = Math.max(
      heads[head + Head.right] - heads[head + Head.left],
      heads[head + Head.bottom] - heads[head + Head.top],
    );
    this.spans[feature] = span;
    this.lengths[feature] = type === POINT ? 0 : length;
    heads[head + Head.anchorX] = paths.coords[0];
    heads[head + Head.anchorY] = paths.coords[1];
    heads[head + Head.size] = bitsOf(type === POLYGON ? Math.abs(area) : reach);
    heads[head + Head.zoomsAndType] = zooms | (parts > 1 ? MULTIPART : 0) | (type << TYPE_SHIFT);
    heads[head + Head.row] = row;
    heads[head + Head.priority] = bitsOf(priority);
    heads[head + Head.paths] = paths.count;
    heads[head + Head.vertices] = paths.vertices;
    heads[head + Head.attributeBytes] = this.attributes.length - starts[3 * feature + 2];
    starts[3 * feature + 3] = firstPath + paths.count;
    starts[3 * feature + 4] = at >> 1;
    starts[3 * feature + 5] = this.attributes.length;
  }

  /** Writes all that was added, and starts afresh. */
  flush(sink: Sink): { keys: Key[]; blocks: Block[] } {
    const places = this.hilbertPlaces();
    const order = new Int32Array(this.count);
    sortByKey(places, this.count, order);
    const blocks: Block[] = [];
    let rankOffset = 0;
    const cut = (features: Int32Array): void => {
      const vertices = features.length > BLOCK_FEATURES ? Infinity : this.sum(features, Head.vertices);
      if (features.length === 1 || vertices <= BLOCK_VERTICES) {
        blocks.push(this.writeBlock(features, rankOffset, sink));
        rankOffset += features.length + vertices;
        return;
      }
      // Cutting where the highest differing bit flips keeps each block within one quadtree cell, or half of one.
      const differing = places[features[0]] ^ places[features[features.length - 1]];
      const bit = 1 << (31 - Math.clz32(differing));
      const middle =
        differing === 0 ? features.length >> 1 : features.findIndex((feature) => (places[feature] & bit) !== 0);
      cut(features.subarray(0, middle));
      cut(features.subarray(middle));
    };
    cut(order);
    this.tallySpacing(order);
    const { keys } = this;
    this.keys = [];
    this.keyNumbers.clear();
    this.count = this.attributes.length = 0;
    return { keys, blocks };
  }

  private makeRoom(paths: number, coords: number): void {
    if (this.count > this.spans.length) {
      this.spans = grow(this.spans, this.count);
      this.lengths = grow(this.lengths, this.spans.length);
      this.heads = grow(this.heads, HEAD_WORDS * this.spans.length);
      this.starts = grow(this.starts, 3 * this.spans.length + 3);
    }
    if (paths > this.pathSizes.length) {
      this.pathSizes = grow(this.pathSizes, paths);
      this.pathAreas = grow(this.pathAreas, this.pathSizes.length);
    }
    if (coords > this.coords.length) this.coords = grow(this.coords, coords);
  }

  /** Each feature's place on a curve through the quadtree cells that just hold the segment. */
  private hilbertPlaces(): Uint32Array {
    const { heads, count } = this;
    const centers = new Uint32Array(2 * count);
    const least = [Infinity, Infinity];
    let reach = 0;
    for (let axis = 0; axis < 2; axis++) {
      let most = 0;
      for (let feature = 0, at = axis; feature < count; feature++, at += HEAD_WORDS) {
        const center = (centers[2 * feature + axis] = (heads[at + Head.left] >>> 1) + (heads[at + Head.right] >>> 1));
        least[axis] = Math.min(least[axis], center);
        most = Math.max(most, center);
      }
      reach = Math.max(reach, most - least[axis]);
    }
    const shift = Math.max(0, 17 - Math.clz32(reach));
    const [left, top] = least.map((value) => (value >>> shift) & ~0x7fff);
    const places = new Uint32Array(count);
    for (let feature = 0; feature < count; feature++) {
      places[feature] = hilbertKey((centers[2 * feature] >>> shift) - left, (centers[2 * feature + 1] >>> shift) - top);
    }
    return places;
  }

  private sum(features: Int32Array, word: number): number {
    let total = 0;
    for (let i = 0; i < features.length; i++) total += this.heads[HEAD_WORDS * features[i] + word];
    return total;
  }

  private writeBlock(features: Int32Array, rankOffset: number, sink: Sink): Block {
    const block: Block = {
      left: Infinity,
      top: Infinity,
      right: -Infinity,
      bottom: -Infinity,
      offset: 0,
      rankOffset,
      features: features.length,
      paths: this.sum(features, Head.paths),
      vertices: this.sum(features, Head.vertices),
      attributeBytes: this.sum(features, Head.attributeBytes),
      types: 0,
      zooms: 0,
      span: 0,
      length: 0,
      area: 0,
      intricate: false,
      digest: "",
    };
    const layout = blockLayout(block);
    const words = (blockWords = grow(blockWords, Math.ceil(layout.bytes / 4)));
    const bytes = new Uint8Array(words.buffer, 0, layout.bytes);
    const { starts } = this;
    for (let i = 0; i < features.length; i++) this.copyHead(features[i], words, HEAD_WORDS * i, block);
    drawLots(words, features.length);
    gatherWords(this.pathSizes, starts, 0, 1, features, words, layout.pathSizes);
    gatherWords(this.pathAreas, starts, 0, 1, features, words, layout.pathAreas);
    gatherWords(this.coords, starts, 1, 2, features, words, layout.coords);
    gatherBytes(this.attributes.bytes, starts, features, bytes, 4 * layout.attributes);
    block.offset = sink.write(bytes);
    block.digest = createHash("sha1").update(bytes).digest("base64");
    return block;
  }

  private copyHead(feature: number, words: Uint32Array, to: number, block: Block): void {
    const { heads } = this;
    const head = HEAD_WORDS * feature;
    for (let word = 0; word < HEAD_WORDS; word++) words[to + word] = heads[head + word];
    block.left = Math.min(block.left, heads[head + Head.left]);
    block.top = Math.min(block.top, heads[head + Head.top]);
    block.right = Math.max(block.right, heads[head + Head.right]);
    block.bottom = Math.max(block.bottom, heads[head + Head.bottom]);
    block.types |= 1 << (heads[head + Head.zoomsAndType] >>> TYPE_SHIFT);
    block.zooms |= heads[head + Head.zoomsAndType] & ZOOM_BITS;
    block.span += this.spans[feature];
    block.length += this.lengths[feature];
    if (heads[head + Head.zoomsAndType] >>> TYPE_SHIFT !== POLYGON) return;
    block.area += floatOf(heads[head + Head.size]);
    block.intricate ||= !isSurelyDrawable(POLYGON, heads[head + Head.vertices], heads[head + Head.paths]);
  }

  private tallySpacing(order: Int32Array): void {
    const { heads, starts, spacing } = this;
    for (let i = 0; i < order.length; i++) {
      const head = HEAD_WORDS * order[i];
      if (heads[head + Head.zoomsAndType] >>> TYPE_SHIFT !== POINT) {
        tallyEdges(spacing, this.coords, starts[3 * order[i] + 1], this.pathSizes[starts[3 * order[i]]]);
        continue;
      }
      const before = HEAD_WORDS * order[Math.max(0, i - 1)];
      tallyGap(
        spacing,
        heads[head + Head.anchorX] - heads[before + Head.anchorX],
        heads[head + Head.anchorY] - heads[before + Head.anchorY],
      );
    }
  }
}

/** Steps of the golden ratio spread any share of lots evenly along the block. */
function drawLots(words: Uint32Array, count: number): void {
  let lot = (hashPoint(words[Head.anchorX] ^ words[Head.row], words[Head.anchorY] | 0) >>> 0) / 2 ** 32;
  for (let head = 0; head < HEAD_WORDS * count; head += HEAD_WORDS) {
    lot += lot < 1 - GOLDEN_RATIO ? GOLDEN_RATIO : GOLDEN_RATIO - 1;
    words[head + Head.lot] = bitsOf(Math.min(lot, 1 - 2 ** -24));
  }
}

/** Copies each feature's run of items, of `width` words each, as one column of `starts` gives it. */
function gatherWords(
  from: Uint32Array,
  starts: Uint32Array,
  column: number,
  width: number,
  features: Int32Array,
  to: Uint32Array,
  at: number,
): void {
  for (let i = 0; i < features.length; i++) {
    const end = width * starts[3 * features[i] + 3 + column];
    for (let word = width * starts[3 * features[i] + column]; word < end; word++) to[at++] = from[word];
  }
}

function gatherBytes(from: Uint8Array, starts: Uint32Array, features: Int32Array, to: Uint8Array, at: number): void {
  for (let i = 0; i < features.length; i++) {
    for (let byte = starts[3 * features[i] + 2], end = starts[3 * features[i] + 5]; byte < end; byte++)
      to[at++] = from[byte];
  }
}
