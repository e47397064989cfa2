import { cpSync, statSync } from "node:fs";
import { basename, join, posix } from "node:path";

/** Files and folders that a site links to: each one's `path` in the site, and its `dir` on disk. */
export type Published = { path: string; dir: string }[];

/** Of several with one path, the last counts. Names that start with a dot, such as staging's lock, are left out. */
export function copyPublished(published: Published, site: string): void {
  for (const [path, dir] of new Map(published.map(({ path, dir }) => [path, dir]))) {
    const filter = (file: string) => file === dir || !basename(file).startsWith(".");
    cpSync(dir, join(site, path), { recursive: true, dereference: true, filter });
  }
}

/** The file that a build would copy to this path of the site. The path is decoded, and may come from anyone. */
export function findPublished(published: Published, asked: string): string | undefined {
  const path = posix.normalize(`/${asked.replaceAll("\\", "/")}`);
  for (const { path: place, dir } of published) {
    const prefix = place && `/${place}`;
    const rest = path.slice(prefix.length);
    if (!path.startsWith(prefix) || !/^(\/[^./][^/]*)*$/.test(rest)) continue;
    const file = join(dir, rest);
    try {
      if (statSync(file).isFile()) return file;
    } catch {
      // The server's next handler answers that it is not found.
    }
  }
}
