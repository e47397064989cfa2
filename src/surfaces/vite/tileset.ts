import { createHash } from "node:crypto";
import { createReadStream, existsSync, mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { basename, join, relative } from "node:path";
import type { Logger, ResolvedConfig } from "vite";
import type { Summary } from "../../core/summary/types.js";
import { isStale, type Snapshot, touch } from "../../pipeline/project/snapshot.js";
import { type ProjectJob, tileProject } from "../../pipeline/project/tile-project.js";
import { moveSoon } from "../../steps/archive/busy-files.js";
import { removeAbandoned, temporaryIn } from "../../steps/archive/replace.js";
import { withProgress } from "../report/progress.js";
import { formatReport } from "../report/report.js";

/** One run's files, in a folder named by their content. */
export interface Edition {
  archive: string;
  search?: string;
  rows?: string;
  /** Of those of the summary's rasters that have a path. */
  rasters: string[];
  summary: Summary;
  downloads: Download[];
}

/** A layer's staged tiles, which stay in the project's working folder. */
export interface Download {
  dir: string;
  /** From the site's root. */
  path: string;
  /** The import that made them, and from which files. */
  tileset: Tileset;
  sources: string;
}

/** An open page goes on asking for the edition before the newest, until it has reloaded. */
const EDITIONS_KEPT = 3;

/** What one import stands for. It is tiled when first needed, and again once its files have changed. */
export class Tileset {
  /** The state of the files at the last finished run. */
  snapshot: Snapshot | undefined;
  /** What that run made, or why it failed. */
  edition: Edition | undefined;
  failure: unknown;
  private readonly job: ProjectJob;
  private latest: Promise<Edition> | undefined;

  constructor(job: ProjectJob) {
    this.job = job;
  }

  /** The edition for the files as they are now. Calls take turns, so those made together share one run. */
  current(config: ResolvedConfig): Promise<Edition> {
    const logger = (config.logLevel ?? "info") === "info" ? config.logger : undefined;
    const last = this.latest;
    const next = () => (last && this.isFresh() ? last : this.run(logger));
    return (this.latest = last ? last.then(next, next) : next());
  }

  /** Vite's cache, and the staged tiles, can be cleared between two builds. */
  private isFresh(): boolean {
    const made = this.edition ? [this.edition.archive, ...this.edition.downloads.map(({ dir }) => dir)] : [];
    return this.snapshot !== undefined && !isStale(this.snapshot) && made.every(existsSync);
  }

  private async run(logger?: Logger): Promise<Edition> {
    const { folder } = this.job;
    await removeAbandoned(folder);
    const draft = temporaryIn(folder);
    mkdirSync(draft, { recursive: true });
    try {
      const job = { ...this.job, folder: draft, previous: this.snapshot, defaults: { rows: true }, downloads: false };
      const outcome = await withProgress((onProgress) => tileProject({ ...job, onProgress }), { quiet: !logger });
      this.snapshot = outcome.snapshot;
      this.edition = this.failure = undefined;
      if ("error" in outcome) throw (this.failure = outcome.error);

      const { output, searchIndex, rows, rasters = [], summary, downloads = [] } = outcome.result;
      const edition = join(folder, await hashFiles([output, searchIndex ?? [], rows ?? [], rasters].flat()));
      if (!existsSync(edition))
        await moveSoon(draft, edition).catch((error) => {
          // Another server may have put the same files there meanwhile.
          if (!existsSync(edition)) throw error;
        });
      touch(edition);
      dropOldEditions(folder);
      logger?.info(formatReport(summary));
      const moved = (path: string) => join(edition, basename(path));
      return (this.edition = {
        archive: moved(output),
        search: searchIndex && moved(searchIndex),
        rows: rows && moved(rows),
        rasters: rasters.map((path) => join(edition, relative(draft, path))),
        summary,
        downloads: downloads.map(({ dir, path }) => ({ dir, path, tileset: this, sources: sourcesOf(summary, path) })),
      });
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
}

function sourcesOf({ sources, downloads }: Summary, path: string): string {
  const { layer } = downloads!.find((listing) => listing.path === path)!;
  return [...new Set(sources.filter((each) => each.layer === layer).map(({ source }) => source))].join(", ");
}

async function hashFiles(paths: string[]): Promise<string> {
  const hash = createHash("sha256");
  for (const path of paths) for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest("hex").slice(0, 16);
}

/** Drafts start with a dot, and may be another server's. */
function dropOldEditions(folder: string): void {
  const paths = readdirSync(folder).flatMap((name) => (name.startsWith(".") ? [] : join(folder, name)));
  const newestFirst = paths.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  for (const path of newestFirst.slice(EDITIONS_KEPT)) rmSync(path, { recursive: true, force: true });
}
