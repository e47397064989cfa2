import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { discard } from "../../steps/archive/busy-files.js";
import { ensureFolder, removeAbandoned, temporaryIn } from "../../steps/archive/replace.js";
import { ENTRY_NAME, type Shelf } from "./entry.js";

const DEFAULT_LIMIT = 1 << 30;
/** A run on another machine is taken for dead after this long without a new entry. */
const LONGEST_SILENCE = 24 * 3600_000;

export function defaultCacheDir(root: string): string {
  return join(root, ".tilestage", "cache");
}

export interface WorkspaceOptions {
  cache?: string | false;
  cacheLimit?: number;
  tempDir?: string;
}

/** The folders of one run. */
export interface Workspace {
  /** Removed when the run ends. */
  scratch: string;
  /** The cache; or, with none, `passing`. */
  shelf: Shelf;
  /** For entries that must not outlive the run. */
  passing: Shelf;
  /** Removes the entries longest unused, until those that no running build uses are within the limit. */
  prune(): void;
  close(): void;
}

export async function openWorkspace(
  root: string,
  { cache, cacheLimit = DEFAULT_LIMIT, tempDir }: WorkspaceOptions,
): Promise<Workspace> {
  const scratch = await ownFolderIn(tempDir === undefined ? tmpdir() : resolve(root, tempDir));
  const passing = { folder: scratch, drafts: scratch, reuse: false };
  const bare = { scratch, shelf: passing, passing, prune() {}, close: () => discard(scratch) };
  if (cache === false) return bare;
  const home = cache === undefined ? defaultCacheDir(root) : resolve(root, cache);
  const shelf = { folder: join(home, "entries"), drafts: "", reuse: true };
  try {
    if (mkdirSync(shelf.folder, { recursive: true }) && cache === undefined)
      writeFileSync(join(home, ".gitignore"), "*\n");
    shelf.drafts = await ownFolderIn(join(home, "runs"));
    writeFileSync(join(shelf.drafts, "started"), "");
  } catch (error) {
    // Nobody asked for a cache here, so a folder that cannot be written is no reason to fail.
    if (cache === undefined) return bare;
    bare.close();
    throw error;
  }
  return {
    ...bare,
    shelf,
    prune: () => prune(shelf.folder, cacheLimit, earliestStart(join(home, "runs"))),
    close: () => [scratch, shelf.drafts].forEach(discard),
  };
}

/** Its name says which process it belongs to, so that a later run can remove what a killed one left. */
async function ownFolderIn(parent: string): Promise<string> {
  ensureFolder(parent);
  await removeAbandoned(parent);
  const folder = temporaryIn(parent);
  mkdirSync(folder, { mode: 0o700 });
  return folder;
}

/** When the oldest of the runs that use this cache began. Each of them touches the entries that it needs. */
function earliestStart(runs: string): number {
  let earliest = Infinity;
  for (const folder of readdirSync(runs).map((name) => join(runs, name))) {
    const [active, started] = [folder, join(folder, "started")].map(timeOf);
    if (active > Date.now() - LONGEST_SILENCE) earliest = Math.min(earliest, started || active);
    else if (basename(folder).startsWith(".tilestage-")) discard(folder);
  }
  return earliest;
}

function timeOf(path: string): number {
  try {
    return statSync(path).mtimeMs;
  } catch {
    return 0;
  }
}

function prune(folder: string, limit: number, inUseSince: number): void {
  const unused = readdirSync(folder)
    .filter((name) => ENTRY_NAME.test(name))
    .flatMap((name) => {
      const stats = statSync(join(folder, name), { throwIfNoEntry: false });
      return stats && stats.mtimeMs < Math.floor(inUseSince) ? [{ name, size: stats.size, used: stats.mtimeMs }] : [];
    })
    .sort((a, b) => b.used - a.used);
  let total = 0;
  for (const { name, size } of unused) {
    if ((total += size) <= limit) continue;
    try {
      rmSync(join(folder, name), { force: true });
    } catch {
      // It is open elsewhere, or not ours to remove; a later run tries again.
    }
  }
}
