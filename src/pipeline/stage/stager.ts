import { TilestageError } from "../../core/errors.js";
import type { Bounds } from "../../core/geometry/shapes.js";
import { suggest } from "../../core/suggest.js";
import { addUp } from "../../core/summary/ledger.js";
import { unreadable } from "../../steps/read/files.js";
import type { Source } from "../../steps/read/source.js";
import { mergeColumns, type TypedColumn } from "../../steps/stage/column-types.js";
import type { BlockEntry } from "../../steps/stage/duplicates/blocks.js";
import { findBetter, type FootprintContext } from "../../steps/stage/duplicates/footprints.js";
import type { StagingSettings } from "../../steps/stage/settings.js";
import type { Interest } from "../../steps/stage/share.js";
import { digestOf } from "../cache/digest.js";
import type { JobInput, JobName, JobOutput } from "../jobs/registry.js";
import { partFile } from "../jobs/stage-files.js";
import type { StagedPart } from "../jobs/stage-part.js";
import type { SpilledPart } from "../jobs/stage-tiles.js";
import type { Progress } from "../options/run-options.js";
import { inGroups } from "../run/groups.js";
import { contentOf, hashFiles, sizeOf } from "../run/inputs.js";
import { Phase } from "../run/phase.js";
import type { Run } from "../run/run.js";
import { type DatasetOutline, SourceReader } from "../run/source-reader.js";
import type { SourceEntry } from "./metadata.js";
import { lacksFootprint, type StagingSource } from "./sources.js";

/** Less input than this, in fewer sources, is staged sooner than a worker starts. */
const SMALL = { bytes: 2 << 20, sources: 100 };
const FOOTPRINTS_PER_JOB = 64;

interface StagerOptions {
  settings: StagingSettings;
  /** All of them, by name, whether or not they come to be read. */
  sources: StagingSource[];
  /** Absent when only verdicts are wanted. */
  maxFiles?: number;
  /** For spilled features and finished tiles. */
  scratch: string;
}

export interface LoadedSource {
  /** Its place among all the sources. */
  order: number;
  entry: SourceEntry;
  columns: TypedColumn[];
  /** Those of all its datasets, in order. */
  parts: { spilled: SpilledPart; runs: StagedPart["runs"]; blocks: BlockEntry[] }[];
}

type StagedDataset = DatasetOutline & { parts: (StagedPart & { id: number })[] };

/** The part of the ground that a shard works on. */
interface ShardWindow {
  share: Bounds;
  interest: Interest;
  /** For each dataset of a source, the bounds that it was trusted to keep to. */
  stated: Map<StagingSource, (Bounds | undefined)[]>;
}

/** The sources that have been read and spilled by tile so far. */
export class Stager {
  readonly run: Run;
  readonly settings: StagingSettings;
  readonly sources: StagingSource[];
  readonly scratch: string;
  readonly loaded = new Map<StagingSource, LoadedSource>();
  private readonly maxFiles: number | undefined;
  /** Whether its jobs stay on this thread. */
  private readonly here: boolean;
  private readonly orders: Map<StagingSource, number>;
  private readonly readers = new Map<StagingSource, SourceReader>();
  private readonly footprints = new Map<StagingSource, FootprintContext & { digest: string }>();
  private partCount = 0;

  constructor(run: Run, { settings, sources, maxFiles, scratch }: StagerOptions) {
    this.run = run;
    this.settings = settings;
    this.sources = sources;
    this.maxFiles = maxFiles;
    this.scratch = scratch;
    this.orders = new Map(sources.map((source, order) => [source, order]));
    // Over many zooms, a small file can still fill many tiles.
    const mayBeSmall = run.options.workers === undefined && !settings.plain && sources.length < SMALL.sources;
    this.here = mayBeSmall && sizeOf(run, filesOf(sources)) < SMALL.bytes;
    if (!this.here) run.pool.warm();
  }

  job<Name extends JobName>(name: Name, input: JobInput<Name>): Promise<JobOutput<Name>> {
    return this.run.pool.run(name, input, this.here);
  }

  /** Runs a job for each item, and reports how many are done. */
  async track<Item, Output>(name: Progress["phase"], items: Item[], start: (item: Item) => Promise<Output>) {
    if (items.length === 0) return [];
    const phase = new Phase(this.run, name, items.length, this.here);
    return Promise.all(items.map((item) => start(item).then((output) => (phase.advance(1), output))));
  }

  /** Reads and ranks all footprints. */
  async readFootprints(): Promise<void> {
    const { run, settings } = this;
    const owners = this.sources.filter((source) => source.footprint);
    if (owners.length === 0) return;
    const footprints = owners.map((source) => source.footprint!);
    const digests = await this.digestsOf(footprints);
    const reading = inGroups(footprints, FOOTPRINTS_PER_JOB, () => 1).map((files) =>
      this.job("readFootprints", { files, settings, scratch: run.workspace.scratch }),
    );
    const all = (await Promise.all(reading)).flat().map((each, index) => ({ ...each, digest: digests[index] }));
    const names = all.flatMap((footprint) => footprint.columns);
    checkKeepRules(settings, "footprint", names);
    for (const [index, better] of findBetter(all, settings.method!.keepRules).entries()) {
      const digest = digestOf([all[index], ...better].map((footprint) => footprint.digest));
      this.footprints.set(owners[index], { own: all[index], better: better.map(({ placed }) => ({ placed })), digest });
    }
  }

  footprintsDigest(source: StagingSource): string | undefined {
    return this.footprints.get(source)?.digest;
  }

  async digestsOf(sources: Source[]): Promise<string[]> {
    await hashFiles(this.run, filesOf(sources));
    return sources.map((source) => contentOf(this.run, source.files));
  }

  readerOf(source: StagingSource): SourceReader {
    const { read, inputCrs: crs } = this.settings;
    if (source.files.length === 0) throw unreadable(source.label, { code: "ENOENT" });
    if (!this.readers.has(source))
      this.readers.set(source, new SourceReader(this.run, source, { ...read, crs }, this.here));
    return this.readers.get(source)!;
  }

  /** Reads sources, in place of whatever was read of them before. */
  async load(sources: StagingSource[], window?: ShardWindow): Promise<void> {
    if (sources.length === 0) return;
    const { run, settings, scratch, maxFiles } = this;
    // Digests come first: a source that changes while it is read is then staged again by the next run.
    const [digests, ...opened] = await Promise.all([
      this.digestsOf(sources),
      ...sources.map(async (source) => this.readerOf(source).open()),
    ]);
    const phase = new Phase(run, "read", sizeOf(run, filesOf(sources)), this.here);
    const tiles = new Set<number>();
    let unread = 0;
    const loading = sources.map((source, index) => {
      const firstId = this.partCount;
      const partCount = opened[index].reduce((sum, dataset) => sum + dataset.parts.length, 0);
      this.partCount += partCount;
      unread += partCount;
      return this.readerOf(source).eachPart(phase, async (part) => {
        const id = firstId + part.index;
        const staged = await phase.job("stagePart", {
          dataset: await part.open(),
          filename: source.filename,
          settings,
          file: partFile(scratch, id),
          maxFiles,
          footprints: this.footprints.get(source),
          shard: window && { ...window, stated: window.stated.get(source)![part.dataset] },
        });
        unread--;
        if (!staged.excess) for (const { tile } of staged.runs) tiles.add(tile);
        const needed = tiles.size + (staged.excess ?? 0);
        if (maxFiles && (staged.excess || needed > maxFiles))
          throw tooManyFiles(needed, unread > 0, maxFiles, settings);
        return { ...staged, id };
      });
    });
    for (const [index, datasets] of (await Promise.all(loading)).entries())
      this.loaded.set(sources[index], this.combine(sources[index], digests[index], datasets));
    phase.finish();
    if (settings.method?.name !== "neighbor" || this.loaded.size < this.orders.size) return;
    const loaded = [...this.loaded.values()];
    const { area, centroid_x, centroid_y, filename } = settings.properties;
    const names = loaded.flatMap(({ columns }) => columns.map((column) => column.name));
    if (loaded.some(({ entry }) => entry.kept > 0)) {
      checkKeepRules(settings, "source", [...names, area!, centroid_x!, centroid_y!, filename!]);
    }
  }

  private combine(source: StagingSource, digest: string, datasets: StagedDataset[]): LoadedSource {
    const staged = datasets.flatMap((dataset) => dataset.parts);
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
      const option = this.settings.plain ? "--crs" : "`input_crs`";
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

const filesOf = (sources: Source[]) => sources.flatMap((source) => source.files);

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

function tooManyFiles(
  estimate: number,
  partial: boolean,
  maxFiles: number,
  { plain }: StagingSettings,
): TilestageError {
  const digits = 10 ** Math.max(0, Math.floor(Math.log10(estimate)) - 1);
  const [rounded, limit] = [Math.ceil(estimate / digits) * digits, maxFiles].map((count) => count.toLocaleString("en"));
  return new TilestageError("limit", {
    problem: `This would write about ${rounded} files${partial ? " or more" : ""}, and the limit is ${limit}.`,
    remedy: `Lower ${plain ? "-z" : "the last zoom of `z_range`"}, or lift the limit with --max-files${plain ? "" : " or `max_files`"}.`,
  });
}
