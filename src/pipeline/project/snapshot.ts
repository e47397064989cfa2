import { existsSync, statSync, utimesSync } from "node:fs";
import { resolve } from "node:path";
import glob from "fast-glob";

/** The state of some files at one moment. It survives JSON, so another process can tell when it has gone stale. */
export interface Snapshot {
  root: string;
  /** Files, folders and globs. They need not exist: one that appears is a change. */
  patterns: string[];
  /** By absolute path. */
  stamps: Record<string, string>;
}

const SIDECARS = ["dbf", "shx", "prj", "cpg"].flatMap((name) => [`.${name}`, `.${name.toUpperCase()}`]);
const SHORTEST_PAUSE_MS = 200;

export function takeSnapshot(root: string, patterns: string[]): Snapshot {
  const stamps: Snapshot["stamps"] = {};
  for (const path of patterns.flatMap(withSidecars).flatMap((pattern) => listFiles(root, pattern))) {
    const stats = tryStat(path);
    if (stats) stamps[path] = `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
  }
  return { root, patterns, stamps };
}

/** Adds files that came to light later. Those already in it keep their stamps, so an edit in between still shows. */
export function extendSnapshot({ root, patterns, stamps }: Snapshot, paths: string[]): Snapshot {
  const unknown = [...new Set(paths)].filter((path) => !Object.hasOwn(stamps, path) && !patterns.includes(path));
  const added = takeSnapshot(root, unknown);
  return { root, patterns: [...patterns, ...added.patterns], stamps: { ...added.stamps, ...stamps } };
}

export function isStale(snapshot: Snapshot): boolean {
  return !isSame(snapshot, takeSnapshot(snapshot.root, snapshot.patterns));
}

/**
 * Calls `onChange` when files differ from a snapshot that `current` gives, once they have stopped changing: a
 * shapefile arrives as several files, and a large one over many seconds. Returns the function that stops it.
 *
 * It polls, which sees folders that are replaced or do not exist yet, and works on network and container mounts.
 */
export function watchSnapshots<Key>(current: () => (readonly [Key, Snapshot])[], onChange: (key: Key) => void) {
  const seen = new WeakMap<Snapshot, { state: Snapshot; reported: boolean }>();
  let timer = setTimeout(poll, SHORTEST_PAUSE_MS).unref();

  function poll() {
    const start = performance.now();
    for (const [key, snapshot] of current()) {
      const state = takeSnapshot(snapshot.root, snapshot.patterns);
      const last = seen.get(snapshot) ?? { state: snapshot, reported: true };
      if (!isSame(last.state, state)) seen.set(snapshot, { state, reported: false });
      else if (!last.reported) {
        last.reported = true;
        onChange(key);
      }
    }
    // However many files there are, polling takes a twentieth of a core at most.
    timer = setTimeout(poll, Math.max(SHORTEST_PAUSE_MS, 20 * (performance.now() - start))).unref();
  }

  return () => clearTimeout(timer);
}

export const timeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs;

/** Makes a file look changed, if it is there. */
export function touch(path: string): void {
  if (existsSync(path)) utimesSync(path, new Date(), new Date());
}

function isSame({ stamps: a }: Snapshot, { stamps: b }: Snapshot): boolean {
  const paths = Object.keys(a);
  return paths.length === Object.keys(b).length && paths.every((path) => a[path] === b[path]);
}

function withSidecars(pattern: string): string[] {
  return /\.shp$/i.test(pattern) ? [pattern, ...SIDECARS.map((sidecar) => pattern.slice(0, -4) + sidecar)] : [pattern];
}

function listFiles(root: string, pattern: string): string[] {
  const path = resolve(root, pattern);
  const stats = tryStat(path);
  if (stats?.isFile()) return [path];
  if (!stats && (pattern.startsWith("!") || !glob.isDynamicPattern(pattern))) return [];
  const cwd = stats ? path : root;
  const found = glob.sync(stats ? "**" : pattern, { cwd, suppressErrors: true, ignore: ["**/node_modules"] });
  return found.map((file) => resolve(cwd, file));
}

function tryStat(path: string) {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    // The run that follows says why it cannot be read.
    return undefined;
  }
}
