import { cpSync, statSync } from "node:fs";
import { basename, join, posix } from "node:path";

/** Files and folders that a site links to: each one's path in the site, and where it is on disk. */
export type Published = (readonly [path: string, source: string])[];

/** Names that start with a dot, such as staging's lock, are left out. */
export function copyPublished(published: Published, site: string): void {
  for (const [path, source] of published) {
    const filter = (file: string) => file === source || !basename(file).startsWith(".");
    cpSync(source, join(site, path), { recursive: true, dereference: true, filter });
  }
}

/** The file that a build would copy to this path of the site. The path is decoded, and may come from anyone. */
export function findPublished(published: Published, asked: string): string | undefined {
  const path = posix.normalize(`/${asked.replaceAll("\\", "/")}`);
  for (const [place, source] of published) {
    const prefix = place && `/${place}`;
    const rest = path.slice(prefix.length);
    if (!path.startsWith(prefix) || !/^(\/[^./][^/]*)*$/.test(rest)) continue;
    const file = join(source, rest);
    try {
      if (statSync(file).isFile()) return file;
    } catch {
      // The server's next handler answers that it is not found.
    }
  }
}
