import type { DecodedArray, SchemaTree } from "hyparquet";
import { assembleNested } from "hyparquet/src/assemble.js";
import { getTreePath } from "hyparquet/src/schema.js";
import { Malformed } from "../../../core/features/malformed.js";
import type { NamedFile } from "../files.js";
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
export type ReadRuns = (names: string[]) => Generator<DecodedArray[]>;

export function runReader(file: NamedFile, schema: SchemaTree, slices: GroupSlice[]): ReadRuns {
  return function* (names) {
    for (const { chunks, start, end } of slices) {
      const columns = names.map((name) => columnTaker(file, schema, name, chunks, start));
      for (let row = start; row < end; row += RUN_ROWS)
        yield columns.map((take) => take(Math.min(RUN_ROWS, end - row)));
    }
  };
}

/** Hands out the rows of a top-level column after the first `skip`, put together from its leaves. */
function columnTaker(file: NamedFile, schema: SchemaTree, name: string, chunks: Chunk[], skip: number) {
  const [, tree] = getTreePath(schema, [name]);
  const leaves = chunks.filter(({ path }) => path[0] === name);
  const takers = leaves.map((chunk) => taker(readChunk(file, chunk, getTreePath(schema, chunk.path), skip)));
  return (count: number) => {
    const parts = new Map<string, DecodedArray>(leaves.map(({ path }, at) => [path.join("."), takers[at](count)]));
    assembleNested(parts, tree, PARSERS);
    const values = parts.get(name);
    if (values?.length !== count) throw new Malformed("A column is missing from a row group.");
    return values;
  };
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
