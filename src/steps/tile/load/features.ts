import { grow } from "../../../core/bytes/grow.js";
import type { BlockReader } from "../../store/block-reader.js";
import { Head, HEAD_WORDS, MULTIPART, TYPE_SHIFT, ZOOM_BITS } from "../../store/segment.js";
import { Attributes } from "./attributes.js";

/** The features of one job, in the store's order, which keeps neighbours together. See `Head` for the columns. */
export class Features {
  readonly attributes = new Attributes();
  count = 0;
  types = new Uint8Array(64);
  layers = new Int32Array(64);
  zooms = new Int32Array(64);
  shared = new Uint8Array(64);
  multipart = new Uint8Array(64);
  lots = new Float32Array(64);
  priorities = new Float32Array(64);
  sizes = new Float32Array(64);
  anchors = new Float64Array(128);
  /** Rises with the feature's place in the sources. */
  sequence = new Uint32Array(64);

  clear(): void {
    this.count = 0;
    this.attributes.clear();
  }

  /** Adds a feature of the block that the reader holds. */
  add({ words, floats, ranks }: BlockReader, index: number, layer: number, firstInSequence: number): number {
    const feature = this.count++;
    if (feature === this.types.length) this.makeRoom();
    const head = HEAD_WORDS * index;
    this.types[feature] = words[head + Head.zoomsAndType] >>> TYPE_SHIFT;
    this.layers[feature] = layer;
    this.zooms[feature] = words[head + Head.zoomsAndType] & ZOOM_BITS;
    this.shared[feature] = ranks[index];
    this.multipart[feature] = words[head + Head.zoomsAndType] & MULTIPART ? 1 : 0;
    this.lots[feature] = floats[head + Head.lot];
    this.priorities[feature] = floats[head + Head.priority];
    this.sizes[feature] = floats[head + Head.size];
    this.anchors[2 * feature] = words[head + Head.anchorX];
    this.anchors[2 * feature + 1] = words[head + Head.anchorY];
    this.sequence[feature] = firstInSequence + words[head + Head.row];
    return feature;
  }

  private makeRoom(): void {
    const { length } = (this.types = grow(this.types, this.count));
    this.layers = grow(this.layers, length);
    this.zooms = grow(this.zooms, length);
    this.shared = grow(this.shared, length);
    this.multipart = grow(this.multipart, length);
    this.lots = grow(this.lots, length);
    this.priorities = grow(this.priorities, length);
    this.sizes = grow(this.sizes, length);
    this.anchors = grow(this.anchors, 2 * length);
    this.sequence = grow(this.sequence, length);
  }
}
