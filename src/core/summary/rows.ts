// The file behind the viewer's table. It is read by range, so that nothing is fetched until it is shown:
//
//     MAGIC · the directory's length, 4 bytes little-endian · directory · each layer's pages, then its columns
//
// Every piece is JSON, deflated as by zlib. A page is a list of `StoredRow`, for showing. A column holds the same values again, in
// chunks that follow one another, for sorting, searching and filtering.
import type { Value } from "../features/batch.js";

/** Ends in the format's version. */
export const ROWS_MAGIC = "TSROWS01";
export const ROWS_HEADER_BYTES = ROWS_MAGIC.length + 4;
export const PAGE_ROWS = 100;

/** `place` is a point on the feature and then its box, in degrees. `values` go with the layer's `names`. */
export type StoredRow = [id: number | null, place: number[], values: (Value | null)[]];

export interface LayerRows {
  layer: string;
  count: number;
  names: string[];
  /** The length of each page. */
  pages: number[];
  /** The length of each chunk: of the ids, and then for each name. */
  columns: number[][];
}

/** In the order of the layers' bytes. */
export type RowsDirectory = LayerRows[];
