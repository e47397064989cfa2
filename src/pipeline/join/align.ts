import type { TileSpan } from "../../steps/archive/reader.js";

export interface Stretch<R extends TileSpan> extends TileSpan {
  /** What each stream that has tiles here holds, in the order of the streams. */
  parts: { stream: number; run: R }[];
}

/**
 * Walks several streams of runs together, and cuts them wherever one starts or ends:
 *
 *     aaaaaa  aa
 *         bbbbb      →   a, ab, b, ab, a
 */
export function* alignRuns<R extends TileSpan>(streams: Iterable<R>[]): Iterable<Stretch<R>> {
  const iterators = streams.map((stream) => stream[Symbol.iterator]());
  try {
    const heads: (R | undefined)[] = iterators.map((iterator) => iterator.next().value);
    for (let done = 0; ;) {
      let start = Infinity;
      for (const run of heads) if (run) start = Math.min(start, Math.max(done, run.tileId));
      if (start === Infinity) return;
      const parts: Stretch<R>["parts"] = [];
      done = Infinity;
      heads.forEach((run, stream) => {
        if (!run) return;
        if (run.tileId <= start) parts.push({ stream, run });
        done = Math.min(done, run.tileId <= start ? run.tileId + run.runLength : run.tileId);
      });
      yield { tileId: start, runLength: done - start, parts };
      for (const { stream, run } of parts) {
        if (run.tileId + run.runLength === done) heads[stream] = iterators[stream].next().value;
      }
    }
  } finally {
    for (const iterator of iterators) iterator.return?.();
  }
}
