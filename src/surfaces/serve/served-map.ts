import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { TileSource } from "./tile-source.js";

/** A map under its name in URLs. It follows its files, so new tiles show without a restart. */
export type ServedMap = Awaited<ReturnType<typeof serveMap>>;

export async function serveMap(name: string, open: () => Promise<TileSource>) {
  let source = await open();
  let stamp = stampOf(source.files);
  let reopening: Promise<void> | undefined;

  async function reopen(newStamp: string): Promise<void> {
    const fresh = await open();
    source.close();
    [source, stamp] = [fresh, newStamp];
  }

  /** Use the source before awaiting anything else: it may be closed by then. */
  async function current(): Promise<TileSource> {
    const now = stampOf(source.files);
    if (now !== stamp) await (reopening ??= reopen(now).finally(() => (reopening = undefined)));
    return source;
  }

  return { name, notices: source.notices, hasSummary: !!source.summary, current, close: () => source.close() };
}

function stampOf(files: string[]): string {
  const stats = files.map((path) => statSync(path, { throwIfNoEntry: false }));
  return stats.map((file) => `${file?.ino} ${file?.size} ${file?.mtimeMs}`).join();
}

/** A file's name without its extension, numbered if another map has it. */
export function freeName(path: string, maps: ServedMap[]): string {
  const stem = basename(resolve(path))
    .replace(/^\.+/, "")
    .replace(/\.[^.]*(\.gz)?$/, "");
  const base = stem === "" || /^-$|[*?{]/.test(stem) ? "sources" : stem;
  for (let count = 1; ; count++) {
    const name = count === 1 ? base : `${base}-${count}`;
    if (!maps.some((map) => map.name === name)) return name;
  }
}
