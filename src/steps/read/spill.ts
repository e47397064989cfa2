import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { readRange, scratchFolder } from "./files.js";
import { PART_BYTES } from "./source.js";

const BLOCK_ITEMS = 1000;
const BLOCK_WEIGHT = 1 << 20;

/** The offsets in a spill file at which a run of blocks start, and at which the last ends. */
export type Blocks = number[];

/**
 * Keeps parsed rows on disk. XML can only be parsed from its start, and no row can be typed until all have been seen;
 * with this it is parsed once, in bounded memory, and then read in parts.
 */
export class Spill<Item> {
  readonly path: string;
  private readonly parts: Blocks[] = [[0]];
  private items: Item[] = [];
  private weight = 0;

  constructor(scratch: string) {
    this.path = join(scratchFolder(scratch), "rows");
    writeFileSync(this.path, "");
  }

  /** `weight` is roughly the item's size in bytes. */
  add(item: Item, weight: number): void {
    this.items.push(item);
    this.weight += weight;
    if (this.items.length >= BLOCK_ITEMS || this.weight >= BLOCK_WEIGHT) this.flush();
  }

  finish(): Blocks[] {
    if (this.items.length > 0) this.flush();
    return this.parts;
  }

  private flush(): void {
    const bytes = serialize(this.items);
    appendFileSync(this.path, bytes);
    let part = this.parts[this.parts.length - 1];
    const start = part[part.length - 1];
    if (start - part[0] >= PART_BYTES) this.parts.push((part = [start]));
    part.push(start + bytes.length);
    this.items = [];
    this.weight = 0;
  }
}

export function* readSpill<Item>(path: string, blocks: Blocks): Generator<Item> {
  for (let at = 1; at < blocks.length; at++) yield* deserialize(readRange(path, blocks[at - 1], blocks[at]));
}
