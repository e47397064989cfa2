// A loader and the process that builds or previews the site meet through a record of the loader's last run, which is
// kept in Framework's cache, beside the output that it describes.
import { hash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname, join, posix, relative } from "node:path";
import type { Summary } from "../../../core/summary/types.js";
import type { Snapshot } from "../../../pipeline/project/snapshot.js";
import { replaceFile } from "../../../steps/archive/replace.js";
import type { Published } from "../../serve/published.js";

/** The files in a loader's archive. */
export const MEMBERS = { summary: "summary.json", search: "search.bin", rows: "rows.bin", tiles: "tiles.pmtiles" };
export const RASTER_MEMBERS = "rasters";

const VERSION = 1;

export interface LoaderRun {
  /** The loader's file, from Framework's source root: `data/map.tar.js`. */
  loader: string;
  snapshot: Snapshot;
  /** Absent when the run failed. */
  summary?: Summary;
  /** The message of a run that failed. */
  failure?: string;
  /** When the loader's file had last been changed or touched, as the run ended. */
  loaderTime?: number;
  /** Files and folders that the summary links to: where each is on disk, by its path in the site. */
  published: Record<string, string>;
}

export const frameworkCache = (sourceRoot: string) => join(sourceRoot, ".observablehq", "cache");
const runsFolder = (sourceRoot: string) => join(frameworkCache(sourceRoot), "_tilestage");

/** Where a loader's file lies, when it is in a site that Framework has begun to build. */
export function locateLoader(path: string): { sourceRoot: string; loader: string } | undefined {
  for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder))
    if (existsSync(frameworkCache(folder))) return { sourceRoot: folder, loader: relative(folder, path) };
}

export function saveRun(sourceRoot: string, run: LoaderRun): Promise<void> {
  const path = join(runsFolder(sourceRoot), `${hash("sha256", run.loader)}.json`);
  return replaceFile(path, (temporary) => writeFile(temporary, JSON.stringify({ version: VERSION, run })));
}

/** Where a loader's downloads wait to be published. */
export const downloadsFolder = (sourceRoot: string, loader: string) =>
  join(runsFolder(sourceRoot), hash("sha256", loader));

export function publishedBy(runs: LoaderRun[]): Published {
  return runs.flatMap((run) => Object.entries(run.published)).map(([path, dir]) => ({ path, dir }));
}

const parsed = new Map<string, { mtimeMs: number; run?: LoaderRun }>();

/** The last run of each loader. A run is the same object until its loader runs again. */
export function readRuns(sourceRoot: string): LoaderRun[] {
  const folder = runsFolder(sourceRoot);
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(".json")) : [];
  return names.flatMap((name) => {
    const path = join(folder, name);
    try {
      const { mtimeMs } = statSync(path);
      if (parsed.get(path)?.mtimeMs !== mtimeMs) {
        const { version, run } = JSON.parse(readFileSync(path, "utf8"));
        parsed.set(path, { mtimeMs, run: version === VERSION ? run : undefined });
      }
      return parsed.get(path)!.run ?? [];
    } catch {
      // The cache is being cleared.
      return [];
    }
  });
}

const cachedArchive = (sourceRoot: string, loader: string) =>
  join(frameworkCache(sourceRoot), loader.replace(/\.[^.]+$/, ""));

/** Removes the files that Framework took out of a loader's last archive, so that none is served beside newer ones. */
export function forgetMembers(sourceRoot: string, loader: string): void {
  const archive = cachedArchive(sourceRoot, loader);
  if (!archive.endsWith(".tar")) return;
  for (const member of [...Object.values(MEMBERS), RASTER_MEMBERS])
    rmSync(join(archive.slice(0, -".tar".length), member), { force: true, recursive: true });
}

/** Removes all that Framework keeps of a loader's output. */
export function forgetOutput(sourceRoot: string, loader: string): void {
  rmSync(cachedArchive(sourceRoot, loader), { force: true });
  forgetMembers(sourceRoot, loader);
}

/** Where a built site has a loader's members, from its root. */
export function builtFolder(loader: string): string {
  return posix.join("_file", loader.replaceAll("\\", "/").replace(/\.tar\.\w+$/, ""));
}
