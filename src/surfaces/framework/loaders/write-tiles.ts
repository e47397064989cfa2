import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { explainSystemError, TilestageError } from "../../../core/errors.js";
import type { TileResult } from "../../../pipeline/options/tile-options.js";
import { timeOf } from "../../../pipeline/project/snapshot.js";
import { type ProjectJob, type ProjectOptions, tileProject } from "../../../pipeline/project/tile-project.js";
import { note } from "../../report/output.js";
import { withProgress } from "../../report/progress.js";
import { formatReport } from "../../report/report.js";
import { keepDownloads, keepRasters, linkedFiles } from "./linked-files.js";
import { forgetMembers, locateLoader, MEMBERS, RASTER_MEMBERS, readRuns, saveRun } from "./runs.js";
import { packTar } from "./tar.js";

export interface LoaderOptions extends ProjectOptions {
  /** Files, folders or globs, each file a layer. Default: the config's layers, and the files in `data/`. */
  input?: string | string[];
}

const SIGNALS = ["SIGINT", "SIGTERM"];

/**
 * The body of an Observable Framework archive loader, such as `src/data/map.tar.js`. It gives pages
 * `data/map/tiles.pmtiles`, `data/map/summary.json`, `data/map/search.bin` and `data/map/rows.bin`.
 *
 * Standard output gets the archive and nothing else. A fault in the data is printed, and sets the exit code.
 */
export async function writeTiles(options: LoaderOptions = {}): Promise<void> {
  const write = claimStandardOutput();
  const folder = mkdtempSync(join(tmpdir(), "tilestage-loader-"));
  const stop = new AbortController();
  const abort = () => stop.abort();
  for (const signal of SIGNALS) process.on(signal, abort);
  try {
    if (process.stdout.isTTY)
      throw new TilestageError("output", {
        problem: "This loader writes a tar archive, which a terminal cannot show.",
        remedy: "Let Framework run it, or redirect its output to a file.",
      });
    const result = await tileAndRecord({ ...options, root: process.cwd(), folder, signal: stop.signal });
    for await (const chunk of packTar(listMembers(result))) await write(chunk);
    process.stderr.write(formatReport(result.summary));
  } catch (error) {
    const explained = explainSystemError(error);
    if (explained instanceof TilestageError) note(explained.message);
    else if (!stop.signal.aborted) throw error;
    process.exitCode = 1;
  } finally {
    for (const signal of SIGNALS) process.off(signal, abort);
    rmSync(folder, { recursive: true, force: true });
  }
}

async function tileAndRecord(job: ProjectJob): Promise<TileResult> {
  const place = locateLoader(resolve(process.argv[1] ?? ""));
  const previous = place && readRuns(place.sourceRoot).find(({ loader }) => loader === place.loader)?.snapshot;
  const defaults = { rows: true, downloads: !!place };
  const outcome = await withProgress((onProgress) => tileProject({ ...job, previous, onProgress, defaults }));
  if (place) {
    const ending =
      "result" in outcome
        ? {
            summary: outcome.result.summary,
            published: {
              ...linkedFiles(outcome.result, job.root),
              ...keepDownloads(outcome.result, place),
              ...keepRasters(outcome.result, place),
            },
          }
        : { failure: (outcome.error as Error).message, published: {} };
    forgetMembers(place.sourceRoot, place.loader);
    const loaderTime = timeOf(join(place.sourceRoot, place.loader));
    await saveRun(place.sourceRoot, { loader: place.loader, snapshot: outcome.snapshot, loaderTime, ...ending });
  }
  if ("error" in outcome) throw outcome.error;
  return outcome.result;
}

/** The small files come first, since Framework reads the archive from its start for each. */
function listMembers({
  output,
  searchIndex,
  rows,
  rasters = [],
  summary,
}: TileResult): Record<string, string | Buffer> {
  return {
    [MEMBERS.summary]: Buffer.from(JSON.stringify(summary)),
    [MEMBERS.search]: searchIndex ?? Buffer.alloc(0),
    [MEMBERS.rows]: rows ?? Buffer.alloc(0),
    [MEMBERS.tiles]: output,
    ...Object.fromEntries(rasters.map((path) => [`${RASTER_MEMBERS}/${basename(path)}`, path])),
  };
}

/** Sends all other output, such as a `console.log` in the config, to standard error. */
function claimStandardOutput(): (chunk: Uint8Array) => Promise<void> {
  const { stdout, stderr } = process;
  const write = stdout.write.bind(stdout);
  stdout.write = (...parts: unknown[]) => {
    Reflect.apply(stderr.write, stderr, parts);
    return true;
  };
  return (chunk) => new Promise((written, failed) => write(chunk, (error) => (error ? failed(error) : written())));
}
