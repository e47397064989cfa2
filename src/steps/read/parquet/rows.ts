import type { DecodedArray, SchemaTree } from "hyparquet";
import { assembleNested } from "hyparquet/src/assemble.js";
import { getTreePath } from "hyparquet/src/schema.js";
import type { NamedFile } from "../files.js";
import { Malformed } from "../../../core/features/malformed.js";
import { type Chunk, readChunk } from "./pages.js";
import { PARSERS } from "./values.js";

const RUN_ROWS = 1024;

/** Rows `start` to `end` of one row group. */
export interface GroupSlice {
  chunks: Chunk[];
  start: number;
  end: number;
  /** How many rows of the file come before the group. */
  first: number;
}

/** The named top-level columns, a run of rows at a time: `run[column][row]`. */
export function* readRuns(
  file: NamedFile,
  schema: SchemaTree,
  slice: GroupSlice,
  names: string[],
): Generator<DecodedArray[]> {
  const columns = names.map((name) => ({
    tree: getTreePath(schema, [name])[1],
    leaves: slice.chunks
      .filter(({ path }) => path[0] === name)
      .map((chunk) => ({
        key: chunk.path.join("."),
        take: taker(readChunk(file, chunk, getTreePath(schema, chunk.path), slice.start)),
      })),
  }));
  for (let row = slice.start; row < slice.end; row += RUN_ROWS) {
    const count = Math.min(RUN_ROWS, slice.end - row);
    yield columns.map(({ tree, leaves }) => {
      const parts = new Map<string, DecodedArray>(leaves.map(({ key, take }) => [key, take(count)]));
      assembleNested(parts, tree, PARSERS);
      const values = parts.get(tree.element.name);
      if (values?.length !== count) throw new Malformed("A column is missing from a row group.");
      return values;
    });
  }
}

/** Hands out rows in the numbers asked for, whatever the size of the pages. */
function taker(pages: Iterator<ArrayLike<unknown>>): (count: number) => unknown[] {
  let page: ArrayLike<unknown> = [];
  let at = 0;
  return (count) => {
    const rows: unknown[] = [];
    while (rows.length < count) {
      if (at < page.length) rows.push(page[at++]);
      else {
        const next = pages.next();
        if (next.done) throw new Malformed("A column has fewer rows than its row group.");
        [page, at] = [next.value, 0];
      }
    }
    return rows;
  };
}
