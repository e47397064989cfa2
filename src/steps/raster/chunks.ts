import { readRange } from "../store/files.js";
import { CHUNK, CHUNK_BITS, type Unpacked } from "./unpack.js";

export type ChunkFile = Omit<Unpacked, "survey"> & { file: string };

/** Colours are read as signed, which V8 need not box. */
const ARRAYS = { Uint32Array: Int32Array, Float32Array, Float64Array };
type Pixels = InstanceType<(typeof ARRAYS)[keyof typeof ARRAYS]>;
const MOST_HELD = 48;

export const placeInChunk = (column: number, row: number) =>
  ((row & (CHUNK - 1)) << CHUNK_BITS) | (column & (CHUNK - 1));

/** An unpacked raster's pixels, read from disk as they are asked for. */
export class Chunks {
  private readonly files: ChunkFile[];
  private readonly held = new Map<number, Pixels>();
  private readonly blank: Pixels;
  private lastKey = -1;
  private last: Pixels;

  constructor(files: ChunkFile[]) {
    this.files = files;
    this.last = this.blank = new ARRAYS[files[0].type as keyof typeof ARRAYS](CHUNK * CHUNK).fill(NaN);
  }

  at(column: number, row: number): number {
    return this.chunkAt(column, row)[placeInChunk(column, row)];
  }

  chunkAt(column: number, row: number): Pixels {
    const key = ((row >> CHUNK_BITS) << 16) | (column >> CHUNK_BITS);
    if (key !== this.lastKey) this.turnTo(key, column, row);
    return this.last;
  }

  private turnTo(key: number, column: number, row: number): void {
    this.lastKey = key;
    let chunk = this.held.get(key);
    if (!chunk) {
      if (this.held.size === MOST_HELD) this.held.delete(this.held.keys().next().value!);
      this.held.set(key, (chunk = this.load(column, row)));
    }
    this.last = chunk;
  }

  private load(column: number, row: number): Pixels {
    const { file, window, offsets, type } = this.files.findLast(
      ({ window: [left, top] }) => left <= column && top <= row,
    )!;
    const [left, top, width] = window;
    const offset = offsets[((row - top) >> CHUNK_BITS) * Math.ceil(width / CHUNK) + ((column - left) >> CHUNK_BITS)];
    if (offset < 0) return this.blank;
    return new ARRAYS[type as keyof typeof ARRAYS](readRange({ file, offset, length: this.blank.byteLength }).buffer);
  }
}
