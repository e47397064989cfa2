import { basename } from "node:path";
import { TilestageError } from "../../core/errors.js";
import type { PartCounts } from "../../core/summary/ledger.js";
import type { Dataset, ReadOptions, Source } from "../../steps/read/source.js";
import { keyOf } from "../cache/digest.js";
import { remember } from "../cache/entry.js";
import { checkUnchanged } from "../cache/stamps.js";
import { contentOf, sizeOf, stampsOf } from "./inputs.js";
import type { Phase } from "./phase.js";
import type { Run } from "./run.js";

/** What is known of a dataset without opening its file. */
export type DatasetOutline = Pick<Dataset, "format" | "label" | "name" | "notices" | "values"> & { partCount: number };

/** One job's share of a source. */
export interface SourcePart {
  outline: DatasetOutline;
  /** Its dataset's place in the source. */
  dataset: number;
  /** Its place among the parts of all the source's datasets. */
  index: number;
  /** Stands for its content in a cache key. */
  key: unknown;
  /** Whether the cache has met the source, so that work on it may be there too. */
  isKnown: boolean;
  /** Its dataset, with this part alone. */
  open(): Promise<Dataset>;
}

/** Opens a source, at most once and only if the cache cannot answer, and hands out its parts. */
export class SourceReader {
  private readonly run: Run;
  readonly source: Source;
  private readonly options: ReadOptions;
  private readonly here: boolean;
  private opening: Promise<Dataset[]> | undefined;
  private outlining: Promise<{ description: DatasetOutline[]; cached: boolean }> | undefined;

  /** `here` opens it on this thread. */
  constructor(run: Run, { path, label, files }: Source, options: ReadOptions, here: boolean) {
    this.run = run;
    this.source = { path, label, files };
    this.options = options;
    this.here = here;
  }

  /** Stands for its content, and how it is read, in a cache key. */
  get key(): string {
    const { run, source, options } = this;
    const names = source.files.map((file) => basename(file));
    return keyOf(["source", source.label, names, contentOf(run, source.files), options]);
  }

  async outlines(): Promise<DatasetOutline[]> {
    return (await (this.outlining ??= this.outline())).description;
  }

  open(): Promise<Dataset[]> {
    const { run, source, options } = this;
    return (this.opening ??= run.pool.run(
      "openSource",
      { source, options, scratch: run.workspace.scratch },
      this.here,
    ));
  }

  /** Starts `work` on every part, and advances the phase by the source's bytes. Gives each dataset with its results. */
  async eachPart<Result extends { counts: PartCounts }>(
    phase: Phase,
    work: (part: SourcePart) => Promise<Result>,
  ): Promise<(DatasetOutline & { parts: Result[] })[]> {
    const { run, source, key } = this;
    const { description: outlines, cached: isKnown } = await (this.outlining ??= this.outline());
    let partsBefore = 0;
    const datasets = outlines.map(async (outline, dataset) => {
      const first = partsBefore;
      partsBefore += outline.partCount;
      const working = fromOwnShare(run, Array.from({ length: outline.partCount }), async (_, part) => {
        const index = first + part;
        const open = () => this.open().then((all) => ({ ...all[dataset], parts: [all[dataset].parts[part]] }));
        const result = await work({ outline, dataset, index, key: [key, index], isKnown, open });
        phase.advance(sizeOf(run, source.files) / outlines.length / outline.partCount);
        return result;
      });
      return { ...outline, parts: await inRowOrder(working) };
    });
    return Promise.all(datasets);
  }

  private async outline(): Promise<{ description: DatasetOutline[]; cached: boolean }> {
    const { run, source, key } = this;
    const describe = async () =>
      (await this.open()).map(({ format, label, name, notices, values, parts }) => ({
        format,
        label,
        name,
        notices,
        values,
        // A table of values is matched whole.
        partCount: values ? 0 : parts.length,
      }));
    if (!run.workspace.shelf.reuse) return { description: await describe(), cached: false };
    return remember(run.workspace.shelf, key, async () => {
      const outlines = await describe();
      checkUnchanged(stampsOf(run, source.files));
      return outlines;
    });
  }
}

/**
 * Starts the work in another order for each shard, and gives it back in the order given. Shards that share a cache
 * then read different parts first, and find the rest already done.
 */
export function fromOwnShare<Item, Result>(
  { options: { shard } }: Run,
  items: Item[],
  start: (item: Item, index: number) => Result,
): Result[] {
  const first = shard ? Math.floor(((shard.index - 1) * items.length) / shard.count) : 0;
  const results = new Array<Result>(items.length);
  for (let step = 0; step < items.length; step++) {
    const index = (first + step) % items.length;
    results[index] = start(items[index], index);
  }
  return results;
}

/** Waits for parts in order, so that the first fault is the one reported, at its row in the whole dataset. */
async function inRowOrder<Result extends { counts: PartCounts }>(working: Promise<Result>[]): Promise<Result[]> {
  for (const part of working) part.catch(() => {});
  let rows = 0;
  try {
    for (const part of working) rows += (await part).counts.read;
  } catch (error) {
    if (!(error instanceof TilestageError) || error.code !== "config") throw error;
    const row = /^row (\d+)$/.exec(error.details.place ?? "");
    throw row ? new TilestageError(error.code, { ...error.details, place: `row ${rows + Number(row[1])}` }) : error;
  }
  return Promise.all(working);
}
