import { cumsum, sum } from "d3-array";
import type { Value } from "../../core/features/batch.js";
import {
  type LayerRows,
  PAGE_ROWS,
  ROWS_HEADER_BYTES,
  ROWS_MAGIC,
  type RowsDirectory,
  type StoredRow,
} from "../../core/summary/rows.js";
import { inflate } from "../../core/summary/search/nodes.js";
import { RemoteFile } from "./remote-file.js";

const MOST_REMEMBERED = 400;

/** One layer's rows, by their numbers from 0. */
export interface Rows {
  count: number;
  names: string[];
  row(number: number): Promise<StoredRow>;
  /** Every row's value of an attribute, or with no name its id. */
  column(name?: string): Promise<(Value | null)[]>;
}

/** Reads the file that src/core/summary/rows.ts describes, as its pieces are asked for. */
export class RowFile {
  #file: RemoteFile;
  #pieces = new Map<string, Promise<unknown>>();

  constructor(url: string, lifetime: AbortSignal) {
    this.#file = new RemoteFile(url, lifetime);
  }

  async open(layer: string): Promise<Rows> {
    const { directory, start } = await this.#remember("directory", () => this.#readDirectory());
    const sizeOf = ({ pages, columns }: LayerRows) => sum(pages) + sum(columns.flat());
    const index = directory.findIndex((each) => each.layer === layer);
    const { count, names, pages, columns } = directory[index] ?? { count: 0, names: [], pages: [], columns: [[]] };
    const first = start + sum(directory.slice(0, index), sizeOf);
    const starts = cumsum([first, ...pages, ...columns.map((chunks) => sum(chunks))]);
    return {
      count,
      names,
      row: async (number) => {
        const page = Math.floor(number / PAGE_ROWS);
        return (await this.#read<StoredRow>(starts[page], [pages[page]]))[number % PAGE_ROWS];
      },
      column: async (name) => {
        const at = name === undefined ? 0 : names.indexOf(name) + 1;
        if (name !== undefined && at === 0) return Array(count).fill(null);
        return this.#read(starts[pages.length + at], columns[at]);
      },
    };
  }

  async #readDirectory() {
    const { bytes } = await this.#file.read(0, ROWS_HEADER_BYTES);
    if (!new TextDecoder().decode(bytes).startsWith(ROWS_MAGIC))
      throw new Error("This is no file of rows that can be read.");
    const length = new DataView(bytes.buffer, bytes.byteOffset).getUint32(ROWS_MAGIC.length, true);
    const directory = await inflate<RowsDirectory>((await this.#file.read(ROWS_HEADER_BYTES, length)).bytes);
    return { directory, start: ROWS_HEADER_BYTES + length };
  }

  /** Lists that follow one another in the file, as one. */
  #read<Item>(offset: number, lengths: number[]): Promise<Item[]> {
    return this.#remember(String(offset), async () => {
      const { bytes } = await this.#file.read(offset, sum(lengths));
      const ends = cumsum(lengths);
      const lists = lengths.map((length, at) => inflate<Item[]>(bytes.subarray(ends[at] - length, ends[at])));
      return (await Promise.all(lists)).flat() as Item[];
    });
  }

  /** A failure is forgotten, so that the next request tries again. */
  #remember<Piece>(key: string, load: () => Promise<Piece>): Promise<Piece> {
    const piece = (this.#pieces.get(key) ?? load()) as Promise<Piece>;
    piece.catch(() => this.#pieces.delete(key));
    this.#pieces.delete(key);
    this.#pieces.set(key, piece);
    if (this.#pieces.size > MOST_REMEMBERED) this.#pieces.delete(this.#pieces.keys().next().value!);
    return piece;
  }
}
