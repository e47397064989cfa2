import { grow } from "../../core/bytes/grow.js";
import { HASH_WORDS } from "./tileset.js";

/** Numbers the distinct tile contents from 0, in the order in which they first appear. */
export class ContentIndex {
  count = 0;
  private hashes = new Uint32Array(1024 * HASH_WORDS);
  /** An open-addressed table of content numbers plus one. A `Map` stops at 2^24 keys. */
  private slots = new Uint32Array(2048);

  /** The number of the content that `entry` of `hashes` stands for: the earlier `count` when it is new. */
  add(hashes: Uint32Array, entry: number): number {
    const from = entry * HASH_WORDS;
    const mask = this.slots.length - 1;
    let slot = hashes[from] & mask;
    for (; this.slots[slot] !== 0; slot = (slot + 1) & mask) {
      const content = this.slots[slot] - 1;
      let word = 0;
      while (word < HASH_WORDS && this.hashes[content * HASH_WORDS + word] === hashes[from + word]) word++;
      if (word === HASH_WORDS) return content;
    }
    const content = this.count++;
    this.hashes = grow(this.hashes, this.count * HASH_WORDS);
    for (let word = 0; word < HASH_WORDS; word++) this.hashes[content * HASH_WORDS + word] = hashes[from + word];
    this.slots[slot] = this.count;
    if (this.count > 0.6 * mask) this.enlarge();
    return content;
  }

  private enlarge(): void {
    const slots = new Uint32Array(2 * this.slots.length);
    const mask = slots.length - 1;
    for (let content = 0; content < this.count; content++) {
      let slot = this.hashes[content * HASH_WORDS] & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = content + 1;
    }
    this.slots = slots;
  }
}
