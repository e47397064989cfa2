import { TilestageError } from "../../core/errors.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { unreadable } from "../../steps/read/files.js";
import type { Dataset } from "../../steps/read/source.js";
import { mergeColumns, type TypedColumn } from "../../steps/stage/column-types.js";
import type { BlockEntry } from "../../steps/stage/duplicates/blocks.js";
import { findBetter, type FootprintContext } from "../../steps/stage/duplicates/footprints.js";
import type { StagingSettings } from "../../steps/stage/settings.js";
import type { Interest } from "../../steps/stage/share.js";
import type { Run } from "../../steps/stage/spill/tile-spill.js";
import { suggest } from "../../core/suggest.js";
import { addUp } from "../../core/summary/ledger.js";
import type { StagedPart } from "../jobs/stage-part.js";
import type { SpilledPart } from "../jobs/stage-tiles.js";
import type { Pool } from "../workers/pool.js";
import type { Progress } from "../options/tile-options.js";
import { digestJson } from "./digest.js";
import type { SourceEntry } from "./metadata.js";
import { partFile } from "./scratch.js";
import { lacksFootprint, type StagingSource } from "./sources.js";

export interface RunContext {
  settings: StagingSettings;
  /** All of them, by name, whether or not the run reads them. */
  sources: StagingSource[];
  /** Absent when only verdicts are wanted. */
  maxFiles?: number;
  pool: Pool;
  scratch: string;
  onProgress?: (progress: Progress) => void;
}

export interface LoadedSource {
  /** Its place among all the sources. */
  order: number;
  entry: SourceEntry;
  columns: TypedColumn[];
  /** Those of all its datasets, in order. */
  parts: { spilled: SpilledPart; runs: Run[]; blocks: BlockEntry[] }[];
}

/** The part of the ground that a shard works on. */
export interface ShardWindow {
  share: Bounds;
  interest: Interest;
  stated: Map<Dataset, Bounds | undefined>;
}

/** The sources that a run has read and spilled so far. */
export class StagingRun {
  readonly context: RunContext;
  readonly loaded = new Map<StagingSource, LoadedSource>();
  private readonly orders: Map<StagingSource, number>;
  private readonly digests = new Map<StagingSource, string>();
  private readonly datasets = new Map<StagingSource, Promise<Dataset[]>>();
  private readonly footprints = new Map<StagingSource, FootprintContext & { digest: string }>();
  private partCount = 0;

  constructor(context: RunContext) {
    this.context = context;
    this.orders = new Map(context.sources.map((source, order) => [source, order]));
  }

  /** Runs a job for each item, and reports how many are done. */
  track<Item, Output>(phase: Progress["phase"], items: Item[], start: (item: Item) => Promise<Output>) {
    let done = 0;
    const report = () => this.context.onProgress?.({ phase, done: done++, total: items.length });
    if (items.length > 0) report();
    return Promise.all(items.map((item) => start(item).then((output) => (report(), output))));
  }

  /** Reads and ranks all footprints. */
  async readFootprints(): Promise<void> {
    const { settings, sources, pool, scratch } = this.context;
    const owners = sources.filter((source) => source.footprint);
    if (owners.length === 0) return;
    const groups = inGroups(
      owners.map((source) => source.footprint!),
      64,
    );
    const all = (
      await Promise.all(groups.map((files) => pool.run("readFootprints", { files, settings, scratch })))
    ).flat();
    checkKeepRules(
      settings,
      "footprint",
      all.flatMap((footprint) => footprint.columns),
    );
    for (const [index, better] of findBetter(all, settings.method!.keepRules).entries()) {
      const digest = digestJson([all[index], ...better].map((footprint) => footprint.digest));
      this.footprints.set(owners[index], { own: all[index], better: better.map(({ placed }) => ({ placed })), digest });
    }
  }

  footprintsDigest(source: StagingSource): string | undefined {
    return this.footprints.get(source)?.digest;
  }

  async digestsOf(sources: StagingSource[]): Promise<string[]> {
    const { pool } = this.context;
    const unknown = sources.filter((source) => !this.digests.has(source));
    await Promise.all(
      inGroups(unknown, Math.ceil(unknown.length / (4 * pool.size))).map(async (group) => {
        const digests = await pool.run("digestFiles", { lists: group.map((source) => source.files) });
        for (const [index, source] of group.entries()) this.digests.set(source, digests[index]);
      }),
    );
    return sources.map((source) => this.digests.get(source)!);
  }

  open(source: StagingSource): Promise<Dataset[]> {
    const { pool, settings, scratch } = this.context;
    if (source.files.length === 0) return Promise.reject(unreadable(source.label, { code: "ENOENT" }));
    const { path, label, files } = source;
    const options = { ...settings.read, crs: settings.inputCrs };
    if (!this.datasets.has(source)) {
      this.datasets.set(source, pool.run("openSource", { source: { path, label, files }, options, scratch }));
    }
    return this.datasets.get(source)!;
  }

  /** Reads sources, in place of whatever was read of them before. */
  async load(sources: StagingSource[], window?: ShardWindow): Promise<void> {
    const { pool, settings, scratch, maxFiles } = this.context;
    // Digests come first: a source that changes while it is read is then staged again by the next run.
    const [opened, digests] = await Promise.all([
      Promise.all(sources.map((source) => this.open(source))),
      this.digestsOf(sources),
    ]);
    const jobs = sources.map((source, index) =>
      opened[index].flatMap((dataset) =>
        dataset.parts.map((_, part) => ({ source, dataset, part, id: this.partCount++ })),
      ),
    );
    const results = new Map<number, StagedPart>();
    const tiles = new Set<number>();
    const all = jobs.flat();
    await this.track("read", all, async ({ source, dataset, part, id }) => {
      const shard = window && { share: window.share, interest: window.interest, stated: window.stated.get(dataset) };
      const footprints = this.footprints.get(source);
      const job = { dataset, part, filename: source.filename, settings, file: partFile(scratch, id), maxFiles };
      const result = await pool.run("stagePart", { ...job, footprints, shard });
      results.set(id, result);
      if (!result.excess) for (const { tile } of result.runs) tiles.add(tile);
      const needed = tiles.size + (result.excess ?? 0);
      if (maxFiles && (result.excess || needed > maxFiles))
        throw tooManyFiles(needed, results.size < all.length, this.context);
    });
    for (const [index, source] of sources.entries()) {
      const parts = jobs[index].map(({ id }) => ({ ...results.get(id)!, id }));
      this.loaded.set(source, this.combine(source, digests[index], opened[index], parts));
    }
    if (settings.method?.name !== "neighbor" || this.loaded.size < this.orders.size) return;
    const loaded = [...this.loaded.values()];
    const { area, centroid_x, centroid_y, filename } = settings.properties;
    const names = loaded.flatMap(({ columns }) => columns.map((column) => column.name));
    if (loaded.some(({ entry }) => entry.kept > 0)) {
      checkKeepRules(settings, "source", [...names, area!, centroid_x!, centroid_y!, filename!]);
    }
  }

  private combine(source: StagingSource, digest: string, datasets: Dataset[], staged: (StagedPart & { id: number })[]) {
    const { filename } = source;
    const columns: TypedColumn[] = [];
    let firstRow = 0;
    const parts = staged.map(({ id, runs, blocks, verdicts, counts, columns: own }) => {
      mergeColumns(columns, own);
      const columnNames = own.map((column) => column.name);
      const spilled = { id, filename, firstRow, columnNames, sourceColumns: columns, verdicts };
      firstRow += counts.read;
      return { spilled, runs, blocks };
    });
    const entry: SourceEntry = {
      filename,
      ...addUp(staged.map((part) => part.counts)),
      duplicates: 0,
      partlyOutside: staged.reduce((sum, part) => sum + part.partlyOutside, 0),
      missingFootprint: lacksFootprint(source) || undefined,
      notices: [...new Set([...datasets, ...staged].flatMap((each) => each.notices))],
      digest,
      footprints: this.footprintsDigest(source),
    };
    const misplaced = entry.skipped.find(({ reason }) => reason === "out of range")?.count ?? 0;
    if (misplaced > entry.kept) {
      const option = this.context.settings.plain ? "--crs" : "`input_crs`";
      throw new TilestageError("crs", {
        file: source.label,
        problem:
          "Most coordinates do not fit the coordinate system, which is longitude and latitude unless one is stated.",
        remedy: `Name the system that they are in with ${option}, and check that x comes before y.`,
      });
    }
    return { order: this.orders.get(source)!, entry, columns, parts };
  }
}

function inGroups<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, group) =>
    items.slice(group * size, (group + 1) * size),
  );
}

/** A rule that nothing has a value for is a slip, and would leave the ranking to the file names. */
function checkKeepRules({ method }: StagingSettings, holder: string, names: string[]): void {
  const known = new Set(names);
  const [unknown] = method!.keepRules.find(([name]) => !known.has(name)) ?? [];
  if (unknown === undefined) return;
  const nearest = suggest(unknown, known);
  throw new TilestageError("config", {
    place: "deduplicate_keep_rules",
    problem: `No ${holder} has a property "${unknown}".`,
    remedy: nearest ? `Did you mean "${nearest}"?` : `They have: ${[...known].slice(0, 20).join(", ") || "none"}.`,
  });
}

function tooManyFiles(estimate: number, partial: boolean, { maxFiles, settings }: RunContext): TilestageError {
  const digits = 10 ** Math.max(0, Math.floor(Math.log10(estimate)) - 1);
  const [rounded, limit] = [Math.ceil(estimate / digits) * digits, maxFiles!].map((count) =>
    count.toLocaleString("en"),
  );
  const { plain } = settings;
  return new TilestageError("limit", {
    problem: `This would write about ${rounded} files${partial ? " or more" : ""}, and the limit is ${limit}.`,
    remedy: `Lower ${plain ? "-z" : "the last zoom of `z_range`"}, or lift the limit with --max-files${plain ? "" : " or `max_files`"}.`,
  });
}
