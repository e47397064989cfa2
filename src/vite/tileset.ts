import { createHash } from "node:crypto";
import {
  createReadStream,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { basename, join } from "node:path";
import type { Logger } from "vite";
import { createProgress } from "../cli/progress.js";
import { formatReport } from "../cli/report.js";
import { isStale, type Snapshot } from "../project/snapshot.js";
import { type ProjectJob, tileProject } from "../project/tile-project.js";
import type { Summary } from "../summary/types.js";

/** One run's files, in a folder named by their content. */
export interface Edition {
  archive: string;
  search?: string;
  summary: Summary;
}

/** An open page goes on asking for the edition before the newest, until it has reloaded. */
const EDITIONS_KEPT = 3;

/** What one import stands for. It is tiled when first needed, and again once its files have changed. */
export class Tileset {
  /** The state of the files at the last finished run. */
  snapshot: Snapshot | undefined;
  private readonly job: ProjectJob;
  private readonly logger: Logger | undefined;
  private latest: Promise<Edition> | undefined;

  constructor(job: ProjectJob, logger?: Logger) {
    this.job = job;
    this.logger = logger;
  }

  /** The edition for the files as they are now. Calls take turns, so those made together share one run. */
  current(): Promise<Edition> {
    const last = this.latest;
    const next = () => (last && this.snapshot && !isStale(this.snapshot) ? last : this.run());
    return (this.latest = last ? last.then(next, next) : next());
  }

  private async run(): Promise<Edition> {
    const { folder } = this.job;
    mkdirSync(folder, { recursive: true });
    const draft = mkdtempSync(join(folder, "draft-"));
    const progress = this.logger && createProgress(process.stderr);
    try {
      const job = { ...this.job, folder: draft, previous: this.snapshot, onProgress: progress?.onProgress };
      const outcome = await tileProject(job).finally(() => progress?.done());
      this.snapshot = outcome.snapshot;
      if ("error" in outcome) throw outcome.error;

      const { output, searchIndex, summary } = outcome.result;
      const edition = join(folder, await hashFiles(searchIndex ? [output, searchIndex] : [output]));
      dropOldEditions(folder, edition);
      if (!existsSync(edition)) renameSync(draft, edition);
      this.logger?.info(formatReport(summary));
      const moved = (path: string) => join(edition, basename(path));
      return { archive: moved(output), search: searchIndex && moved(searchIndex), summary };
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
}

async function hashFiles(paths: string[]): Promise<string> {
  const hash = createHash("sha256");
  for (const path of paths) for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest("hex").slice(0, 16);
}

function dropOldEditions(folder: string, keep: string): void {
  const paths = readdirSync(folder).map((name) => join(folder, name));
  const newestFirst = paths.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  for (const path of newestFirst.slice(EDITIONS_KEPT))
    if (path !== keep) rmSync(path, { recursive: true, force: true });
}
